"""Sequential quadratic programming on the continuous variables, with gradients from one batch of differences.

Source: damped BFGS and the L1 merit function of Powell (1978), doi:10.1007/BFb0067703. The Hessian is kept as a
factor of its inverse, which is what the quadratic programme needs.
"""

import math

import numpy as np

from kernels.goal.setup import SCALE, VARIABLE
from kernels.jit import Floats, Integers
from kernels.linking import allocating_part, part, vectorised_part
from kernels.search.island import COUNTER, RECORD, Island, assess_quietly, beats, halted, whole
from kernels.search.quadratic import solve_quadratic

_DIFFERENCE = 2e-8  # all lengths are in the unit cube
_INSIDE = 1e-11  # it aims this far within each limit, so that rounding leaves the result feasible
_CONVERGED = 1e-11  # relative gain still to be had
_FIRST_STEP = 0.5
_LONGEST_FREE_STEP = 1e3  # beyond it, the quadratic programme loses the digits that `_INSIDE` needs
_FINE_STEPS = 1000  # a stepped variable with this many values counts as continuous


@part
def is_continuous(variables: Floats, i: int) -> bool:
    count, scale = variables[i, VARIABLE.count], variables[i, VARIABLE.scale]
    return count == 0.0 or (count >= _FINE_STEPS and scale == SCALE.stepped)


@allocating_part
def descend(island: Island, point: Floats, last: int) -> tuple[float, float, bool]:
    """Move `point` to the best design on the way to a local optimum, stopping at evaluation `last`.

    Return its value and violation, and whether the optimum was reached.
    """
    setup, counters = island.setup, island.counters
    size, equalities = len(point), setup.equalities
    free, n = np.empty(size, np.int64), 0
    for i in range(size):
        if is_continuous(setup.variables, i):
            free[n], n = i, n + 1
    m = setup.pieces + setup.objectives  # the pieces, then the caps; entry m of `here` is the value
    width = RECORD.objectives + m
    trial, record = np.empty((1, size)), np.empty((1, width))
    probes, probed = np.empty((n, size)), np.empty((n, width))
    levels = np.zeros((6, m + 1))
    here, there, before, lengths, pulls, penalties = levels[0], levels[1], levels[2], levels[3], levels[4], levels[5]
    vectors = np.zeros((4, n))
    step, moved, pushed, change = vectors[0], vectors[1], vectors[2], vectors[3]
    slopes, normals, factor = np.empty((m + 1, n)), np.empty((m, n)), np.zeros((n, n))
    limits = np.empty((3, m + n))
    lower, upper, multipliers = limits[0], limits[1], limits[2]
    current, work, active = np.empty(size), np.empty((2 * n + 5, n)), np.empty(n, np.int64)

    for i in range(size):
        current[i] = trial[0, i] = point[i]
    assess_quietly(island, trial, record)
    best_value, best_violation = record[0, RECORD.value], record[0, RECORD.violation]
    violation, first_value = best_violation, abs(best_value)
    if n == 0 or not _read(record, whole(0), island.weights, island.caps, here):
        return best_value, best_violation, False

    fresh, stalls = True, 0
    for iteration in range(60 + 15 * n):
        if halted(counters) or counters[COUNTER.used] + n >= last:
            break
        _set_probes(setup.variables, free, current, probes)
        assess_quietly(island, probes, probed)
        for k in range(n):
            _read(probed, k, island.weights, island.caps, there)
            inverse = 1.0 / (probes[k, free[k]] - current[free[k]])
            for c in range(m + 1):
                slope = (there[c] - here[c]) * inverse
                slopes[c, k] = slope if abs(slope) < math.inf else 0.0
        if not _normalise(slopes, here, equalities, normals, lengths):
            break
        if fresh:
            _reset(factor, _FIRST_STEP / max(lengths[m], 1e-9 * abs(here[m]), 1e-100))
        else:
            _add_lagrangian(slopes, pulls, 1.0, change)
            _update(factor, moved, pushed, change)
            _restrain(factor, slopes[m])

        for k in range(n):
            lower[m + k], upper[m + k] = -current[free[k]], 1.0 - current[free[k]]
        # Where the linearised constraints contradict each other, ask for less and less of the way.
        solved, way = False, 1.0
        while not solved and way > 1e-4:
            _set_limits(here, lengths, equalities, way if way > 1e-3 else 0.0, lower, upper)
            solved = solve_quadratic(factor, slopes[m], normals, lower, upper, step, multipliers, work, active)
            way = way if solved else way * 0.2
        if not solved:
            break
        for c in range(m + 1):
            there[c] = here[c]
            for k in range(n):
                there[c] += slopes[c, k] * step[k]
            pulls[c] = 1.0 if c == m else (multipliers[c] / lengths[c] if lengths[c] > 0.0 else 0.0)
            penalties[c] = max(1.1 * abs(pulls[c]), 0.5 * (penalties[c] + abs(pulls[c])))
        merit = _merit(here, penalties, lengths, equalities)
        promised = merit - _merit(there, penalties, lengths, equalities)
        longest = 0.0
        for k in range(n):
            longest = max(longest, abs(step[k]))
        negligible = _CONVERGED * abs(here[m]) + 1e-22 * first_value
        if violation == 0.0 and (promised <= negligible or longest < 1e-9):
            return best_value, best_violation, True
        stalls = stalls + 1 if way < 1e-2 or promised <= negligible else 0
        if stalls > 3 or longest < 1e-15:
            break

        # A full step need only beat the iterate before last: along a curved limit it often looks worse than it is.
        allowed = merit if fresh else max(merit, _merit(before, penalties, lengths, equalities))
        length, accepted = 1.0, False
        for _ in range(12):
            for k in range(n):
                unit = current[free[k]] + length * step[k]
                trial[0, free[k]] = 0.0 if unit < 1e-13 else (1.0 if unit > 1.0 - 1e-13 else unit)
            assess_quietly(island, trial, record)
            exists = _read(record, whole(0), island.weights, island.caps, there)
            reached = _merit(there, penalties, lengths, equalities) if exists else math.inf
            repairs = longest < 1e-7 and record[0, RECORD.violation] < violation
            accepted = reached <= allowed - 1e-2 * length * promised or (exists and repairs)
            if accepted or halted(counters):
                break
            ideal = 0.5 * length * promised / (reached - merit + length * promised) if exists else 0.4
            length, allowed = length * (min(ideal, 0.5) if ideal > 0.1 else 0.1), merit
        if not accepted:
            if fresh or iteration < 2 or promised <= 1e4 * negligible:
                return best_value, best_violation, best_violation == 0.0 and promised <= 1e4 * negligible
            fresh, stalls = True, stalls + 2
            continue

        for k in range(n):
            change[k] = 0.0
        _add_lagrangian(slopes, pulls, -1.0, change)
        for k in range(n):
            moved[k], pushed[k] = length * step[k], length * (change[k] - multipliers[m + k])
            current[free[k]] = trial[0, free[k]]
        for c in range(m + 1):
            before[c], here[c] = here[c], there[c]
        fresh, violation = False, record[0, RECORD.violation]
        if beats(violation, here[m], best_violation, best_value):
            best_value, best_violation = here[m], violation
            for i in range(size):
                point[i] = current[i]
    return best_value, best_violation, False


@part
def _set_probes(variables: Floats, free: Integers, current: Floats, probes: Floats) -> None:
    for k in range(len(probes)):
        for i in range(len(current)):
            probes[k, i] = current[i]
        count = variables[free[k], VARIABLE.count]
        difference = max(_DIFFERENCE, 1.0 / count) if count else _DIFFERENCE
        probes[k, free[k]] += difference if current[free[k]] + difference < 1.0 else -1.001 * difference


@part
def _read(records: Floats, j: int, weights: Floats, caps: Floats, levels: Floats) -> bool:
    """Copy a record's pieces, its excess over each cap and its value, and say whether all exist."""
    count = len(caps)
    pieces = len(levels) - 1 - count
    for c in range(pieces):
        levels[c] = records[j, RECORD.objectives + count + c]
    for k in range(count):
        excess = (records[j, RECORD.objectives + k] - caps[k]) * weights[k]
        levels[pieces + k] = excess if caps[k] < math.inf else -1.0
    levels[-1] = records[j, RECORD.value]
    exists = True
    for c in range(len(levels)):
        exists &= levels[c] < math.inf
    return exists


@vectorised_part
def _normalise(slopes: Floats, levels: Floats, equalities: int, normals: Floats, lengths: Floats) -> bool:
    """Scale each constraint's gradient to length 1. Return False if one is broken and no step can mend it."""
    for c in range(len(slopes)):
        total = 0.0
        for k in range(slopes.shape[1]):
            total += slopes[c, k] ** 2
        lengths[c] = math.sqrt(total)
        if c < len(normals):
            if total == 0.0 and (abs(levels[c]) > 1e-9 if c < equalities else levels[c] > 0.0):
                return False
            inverse = 1.0 / lengths[c] if total > 0.0 else 0.0
            for k in range(slopes.shape[1]):
                normals[c, k] = slopes[c, k] * inverse
    return True


@part
def _set_limits(levels: Floats, lengths: Floats, equalities: int, way: float, lower: Floats, upper: Floats) -> None:
    for c in range(len(levels) - 1):
        lower[c], upper[c] = -math.inf, math.inf
        if lengths[c] > 0.0 and c < equalities:
            lower[c] = upper[c] = -way * levels[c] / lengths[c]
        elif lengths[c] > 0.0:
            room = -levels[c] / lengths[c] - _INSIDE
            upper[c] = room if room > 0.0 else way * room


@part
def _merit(levels: Floats, penalties: Floats, lengths: Floats, equalities: int) -> float:
    merit = levels[-1]
    for c in range(len(levels) - 1):
        merit += penalties[c] * (abs(levels[c]) if c < equalities else max(levels[c], 0.0))
    return merit


@vectorised_part
def _add_lagrangian(slopes: Floats, pulls: Floats, sign: float, total: Floats) -> None:
    for c in range(len(slopes)):
        if pulls[c] != 0.0:
            for k in range(len(total)):
                total[k] += sign * pulls[c] * slopes[c, k]


@part
def _reset(factor: Floats, inverse_curvature: float) -> None:
    for i in range(len(factor)):
        for k in range(len(factor)):
            factor[i, k] = 0.0
        factor[i, i] = math.sqrt(inverse_curvature)


@vectorised_part
def _update(factor: Floats, moved: Floats, pushed: Floats, change: Floats) -> None:
    """Apply BFGS for a step `moved`, over which the gradient had this `change`, and the old Hessian gave `pushed`."""
    n = len(moved)
    expected, found = 0.0, 0.0
    for k in range(n):
        expected += moved[k] * pushed[k]
        found += moved[k] * change[k]
    if not expected > 0.0:
        return
    # Curvature that is overrated is slow to unlearn, so the whole Hessian shrinks first (Al-Baali's self-scaling).
    shrink = min(max(found / expected, 0.5), 1.0)
    expected *= shrink
    trust = 1.0 if found >= 0.2 * expected else 0.8 * expected / (expected - found)
    found = trust * found + (1.0 - trust) * expected
    of_pushed = shrink * ((1.0 - trust) / found - 1.0 / math.sqrt(found * expected))
    growth = 1.0 / math.sqrt(shrink)
    for k in range(n):
        change[k] = trust / found * change[k] + of_pushed * pushed[k]
    for i in range(n):
        total = 0.0
        for k in range(n):
            total += factor[i, k] * change[k]
        for k in range(n):
            factor[i, k] = growth * (factor[i, k] - total * moved[k])


@vectorised_part
def _restrain(factor: Floats, gradient: Floats) -> None:
    """Shrink the factor if the step without constraints could be longer than `_LONGEST_FREE_STEP`."""
    reach = 0.0
    for i in range(len(factor)):
        along, square = 0.0, 0.0
        for k in range(len(factor)):
            along += factor[i, k] * gradient[k]
            square += factor[i, k] ** 2
        reach += along * along * square
    if reach > _LONGEST_FREE_STEP**2:
        scale = math.sqrt(_LONGEST_FREE_STEP / math.sqrt(reach))
        for i in range(len(factor)):
            for k in range(len(factor)):
                factor[i, k] *= scale
