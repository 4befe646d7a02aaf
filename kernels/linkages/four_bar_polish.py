"""Least squares over all of a four-bar's free dimensions, within their bounds and the transmission limit.

Levenberg and Marquardt's method, with a quadratic programme for each step. After a step the linear unknowns are solved
afresh, which straightens the long curved valleys of these problems. An untimed path's crank angles are unknowns too;
they are eliminated target by target, so a step costs time in proportion to the number of targets.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats, inlined, internal, rows, vectorised
from kernels.linkages.four_bar import IN, POSE, crank_cosines, diagonal_squared, path_error, positions, swept
from kernels.linkages.four_bar_fit import DIMENSIONS, LINKS, allowed_cosine, angle_within, place, scale_range, within
from kernels.linkages.ordering import keep_order
from kernels.linkages.plane import DEGREE, TURN, bearing, dot, phasor, scaled, wrapped
from kernels.linkages.quadratic import GRADIENT, HIGH, LOW, MOST, NORMALS, STEP, minimise, new_programme
from kernels.linkages.targets import HEAD, TARGET, target_table

ERROR = rows("path tilt function")
# The Jacobian has a column for each residual. Its rows are the dimensions (links by their relative change, angles in
# rad), the free offsets of tilt and function, the residual itself, and the weight with which the column counts.
OFFSETS, RESIDUAL, WEIGHT = DIMENSIONS, MOST, MOST + 1
PER_TARGET = 3
LONGEST_STEP = 0.6  # of a link's length, or in rad
MAX_RESTORING_STEPS = 10


class Bench(NamedTuple):
    """One design under work, and scratch for it."""

    constants: Floats
    table: Floats
    bounds: Floats
    weights: Floats  # by ERROR
    design: Floats
    angles: Floats  # of the crank at an untimed path's targets
    kept: Floats  # the best design so far, followed by its angles
    poses: Floats
    each: Floats  # rows of scratch, with a column per target
    jacobian: Floats
    programme: Floats
    placing: Floats


@internal
def new_bench(constants: Floats, height: int) -> Bench:
    table = target_table(constants)
    count, free = table.shape[1], int(constants[HEAD.points] * constants[HEAD.untimed])
    return Bench(
        constants,
        table,
        np.zeros((2, DIMENSIONS)),
        np.empty(3),
        np.empty(height),
        np.empty(free),
        np.empty(DIMENSIONS + free),
        np.zeros((4, count)),
        np.zeros((9, count)),
        np.zeros((WEIGHT + 1, (PER_TARGET + 1) * count)),
        new_programme(),
        new_programme(),
    )


@internal
def pose_and_place(bench: Bench, reach: float) -> None:
    design, table, each, points = bench.design, bench.table, bench.each, int(bench.constants[HEAD.points])
    if bench.angles.size:
        for at in range(points):
            pin = phasor(bench.angles[at])
            each[3, at], each[4, at] = pin.real, pin.imag
        positions(design, complex(1.0), each[3, :points], each[4], bench.poses)
    else:
        positions(design, phasor(DEGREE * design[IN.start_angle]), table[TARGET.cos], table[TARGET.sin], bench.poses)
    if points:
        place(design, bench.bounds, bench.poses, table, points, reach, bench.placing)


@internal
def _errors(bench: Bench) -> tuple[float, float, float]:
    """Return the errors by ERROR, in mm² and rad². Row 5 of `each` gets the residuals of the angles."""
    design, poses, table, each = bench.design, bench.poses, bench.table, bench.each
    points, tilt, function = int(bench.constants[HEAD.points]), 0.0, 0.0
    for error in range(ERROR.tilt, ERROR.function + 1):
        first, end = (0, points) if error == ERROR.tilt else (points, table.shape[1])
        origin = total = squares = 0.0
        for at in range(first, end if bench.weights[error] else first):
            link = complex(poses[POSE.coupler_x, at], poses[POSE.coupler_y, at])
            if error == ERROR.function:
                link += complex(poses[POSE.crank_x, at] - design[IN.frame], poses[POSE.crank_y, at])
            miss = bearing(link) - table[TARGET.wanted, at]
            origin = miss if at == first else origin
            each[5, at] = wrapped(miss - origin)
            total += each[5, at]
        for at in range(first, end if bench.weights[error] else first):
            each[5, at] -= total / (end - first)
            squares += each[5, at] ** 2
        tilt, function = function, squares
    return path_error(design, poses, table, points)[0], tilt, function


@internal
def _linearise(bench: Bench) -> int:
    """Fill the Jacobian from the poses and `_errors`, and return the number of its columns."""
    design, poses, table, jacobian, weights = bench.design, bench.poses, bench.table, bench.jacobian, bench.weights
    frame, coupler, rocker = design[IN.frame], design[IN.coupler], design[IN.rocker]
    heading, points, column = phasor(DEGREE * design[IN.frame_angle]), int(bench.constants[HEAD.points]), 0
    for at in range(table.shape[1] if weights[ERROR.function] else points):
        pin = complex(poses[POSE.crank_x, at], poses[POSE.crank_y, at])
        link = complex(poses[POSE.coupler_x, at], poses[POSE.coupler_y, at])
        lever = pin + link - frame
        inverse = 1.0 / (lever * link.conjugate()).imag
        if at < points:  # how β changes with the four links and with θ, times the area of the dyad
            by_links = frame * lever.real, -dot(lever, pin), -dot(lever, link), rocker * rocker
            by_angle = (pin * lever.conjugate()).imag
            along = scaled(heading * link, 1.0 / coupler)
            crank, arm = heading * pin, along * complex(design[IN.point_along], design[IN.point_across])
            miss = complex(design[IN.pivot_x] - table[TARGET.x, at], design[IN.pivot_y] - table[TARGET.y, at])
            swing = scaled(1j * arm, inverse)
            changes = (
                *(swing * by_links[0], swing * by_links[1] + crank, swing * by_links[2], swing * by_links[3]),
                *(along, 1j * along, 1 + 0j, 1j, 1j * (crank + arm), swing * by_angle + 1j * crank),
                *(0j, 0j, miss + crank + arm, complex(weights[ERROR.path], weights[ERROR.path])),
            )
            for row in range(WEIGHT + 1):
                jacobian[row, column], jacobian[row, column + 1] = changes[row].real, changes[row].imag
            column += 2
        else:  # likewise ψ
            by_links = frame * link.real, -dot(link, pin), -coupler * coupler, dot(link, lever)
            by_angle = (pin * link.conjugate()).imag
        error = ERROR.tilt if at < points else ERROR.function
        if weights[error]:
            for row in range(MOST):
                jacobian[row, column] = by_links[row] * inverse if row < LINKS else 0.0
            jacobian[IN.start_angle, column], jacobian[OFFSETS + error - ERROR.tilt, column] = by_angle * inverse, 1.0
            jacobian[RESIDUAL, column], jacobian[WEIGHT, column] = bench.each[5, at], weights[error]
            column += 1
    return column


@internal
def _eliminate_angles(bench: Bench, columns: int, damping: float) -> None:
    """Add a column of negative weight for each crank angle: its Schur complement. Pooled targets share one angle.

    Row 6 of `each` gets each target's own curvature.
    """
    jacobian, angles, count = bench.jacobian, bench.angles, bench.angles.size
    per_target, owner = columns // count, 0
    closed = abs(angles[count - 1] - angles[0]) > TURN - 1e-12
    for at in range(count):
        for row in range(WEIGHT + 1):
            jacobian[row, columns + at] = 0.0
        if at and angles[at] != angles[at - 1]:
            owner = 0 if closed and angles[at] == angles[count - 1] else at
        curvature = damping
        for column in range(per_target * at, per_target * (at + 1)):
            slope = jacobian[WEIGHT, column] * jacobian[IN.start_angle, column]
            curvature += slope * jacobian[IN.start_angle, column]
            for row in range(WEIGHT):
                jacobian[row, columns + owner] += slope * jacobian[row, column]
        jacobian[WEIGHT, columns + owner] += curvature
        bench.each[6, at] = curvature
    for column in range(columns, columns + count):
        jacobian[WEIGHT, column] = -1.0 / jacobian[WEIGHT, column] if jacobian[WEIGHT, column] else 0.0


@vectorised
def _normal_equations(jacobian: Floats, columns: int, work: Floats) -> None:
    for i in range(MOST):
        free = work[LOW, i] < work[HIGH, i]
        for k in range(i, MOST + 1):
            total = 0.0
            for column in range(columns if free and (k == RESIDUAL or work[LOW, k] < work[HIGH, k]) else 0):
                total += jacobian[WEIGHT, column] * jacobian[i, column] * jacobian[k, column]
            work[i, k] = work[GRADIENT if k == RESIDUAL else k, i] = total


@internal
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


@internal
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


@internal
def _step(bench: Bench, allowed: float, damping: float, rigid: bool) -> None:
    """Move the design and its angles by one damped step."""
    design, angles, bounds, jacobian, work = bench.design, bench.angles, bench.bounds, bench.jacobian, bench.programme
    columns, count = _linearise(bench), angles.size
    _frame_step(bench, rigid)
    _limits(design, bench.constants[HEAD.clockwise], allowed, work)
    if rigid:
        work[NORMALS, IN.crank] = work[NORMALS + 1, IN.crank] = 0.0
        for column in range(columns):
            for link in (IN.frame, IN.coupler, IN.rocker):
                jacobian[IN.crank, column] += jacobian[link, column]
    if count:
        _eliminate_angles(bench, columns, damping / count)
    _normal_equations(jacobian, columns + count, work)
    for i in range(MOST):
        work[i, i] *= 1.0 + 1e-13
        work[i, i] += damping if i < LINKS or i == IN.start_angle else 0.01 * damping * (i == IN.frame_angle)
        for k in range(LINKS if i < LINKS else 0):
            work[i, k] -= 0.2475 * damping  # a change of scale is linear, so it is all but free
    minimise(work, np.int64(MOST))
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


@internal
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
            errors = _errors(bench)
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
            _errors(bench)
        if step == steps or slow >= 2 or least <= exact or damping > 1e9:
            return
        _step(bench, allowed, damping * least, rigid)
