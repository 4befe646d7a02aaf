"""The run-out test of a cam drive."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from kernels.cams import run_out
from kernels.jit import Floats, row_names
from optimizer._input.limits import NOT_NEGATIVE, Limits
from optimizer._input.table import Column, TableSpec
from optimizer._models.contract import Kernel, Model
from optimizer._models.pictures import Chart, Curve, Picture
from optimizer._models.quantities import Output, Parameter, Value

_COST, _COST_PER_READING = 1e-8, 2e-9
_SIZE = Limits(1e-9, 1e9)  # within these, no output overflows
_CURVE_POINTS = 200
_MOST_READINGS_DRAWN = 2000


def _bind(model: Model) -> Model:
    if (record := model.data.get("run_out")) is None:
        return model
    constants = np.column_stack([record["revolution"], record["speed"]]).ravel()
    kernel = dataclasses.replace(model.kernel, constants=constants, cost=_COST + _COST_PER_READING * len(record))
    return dataclasses.replace(model, kernel=kernel)


def _speeds(given: Mapping[str, float], loss_constant: float) -> tuple[Floats, Floats]:
    """Return turns and speeds down to the stop, at even steps of speed: the curve ends steeply."""
    speed = np.linspace(given["start_speed"], 0.0, _CURVE_POINTS)
    square = (speed * np.pi / 30) ** 2
    drag = 2 * loss_constant * given["inertia"] * (given["swing"] / given["stroke_angle"]) ** 2
    slowed = (square[0] - square) / (given["constant_loss"] + drag * square)
    return given["rotor_inertia"] / 2 * (np.log1p(drag * slowed) / drag if drag > 0 else slowed), speed


def _draw(model: Model, design: Mapping[str, Value]) -> list[Picture]:
    if design["revolutions"] is None:
        return []
    given = {name: float(value) for name, value in design.items() if value is not None}
    curves = [
        Curve("predicted", *_speeds(given, given["loss_constant"])),
        Curve("with the constant loss alone", *_speeds(given, 0.0), style="limit"),
    ]
    if (record := model.data.get("run_out")) is not None:
        shown = slice(None, None, -(-len(record) // _MOST_READINGS_DRAWN))
        curves.append(Curve("recorded", record["revolution"][shown], record["speed"][shown], style="points"))
    return [Chart("Run-out", "turns since the drive was cut", "speed (rev/min)", curves)]


CAM_RUN_OUT = Model(
    name="cam_run_out",
    summary="A cam drive coasts to a stop; how it slows down measures its losses.",
    parameters=(
        Parameter("loss_constant", "Senyk's E, as the cam model gives it", "", 0.4, Limits(0, 1e9)),
        Parameter("constant_loss", "work lost in each turn at any speed", "J", 1.7, _SIZE, illustrative=True),
        Parameter("start_speed", "speed at which the drive is cut", "rev/min", 120.0, _SIZE),
        Parameter("rotor_inertia", "moment of inertia of all that turns", "kg·m²", 2.0, _SIZE, illustrative=True),
        Parameter("inertia", "moment of inertia of the rocker and all that it drives", "kg·m²", 1.471, _SIZE),
        Parameter("swing", "the rocker's stroke", "°", 10.0, Limits(above=0, below=180)),
        Parameter("stroke_angle", "cam angle of each of the two strokes", "°", 90.0, Limits(1e-9, 180)),
    ),
    outputs=(
        Output("revolutions", "turns to a stop"),
        Output("stop_time", "time to a stop", "s"),
        Output("dynamic_share", "share of the rotor's energy that the inertia load's friction takes"),
        Output("misfit", "root mean square of predicted less recorded speed; none without a record", "rev/min"),
    ),
    conditions=(),
    kernel=Kernel(run_out.evaluate, row_names(run_out.IN), row_names(run_out.OUT), (), cost=_COST),
    tables=(
        TableSpec(
            "run_out",
            "a recorded run-out, one row per reading",
            (
                Column("revolution", "turns since the drive was cut", "rev", NOT_NEGATIVE),
                Column("speed", "speed of the camshaft", "rev/min", NOT_NEGATIVE),
            ),
        ),
    ),
    bind=_bind,
    draw=_draw,
)
