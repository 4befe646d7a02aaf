"""The outer corner of a wall, with the usual cures for its cold surface."""

import numpy as np

from kernels.conduction.corner import CLEARANCE, MARGIN, OUT, evaluate
from kernels.conduction.corner_layout import IN
from kernels.jit import row_names
from optimizer._input.limits import NOT_NEGATIVE, POSITIVE, Limits
from optimizer._models.builtin.wall_pictures import draw_corner
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition, Output, Parameter

_FINENESS = np.array([3.0, 0.3, 0.8, 0.5])  # as kernels.conduction.rows.FINENESS


def _size(name: str, meaning: str) -> Parameter:
    return Parameter(name, f"{meaning}; 0 leaves it out", "mm", 0, NOT_NEGATIVE)


def _length(name: str, meaning: str, default: float, limits: Limits = POSITIVE) -> Parameter:
    return Parameter(name, meaning, "mm", default, limits, illustrative=True)


def _conductivity(part: str, of: str, default: float) -> Parameter:
    return Parameter(f"{part}_conductivity", f"conductivity of {of}", "W/(m·K)", default, POSITIVE, illustrative=True)


WALL_CORNER = Model(
    name="wall_corner",
    summary="Surface temperature, heat loss, dew and mould at the outer corner of a wall",
    parameters=(
        _length("wall", "thickness of the masonry", 380),
        _conductivity("wall", "the masonry", 0.8),
        _size("outside", "insulation on the whole outer face"),
        _size("inside", "insulation on the whole inner face"),
        _conductivity("insulation", "the outside and inside layers", 0.04),
        _size("pad", "thickness of a pad round the outer corner"),
        _length("pad_length", "along each wall, from the outer corner that the pad covers", 600),
        _conductivity("pad", "the pad; the masonry's makes it a pilaster", 0.04),
        _size("chamfer", "side, along each wall, of a triangle that fills the room's corner"),
        _conductivity("chamfer", "the chamfer", 0.8),
        _size("insert", "thickness of an angle set into the masonry"),
        _length("insert_length", "along each wall, from the insert's own outer corner", 400),
        _length("insert_depth", "from the masonry's outer face to the insert", 120, NOT_NEGATIVE),
        _conductivity("insert", "the insert", 0.04),
        _length("leg", "length of each wall from the masonry's inner corner", 2000),
        # The formula for the saturation pressure has a pole at -265.5 °C, and no inverse in very hot air.
        Parameter("room_temperature", "of the room's air", "°C", 20, Limits(-200, 1000), illustrative=True),
        Parameter("outdoor_temperature", "of the outdoor air", "°C", -5, Limits(-273.15), illustrative=True),
        Parameter(
            "humidity", "relative humidity in the room", "%", 50, Limits(above=0, at_most=100), illustrative=True
        ),
        Parameter(
            "rsi_flow", "surface resistance in the room, for heat flows", "m²·K/W", 0.13, POSITIVE, illustrative=True
        ),
        Parameter(
            "rsi_surface",
            "surface resistance in the room, for temperatures",
            "m²·K/W",
            0.25,
            POSITIVE,
            illustrative=True,
        ),
        Parameter("rse", "surface resistance outdoors", "m²·K/W", 0.04, POSITIVE, illustrative=True),
    ),
    outputs=(
        Output("corner_temperature", "room surface in the corner, or in the middle of the chamfer", "°C"),
        Output("surface_min", "the coldest point of the room's surface", "°C"),
        Output("plain_temperature", "room surface far from the corner", "°C"),
        Output("f_rsi", "temperature factor of the coldest point: 0 is outdoor air, 1 room air"),
        Output("u_value", "thermal transmittance of the plain wall", "W/(m²·K)"),
        Output("psi_internal", "linear transmittance ψ of the corner, by internal dimensions", "W/(m·K)"),
        Output("psi_external", "linear transmittance ψ of the corner, by external dimensions", "W/(m·K)"),
        Output("dew_point", "of the room's air", "°C"),
        Output("dew_margin", "the coldest point less the dew point; dry if at least 0", "K"),
        Output("mould_margin", "the coldest point less the temperature of 80 % humidity; safe if at least 0", "K"),
        Output("insulation_area", "plan area of the layers, pad, chamfer and insert, whatever they are made of", "m²"),
    ),
    conditions=(
        Condition("insert_fits", "the insert lies within the masonry"),
        Condition("leg_clear", f"chamfer, pad and insert end at least {CLEARANCE:g} mm before the walls do"),
        Condition("colder_outdoors", "it is colder outdoors than in the room"),
        Condition(
            "resolved", "sizes and conductivities are not so far apart that the grid or rounding spoils the result"
        ),
    ),
    kernel=Kernel(evaluate, row_names(IN), row_names(OUT), row_names(MARGIN), cost=8e-4, constants=_FINENESS),
    draw=draw_corner,
)
