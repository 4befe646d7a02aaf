"""Sodium diffusion and stress in a carbon sample: the Rapoport-Samoilenko test."""

from dataclasses import replace

import numpy as np

from kernels.cathode.rows import BORE, BOUNDARY, IN, MARGIN, OUT, SHAPE
from kernels.cathode.sample import NARROWEST_WETTED_BORE, evaluate
from kernels.jit import row_names
from optimizer._input.limits import NOT_NEGATIVE, POSITIVE, Limits
from optimizer._input.table import Column, TableSpec
from optimizer._models.builtin.cathode_pictures import draw
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_RESOLUTION = np.array([64.0, 80.0, 288.0])  # as kernels.cathode.rows.CONSTANT
_COST = 2e-5  # s a design


def _illustrative(name: str, meaning: str, unit: str, default: float, limits: Limits = POSITIVE) -> Parameter:
    return Parameter(name, meaning, unit, default, limits, illustrative=True)


def _choice(name: str, meaning: str, choices: tuple[str, ...]) -> Parameter:
    return Parameter(name, meaning, default=choices[0], kind="choice", choices=choices)


def _bind(model: Model) -> Model:
    if "measured" not in model.data:
        return model
    table = model.data["measured"]
    times = table["time"]
    for index in np.flatnonzero(np.diff(times) <= 0) + 1:
        raise table.error(
            f"times must rise, but {times[index]:g} s follows {times[index - 1]:g} s. "
            "Sort the rows by time, and keep one row for each time.",
            int(index),
            "time",
        )
    if times[-1] == 0:
        raise table.error("the curve has no point after the start. Add rows with a time above 0.", 0, "time")
    constants = np.concatenate([_RESOLUTION, times, table["expansion"]])
    return replace(model, kernel=replace(model.kernel, constants=constants, cost=2 * _COST + 2e-8 * len(times)))


CATHODE = Model(
    name="cathode",
    summary="Sodium diffusion, swelling and stress in a solid or hollow carbon sample",
    parameters=(
        _choice("shape", "a long cylinder, a slab wetted on both faces, or a sphere", row_names(SHAPE)),
        _illustrative("radius", "outer radius; half the thickness of a slab", "mm", 15),
        Parameter("bore_radius", "radius of the bore; 0 is solid", "mm", 0, NOT_NEGATIVE),
        _choice("bore", "whether the bore takes in sodium as the outside does", row_names(BORE)),
        _choice("boundary", "finite exchange, or a surface that is saturated from the start", row_names(BOUNDARY)),
        _illustrative("diffusivity", "diffusivity D of fresh carbon", "mm²/s", 0.015),
        Parameter("diffusivity_growth", "β in the diffusivity D·exp(β·c)", "", 0, Limits(-3, 3)),
        _illustrative("exchange", "surface exchange coefficient; unused with a constant boundary", "mm/s", 0.001),
        _illustrative("duration", "length of the test", "s", 7200),
        _illustrative("swelling", "free linear strain at saturation; negative shrinks", "%", 0.3, Limits()),
        _illustrative("modulus", "Young's modulus", "MPa", 8000),
        _illustrative("poisson", "Poisson's ratio", "", 0.2, Limits(0, 0.49)),
        Parameter("pressure", "axial load over the carbon's own cross-section", "MPa", 0, NOT_NEGATIVE),
        _illustrative("tensile_strength", "short-term strength in tension", "MPa", 5),
        _illustrative("compressive_strength", "short-term strength in compression", "MPa", 25),
    ),
    outputs=(
        Output("biot", "exchange × radius / diffusivity; none with a constant boundary"),
        Output("fourier", "diffusivity × duration / radius²"),
        Output("stress_scale", "K: modulus × swelling strain / (1 − poisson)", "MPa"),
        Output("uptake", "mean concentration at the end, from 0 (fresh) to 1 (saturated)"),
        Output("expansion", "axial expansion at the end", "%"),
        Output("surface_concentration", "concentration on the outside at the end"),
        Output("inner_concentration", "concentration at the bore or centre at the end"),
        Output("axial_max", "greatest axial stress at any place and time; tension is positive", "MPa"),
        Output("axial_min", "least axial stress", "MPa"),
        Output("hoop_max", "greatest hoop stress", "MPa"),
        Output("hoop_min", "least hoop stress", "MPa"),
        Output("radial_max", "greatest radial stress", "MPa"),
        Output("intensity_max", "greatest stress intensity (von Mises)", "MPa"),
        Output("strength_usage", "greatest Pisarenko-Lebedev stress over the tensile strength; above 1 it breaks"),
        Output("misfit", "root mean square of computed less measured expansion; none without the table", "%"),
    ),
    conditions=(
        Condition("wall_left", "the bore is narrower than the sample"),
        Condition("cylinder_only", "a slab or sphere has no bore and no pressure"),
        Condition(
            "resolved", f"a wetted bore is at least {NARROWEST_WETTED_BORE:g} of the radius, and no result overflows"
        ),
    ),
    kernel=Kernel(evaluate, row_names(IN), row_names(OUT), row_names(MARGIN), _COST, constants=_RESOLUTION),
    tables=(
        TableSpec(
            "measured",
            "a measured expansion curve, to compare with",
            (
                Column("time", "since the sample was wetted; rising", "s", NOT_NEGATIVE),
                Column("expansion", "axial expansion, from 0 at the start with the load already on", "%"),
            ),
        ),
    ),
    bind=_bind,
    draw=draw,
)
