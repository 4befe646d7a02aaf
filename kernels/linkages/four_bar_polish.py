"""Least squares over all of a four-bar's free dimensions, within their bounds and the transmission limit.

Levenberg and Marquardt's method, with a quadratic programme for each step. After a step the linear unknowns are solved
afresh, which straightens the long curved valleys of these problems. An untimed path's crank angles are unknowns too;
they are eliminated target by target, so a step costs time in proportion to the number of targets.
"""

import math

from kernels.jit import Floats, inlined
from kernels.linkages.four_bar import IN, crank_cosines, diagonal_squared, swept
from kernels.linkages.four_bar_bench import (
    ERROR,
    OFFSETS,
    RESIDUAL,
    WEIGHT,
    Bench,
    eliminate_angles,
    linearise,
    measure,
    pose_and_place,
)
from kernels.linkages.four_bar_fit import DIMENSIONS, LINKS, allowed_cosine, angle_within, scale_range, within
from kernels.linkages.ordering import keep_order
from kernels.linkages.plane import DEGREE, as_int, phasor
from kernels.linkages.quadratic import GRADIENT, HIGH, LOW, MOST, NORMALS, STEP, minimise
from kernels.linkages.targets import HEAD
from kernels.linking import part, vectorised_part

LONGEST_STEP = 0.6  # of a link's length, or in rad
MAX_RESTORING_STEPS = 10


@vectorised_part
def _normal_equations(jacobian: Floats, columns: int, work: Floats) -> None:
    for i in range(MOST):
        free = work[LOW, i] < work[HIGH, i]
        for k in range(i, MOST + 1):
            total = 0.0
            for column in range(columns if free and (k == RESIDUAL or work[LOW, k] < work[HIGH, k]) else 0):
                total += jacobian[WEIGHT, column] * jacobian[i, column] * jacobian[k, column]
            work[i, k] = work[GRADIENT if k == RESIDUAL else k, i] = total


@part
def _limits(design: Floats, clockwise: float, allowed: float, work: Floats) -> float:
    """Write the two transmission limits' normals and their room, and return the lesser room."""
    frame, crank, coupler, rocker = design[IN.frame], design[IN.crank], design[IN.coupler], design[IN.rocker]
    first, travel = swept(design, clockwise)
    extremes = crank_cosines(first, travel)
    for limit in range(2):
        cosine, factor, row = extremes[limit], (1.0 - 2.0 * limit) / (coupler * rocker), NORMALS + limit
        tightness = 0.5 * factor * (coupler**2 + rocker**2 - diagonal_squared(frame, crank, cosine))
        for i in range(MOST):
            work[row, i] = 0.0
        work[row, IN.frame] = factor * frame * (crank * cosine - frame)
        work[row, IN.crank] = factor * crank * (frame * cosine - crank)
        work[row, IN.coupler], work[row, IN.rocker] = factor * coupler**2 - tightness, factor * rocker**2 - tightness
        if abs(cosine) < 1.0:  # the extreme lies at an end of the travel
            end = phasor(first) if phasor(first).real == cosine else phasor(first + travel)
            work[row, IN.start_angle] = -factor * frame * crank * end.imag
        work[row, MOST] = allowed - tightness
    return min(work[NORMALS, MOST], work[NORMALS + 1, MOST])


@part
def _restore(design: Floats, bounds: Floats, clockwise: float, allowed: float, work: Floats) -> bool:
    """Move the links the shortest way back within the transmission limit, and return whether that worked."""
    one = other = False
    for _ in range(MAX_RESTORING_STEPS):
        if _limits(design, clockwise, allowed, work) >= -1e-14:
            return True
        one, other = one or work[NORMALS, MOST] < 0.0, other or work[NORMALS + 1, MOST] < 0.0
        ones = others = 1e-12
        mixed = 0.0
        for link in range(LINKS):
            inside = bounds[0, link] * (1.0 + 1e-9) < design[link] < bounds[1, link] * (1.0 - 1e-9)
            work[NORMALS, link] *= inside and one
            work[NORMALS + 1, link] *= inside and other
            ones, others = ones + work[NORMALS, link] ** 2, others + work[NORMALS + 1, link] ** 2
            mixed += work[NORMALS, link] * work[NORMALS + 1, link]
        need, other_need = min(work[NORMALS, MOST], 0.0), min(work[NORMALS + 1, MOST], 0.0)
        second = (other_need - mixed / ones * need) / (others - mixed * mixed / ones)
        first = (need - mixed * second) / ones
        for link in range(LINKS):
            change = min(max(first * work[NORMALS, link] + second * work[NORMALS + 1, link], -0.3), 0.3)
            design[link] = within(design[link] * (1.0 + change), bounds, link)
    return False


@inlined
def _frame_step(bench: Bench, rigid: bool) -> None:
    """Bound the step. A rigid mechanism keeps its proportions: the crank's unknown then scales all its links."""
    design, bounds, work = bench.design, bench.bounds, bench.programme
    for row in range(DIMENSIONS):
        low, high = bounds[0, row] - design[row], bounds[1, row] - design[row]
        if row < LINKS:
            low, high = max(low / design[row], -LONGEST_STEP), min(high / design[row], LONGEST_STEP)
        elif row >= IN.frame_angle:
            low, high = (-360.0, 360.0) if high - low >= 360.0 - 1e-9 else (low, high)
            low, high = max(DEGREE * low, -LONGEST_STEP), min(DEGREE * high, LONGEST_STEP)
        held = (rigid and row < LINKS) or (row == IN.start_angle and bench.angles.size > 0)
        work[LOW, row], work[HIGH, row] = (0.0, 0.0) if held else (low, high)
    if rigid:
        least, most = scale_range(design, bounds)
        work[LOW, IN.crank], work[HIGH, IN.crank] = max(least - 1.0, -LONGEST_STEP), min(most - 1.0, LONGEST_STEP)
    for error in range(ERROR.tilt, ERROR.function + 1):
        work[HIGH, OFFSETS + error - ERROR.tilt] = math.inf if bench.weights[error] else 0.0
        work[LOW, OFFSETS + error - ERROR.tilt] = -math.inf if bench.weights[error] else 0.0


@part
def _step(bench: Bench, allowed: float, damping: float, rigid: bool) -> None:
    """Move the design and its angles by one damped step."""
    design, angles, bounds, jacobian, work = bench.design, bench.angles, bench.bounds, bench.jacobian, bench.programme
    columns, count = linearise(bench), angles.size
    _frame_step(bench, rigid)
    _limits(design, bench.constants[HEAD.clockwise], allowed, work)
    if rigid:
        work[NORMALS, IN.crank] = work[NORMALS + 1, IN.crank] = 0.0
        for column in range(columns):
            for link in (IN.frame, IN.coupler, IN.rocker):
                jacobian[IN.crank, column] += jacobian[link, column]
    if count:
        eliminate_angles(bench, columns, damping / count)
    _normal_equations(jacobian, columns + count, work)
    for i in range(MOST):
        work[i, i] *= 1.0 + 1e-13
        work[i, i] += damping if i < LINKS or i == IN.start_angle else 0.01 * damping * (i == IN.frame_angle)
        for k in range(LINKS if i < LINKS else 0):
            work[i, k] -= 0.2475 * damping  # a change of scale is linear, so it is all but free
    minimise(work, as_int(MOST))
    for row in range(DIMENSIONS):
        step = work[STEP, IN.crank if rigid and row < LINKS else row]
        if row < IN.frame_angle:
            design[row] = within(design[row] + step * (design[row] if row < LINKS else 1.0), bounds, row)
        elif step:
            design[row] = angle_within(design[row] + step / DEGREE, bounds[0, row], bounds[1, row])
    if count:
        per_target, sense = columns // count, design[IN.direction]
        for at in range(count):
            pull = 0.0
            for column in range(per_target * at, per_target * (at + 1)):
                miss = jacobian[RESIDUAL, column]
                for row in range(MOST):
                    miss += jacobian[row, column] * work[STEP, row]
                pull += jacobian[WEIGHT, column] * jacobian[IN.start_angle, column] * miss
            angles[at] = sense * (angles[at] - min(max(pull / bench.each[6, at], -LONGEST_STEP), LONGEST_STEP))
        keep_order(angles, bench.each[6], bench.each)
        for at in range(count):
            angles[at] *= sense


@part
def polish(bench: Bench, size: float, rigid: bool, as_smooth: bool, steps: int, least_gain: float) -> None:
    """Lower the errors that have a weight. Several are weighed so that each counts alike at the start.

    `size` is that of the path. With `as_smooth`, the transmission angle does not get worse than it is.
    """
    design, angles, kept, weights, work = bench.design, bench.angles, bench.kept, bench.weights, bench.programme
    allowed, clockwise = allowed_cosine(design), bench.constants[HEAD.clockwise]
    if as_smooth:
        allowed -= max(_limits(design, clockwise, allowed, work), 0.0)
    least, damping, slow = math.inf, 1.0, 0
    exact = 0.0
    for step in range(steps + 1):
        cost = math.nan
        if (rigid and step > 0) or _restore(design, bench.bounds, clockwise, allowed, work):
            design[IN.heading] = design[IN.frame_angle]
            pose_and_place(bench, -1.0)
            errors = measure(bench)
            cost = 0.0
            for error in range(3):
                if step == 0:
                    floor = 1e-24 * (size * size if error == ERROR.path else 1.0)
                    weights[error] /= errors[error] + 1e12 * floor
                    exact += weights[error] * floor
                cost += weights[error] * errors[error]
        if cost < least:
            slow = slow + 1 if cost > least * (1.0 - least_gain) else 0
            least, damping = cost, max(0.25 * damping, 1e-8)
            for row in range(kept.size):
                kept[row] = design[row] if row < DIMENSIONS else angles[row - DIMENSIONS]
        elif step == 0:
            return
        else:
            slow += cost < least * (1.0 + 1e-12)
            damping *= 8.0
            for row in range(DIMENSIONS):
                design[row] = kept[row]
            for at in range(angles.size):
                angles[at] = kept[DIMENSIONS + at]
            design[IN.heading] = design[IN.frame_angle]
            pose_and_place(bench, -1.0)
            measure(bench)
        if step == steps or slow >= 2 or least <= exact or damping > 1e9:
            return
        _step(bench, allowed, damping * least, rigid)
