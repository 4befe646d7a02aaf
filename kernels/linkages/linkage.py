"""A linkage whose joints are data. A new mechanism compiles nothing.

After the targets, the constants hold: the number of joints and of program steps, the height of the program's table,
the table of joints with the rows of that table in place of p and q, the program's steps, and its numbers.
"""

import math

import numpy as np

from kernels.goal.program import run_program
from kernels.jit import Floats, compiled, inlined, rows
from kernels.linkages.joints import (
    ACCELERATION_X,
    ACCELERATION_Y,
    CAPACITY,
    JOINT,
    JOINT_COLUMNS,
    SPEED_X,
    SPEED_Y,
    X,
    Y,
    follow,
    new_state,
)
from kernels.linkages.ordering import nearest_in_order
from kernels.linkages.plane import DEGREE, acute, as_int, greater, lesser, transmission_margin
from kernels.linkages.survey import survey
from kernels.linkages.targets import HEAD, TARGET, after_targets, angle_error, target_table
from kernels.linking import allocating_part, part, vectorised_part

IN = rows("start_angle transmission_limit direction")  # then the mechanism's own
OUT = rows("transmission path_error path_deviation function_error tilt_error")  # then EACH, for each joint
EACH = rows("x y width height peak_speed peak_acceleration")
MARGIN = rows("assembles transmission_angle")
FIRST_JOINT_ROW, ROWS_PER_JOINT = 5, 6


@allocating_part
def _dimensions(parameters: Floats, description: Floats) -> Floats:
    """Return the table in which the program has worked out each p and q."""
    first = 3 + JOINT_COLUMNS * int(description[0])
    steps = np.empty((int(description[1]), 4), np.int64)
    for index in range(steps.size):
        steps[index // 4, index % 4] = int(description[first + index])
    table = np.empty((int(description[2]), parameters.shape[1]))
    for row in range(parameters.shape[0]):
        for column in range(parameters.shape[1]):
            table[row, column] = parameters[row, column]
    run_program(steps, description[first + steps.size :], table)
    return table


@part
def _fill_joints(description: Floats, values: Floats, column: int, joints: Floats) -> None:
    for joint in range(joints.shape[0]):
        for cell in range(JOINT_COLUMNS):
            entry = description[3 + JOINT_COLUMNS * joint + cell]
            joints[joint, cell] = values[int(entry), column] if cell >= JOINT.p else entry


@compiled
def joints_of(parameters: Floats, constants: Floats) -> Floats:
    """Return the table of joints of the first design."""
    description = after_targets(constants)
    joints = np.empty((int(description[0]), JOINT_COLUMNS))
    _fill_joints(description, _dimensions(parameters, description), as_int(0), joints)
    return joints


@compiled
def untimed_angles(joints: Floats, table: Floats, direction: float, angles: Floats) -> None:
    """Find the crank angles at which the last joint meets an untimed path."""
    state = new_state(joints)
    nearest_in_order(joints, state, survey(joints, state)[0], table, direction, angles)


@vectorised_part
def _extents(line: Floats, samples: int) -> tuple[float, float, float, float]:
    left, right, bottom, top, speed, acceleration = line[X], line[X], line[Y], line[Y], 0.0, 0.0
    for at in range(samples):
        left, right = lesser(left, line[X + at]), greater(right, line[X + at])
        bottom, top = lesser(bottom, line[Y + at]), greater(top, line[Y + at])
        speed = greater(speed, line[SPEED_X + at] ** 2 + line[SPEED_Y + at] ** 2)
        acceleration = greater(acceleration, line[ACCELERATION_X + at] ** 2 + line[ACCELERATION_Y + at] ** 2)
    return right - left, top - bottom, math.sqrt(speed), math.sqrt(acceleration)


@inlined
def _score(constants: Floats, table: Floats, track: Floats, outputs: Floats, column: int) -> None:
    points, pairs = int(constants[HEAD.points]), int(constants[HEAD.pairs])
    total = worst = 0.0
    for at in range(points):
        square = (track[0, at] - table[TARGET.x, at]) ** 2 + (track[1, at] - table[TARGET.y, at]) ** 2
        total, worst = total + square, greater(worst, square)
    if points:
        outputs[OUT.path_error, column], outputs[OUT.path_deviation, column] = total, math.sqrt(worst)
    if constants[HEAD.tilted]:
        outputs[OUT.tilt_error, column] = angle_error(track[6], track[7], table, as_int(0), points)
    if pairs:
        outputs[OUT.function_error, column] = angle_error(track[6], track[7], table, points, pairs)


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    table, description = target_table(constants), after_targets(constants)
    count, targets = int(description[0]), table.shape[1]
    free = int(constants[HEAD.points] * constants[HEAD.untimed])  # targets that choose their own crank angle
    values, joints = _dimensions(parameters, description), np.empty((count, JOINT_COLUMNS))
    state, angles, track = new_state(joints), np.empty(targets + 1), np.empty((8, targets + 1))
    for column in range(parameters.shape[1]):
        _fill_joints(description, values, column, joints)
        for row in range(outputs.shape[0]):
            outputs[row, column] = math.nan
        samples, margin, cosine = survey(joints, state)
        margins[MARGIN.assembles, column], margins[MARGIN.transmission_angle, column] = margin, math.nan
        if margin > 0.0:
            continue
        outputs[OUT.transmission, column] = transmission = acute(cosine)
        limit = parameters[IN.transmission_limit, column]
        margins[MARGIN.transmission_angle, column] = transmission_margin(transmission, limit)
        for joint in range(count):
            extents = _extents(state[joint], samples)
            for index in range(4):
                outputs[FIRST_JOINT_ROW + ROWS_PER_JOINT * joint + EACH.width + index, column] = extents[index]
        if free:
            nearest_in_order(joints, state, samples, table, parameters[IN.direction, column], angles[:free])
            if math.isnan(parameters[IN.start_angle, column]):
                parameters[IN.start_angle, column] = (angles[0] / DEGREE) % 360.0
        angles[targets] = DEGREE * parameters[IN.start_angle, column]
        for at in range(free, targets):
            angles[at] = angles[targets] + table[TARGET.angle, at]
        follow(joints, state, angles, targets + 1, track)
        _score(constants, table, track, outputs, column)
        start = targets % CAPACITY  # where `follow` left its last sample
        for joint in range(count):
            outputs[FIRST_JOINT_ROW + ROWS_PER_JOINT * joint + EACH.x, column] = state[joint, X + start]
            outputs[FIRST_JOINT_ROW + ROWS_PER_JOINT * joint + EACH.y, column] = state[joint, Y + start]
