"""One four-bar under work: its poses at the targets, its errors, and their derivatives."""

from typing import NamedTuple

import numpy as np

from kernels.jit import Floats, rows
from kernels.linkages.four_bar import IN, POSE, path_error, positions
from kernels.linkages.four_bar_fit import DIMENSIONS, LINKS, place
from kernels.linkages.plane import DEGREE, TURN, bearing, dot, phasor, scaled, wrapped
from kernels.linkages.quadratic import MOST, new_programme
from kernels.linkages.targets import HEAD, TARGET, target_table
from kernels.linking import allocating_part, part

ERROR = rows("path tilt function")
# The Jacobian has a column for each residual. Its rows are the dimensions (links by their relative change, angles in
# rad), the free offsets of tilt and function, the residual itself, and the weight with which the column counts.
OFFSETS, RESIDUAL, WEIGHT = DIMENSIONS, MOST, MOST + 1
PER_TARGET = 3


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


@allocating_part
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


@part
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


@part
def measure(bench: Bench) -> tuple[float, float, float]:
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


@part
def linearise(bench: Bench) -> int:
    """Fill the Jacobian from the poses and `measure`, and return the number of its columns."""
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


@part
def eliminate_angles(bench: Bench, columns: int, damping: float) -> None:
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
