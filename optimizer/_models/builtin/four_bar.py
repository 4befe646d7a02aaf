"""The four-bar linkage."""

import dataclasses

import numpy as np

from kernels.jit import row_names
from kernels.linkages import four_bar, four_bar_untimed
from optimizer._input.limits import Limits
from optimizer._models.builtin import linkage_targets as shared
from optimizer._models.builtin.four_bar_pictures import draw
from optimizer._models.builtin.four_bar_plan import plan
from optimizer._models.builtin.linkage_targets import ANGLE, LENGTH, PLACE
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_TRAVEL = Parameter(
    "travel",
    "the crank's motion from the start angle; it must reach every target",
    "°",
    360.0,
    Limits(above=0, at_most=360),
)


def _bind(model: Model) -> Model:
    kernel = dataclasses.replace(model.kernel, constants=shared.target_constants(model.data))
    targets, angles = sum(map(len, model.data.values())), shared.crank_angles(model.data)
    changed = {}
    if shared.is_untimed(model.data):
        kernel = dataclasses.replace(kernel, evaluate=four_bar_untimed.evaluate, cost=1e-5 + 5e-6 * targets)
        changed["start_angle"] = shared.UNTIMED_START_ANGLE
        needed = 360.0
    else:
        kernel = dataclasses.replace(kernel, cost=kernel.cost + 5e-9 * targets)
        # The crank must get to every target: it leaves the start in one direction, or else goes all the way round.
        both_ways = (angles < 0).any() and (angles > 0).any()
        needed = 360.0 if both_ways else min(float(np.abs(angles).max(initial=0)), 360.0)
    if needed:
        changed["travel"] = dataclasses.replace(_TRAVEL, limits=Limits(needed, 360))
    parameters = tuple(changed.get(parameter.name, parameter) for parameter in model.parameters)
    return dataclasses.replace(model, kernel=kernel, parameters=parameters)


FOUR_BAR = Model(
    name="four_bar",
    summary="A four-bar linkage. Given points, poses or angles to meet, a study finds its dimensions.",
    parameters=(
        Parameter("frame", "from the crank's pivot O to the rocker's pivot Q", "mm", 100.0, LENGTH),
        Parameter("crank", "from O to the crank pin A", "mm", 30.0, LENGTH),
        Parameter("coupler", "from A to the rocker's pin B", "mm", 90.0, LENGTH),
        Parameter("rocker", "from Q to B", "mm", 70.0, LENGTH),
        Parameter("point_along", "the coupler point P from A, towards B", "mm", 45.0, PLACE),
        Parameter("point_across", "P to the left of the line from A to B", "mm", 30.0, PLACE),
        Parameter("pivot_x", "the place of O", "mm", 0.0, PLACE),
        Parameter("pivot_y", "the place of O", "mm", 0.0, PLACE),
        Parameter("frame_angle", "the direction from O to Q, from which the other angles count", "°", 0.0, ANGLE),
        shared.START_ANGLE,
        Parameter("branch", "1 if B lies to the left of the line from A to Q", "", 1, kind="whole", choices=(1, -1)),
        shared.DIRECTION,
        _TRAVEL,
        shared.TRANSMISSION_LIMIT,
    ),
    outputs=(
        shared.TRANSMISSION,
        *shared.ERRORS,
        Output("rocker_angle", "the direction from Q to B at the start angle", "°"),
        Output("coupler_angle", "the direction from A to B there", "°"),
        Output("point_x", "the place of P there", "mm"),
        Output("point_y", "the place of P there", "mm"),
        Output("rocker_speed", "the rocker's speed there, over the crank's"),
        Output("rocker_acceleration", "its acceleration there, over the square of the crank's speed", "1/rad"),
        Output("rocker_swing", "the range of the rocker's angle over the motion", "°"),
        Output("time_ratio", "the crank angle of the slow swing over that of the quick one, in a crank-rocker"),
    ),
    conditions=(
        Condition("crank_turns", "the links close at every angle of the travel; for a whole turn, Grashof's rule"),
        shared.TRANSMISSION_ANGLE,
        Condition("in_range", "the links that a study solves for fit within their ranges"),
    ),
    kernel=Kernel(
        four_bar.evaluate,
        row_names(four_bar.IN),
        row_names(four_bar.OUT),
        row_names(four_bar.MARGIN),
        cost=5e-7,
        constants=shared.target_constants({}),
    ),
    tables=shared.TABLES,
    bind=_bind,
    plan=plan,
    draw=draw,
)
