"""A four-bar whose path has no crank angles: each design meets the targets at the angles that suit it best."""

import math

import numpy as np

from kernels.jit import Floats, compiled
from kernels.linkages.four_bar import IN, describe, positions, score, take
from kernels.linkages.joints import JOINT, JOINT_COLUMNS, KIND, new_state
from kernels.linkages.ordering import nearest_in_order
from kernels.linkages.plane import DEGREE, phasor
from kernels.linkages.survey import survey
from kernels.linkages.targets import HEAD, TARGET, target_table
from kernels.linking import part

# The joints O, Q, A, B and P; their dimensions are filled in for each design.
JOINTS = np.zeros((5, JOINT_COLUMNS))
JOINTS[:, JOINT.kind] = KIND.ground, KIND.ground, KIND.crank, KIND.rrr, KIND.point
JOINTS[3:, JOINT.a], JOINTS[3:, JOINT.b] = (2, 2), (1, 3)


@part
def fill_joints(design: Floats, joints: Floats) -> None:
    """Write a design into a copy of JOINTS."""
    heading = phasor(DEGREE * design[IN.frame_angle])
    joints[0, JOINT.p], joints[0, JOINT.q] = design[IN.pivot_x], design[IN.pivot_y]
    joints[1, JOINT.p] = design[IN.pivot_x] + design[IN.frame] * heading.real
    joints[1, JOINT.q] = design[IN.pivot_y] + design[IN.frame] * heading.imag
    joints[2, JOINT.p], joints[2, JOINT.q] = design[IN.crank], design[IN.frame_angle]
    joints[3, JOINT.p], joints[3, JOINT.q] = design[IN.coupler], design[IN.rocker]
    joints[3, JOINT.side] = design[IN.branch]
    joints[4, JOINT.p], joints[4, JOINT.q] = design[IN.point_along], design[IN.point_across]


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    table, points = target_table(constants), int(constants[HEAD.points])
    design, poses, pins = np.empty(IN.crank_share), np.empty((4, table.shape[1])), np.empty((2, table.shape[1]))
    joints, angles = JOINTS.copy(), np.empty(points)
    state = new_state(joints)
    for column in range(parameters.shape[1]):
        take(parameters, column, design)
        if not describe(design, constants[HEAD.clockwise], outputs, margins, column):
            continue
        fill_joints(design, joints)
        nearest_in_order(joints, state, survey(joints, state)[0], table, design[IN.direction], angles)
        if math.isnan(design[IN.start_angle]):
            parameters[IN.start_angle, column] = design[IN.start_angle] = (angles[0] / DEGREE) % 360.0
            describe(design, constants[HEAD.clockwise], outputs, margins, column)
        for at in range(table.shape[1]):
            pin = phasor(angles[at] if at < points else DEGREE * design[IN.start_angle] + table[TARGET.angle, at])
            pins[0, at], pins[1, at] = pin.real, pin.imag
        positions(design, complex(1.0), pins[0], pins[1], poses)
        score(design, constants, table, poses, outputs, column)
