"""What the linkage models share: their tables of targets, and the quantities that mean the same in each."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from kernels.jit import Floats
from kernels.linkages.targets import HEAD, HEAD_SIZE, TARGET, TARGET_ROWS
from optimizer._input.limits import Limits
from optimizer._input.table import Column, Table, TableSpec
from optimizer._models.quantities import Condition, LeftOut, Output, Parameter

LENGTH = Limits(1e-12, 1e12)  # beyond these, products of lengths would leave the range of a float
PLACE = Limits(-1e12, 1e12)
ANGLE = Limits(-1e6, 1e6)
MOST_UNTIMED_POINTS = 5000
_TARGET = Limits(-1e10, 1e10)

START_ANGLE = Parameter("start_angle", "the crank's angle at the start, where the pose is reported", "°", 0.0, ANGLE)
UNTIMED_START_ANGLE = dataclasses.replace(START_ANGLE, default=LeftOut("the first target's", solved=True))
TRANSMISSION_LIMIT = Parameter("transmission_limit", "the least transmission angle allowed", "°", 30.0, Limits(0, 90))
DIRECTION = Parameter(
    "direction", "1 if the crank turns anticlockwise along an untimed path", "", 1, kind="whole", choices=(1, -1)
)
TRANSMISSION = Output("transmission", "the least acute transmission angle over the motion", "°")
TRANSMISSION_ANGLE = Condition("transmission_angle", "the transmission angle keeps to its limit")
ERRORS = (
    Output("path_error", "the sum of the squared distances from the path's targets", "mm²"),
    Output("path_deviation", "the greatest of those distances", "mm"),
    Output("function_error", "the sum of the squared errors of the output angle, less their mean", "°²"),
    Output("tilt_error", "the sum of the squared errors of the carried body's angle, less their mean", "°²"),
)
TABLES = (
    TableSpec(
        "path",
        "points to pass through, in this order",
        (
            Column("x", "the point's place", "mm", _TARGET),
            Column("y", "the point's place", "mm", _TARGET),
            Column(
                "angle", "the crank's angle from the start; without it the timing is free", "°", ANGLE, optional=True
            ),
            Column("tilt", "the carried body's angle, from any zero", "°", ANGLE, optional=True),
        ),
    ),
    TableSpec(
        "function",
        "output angles to reach",
        (
            Column("angle", "the crank's angle from the start", "°", ANGLE),
            Column("output", "the output link's angle, from any zero", "°", ANGLE),
        ),
    ),
)


def is_untimed(data: Mapping[str, Table]) -> bool:
    return "path" in data and "angle" not in data["path"]


def path_points(data: Mapping[str, Table]) -> np.ndarray:
    return data["path"]["x"] + 1j * data["path"]["y"] if "path" in data else np.empty(0, complex)


def crank_angles(data: Mapping[str, Table]) -> Floats:
    """Return every crank angle that the tables give, in ° from the start."""
    tables = [data[name] for name in ("path", "function") if name in data and "angle" in data[name]]
    return np.concatenate([np.empty(0), *(table["angle"] for table in tables)])


def runs_clockwise(data: Mapping[str, Table]) -> bool:
    angles = crank_angles(data)
    return bool((angles <= 0).all() and angles.any())


def target_constants(data: Mapping[str, Table]) -> Floats:
    """Return the constants that `kernels.linkages.targets` describes."""
    path, function, points = data.get("path"), data.get("function"), path_points(data)
    if path and is_untimed(data) and len(path) > MOST_UNTIMED_POINTS:
        raise path.error(
            f"{len(path):,} points are more than the {MOST_UNTIMED_POINTS:,} of an untimed path. "
            "Keep a few dozen, or add a column angle."
        )
    table = np.zeros((TARGET_ROWS, len(points) + len(function or ())))
    table[TARGET.x, : len(points)], table[TARGET.y, : len(points)] = points.real, points.imag
    table[TARGET.angle, len(points) if is_untimed(data) else 0 :] = np.radians(crank_angles(data))
    table[TARGET.cos], table[TARGET.sin] = np.cos(table[TARGET.angle]), np.sin(table[TARGET.angle])
    head = np.zeros(HEAD_SIZE)
    head[HEAD.points], head[HEAD.untimed], head[HEAD.clockwise] = len(points), is_untimed(data), runs_clockwise(data)
    if path and "tilt" in path:
        head[HEAD.tilted], table[TARGET.wanted, : len(points)] = True, np.radians(path["tilt"])
    if function:
        head[HEAD.pairs], table[TARGET.wanted, len(points) :] = len(function), np.radians(function["output"])
    return np.concatenate([head, table.ravel()])
