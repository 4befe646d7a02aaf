"""Temperatures, heat loss and moisture margins of a wall's outer corner."""

import math

import numpy as np

from kernels.conduction.corner_layout import AIR, IN, lay_out
from kernels.conduction.mesh import Solution, conduct
from kernels.conduction.moisture import MOULD_HUMIDITY, temperature_at_humidity
from kernels.conduction.rows import MM, MOST_ROUNDING
from kernels.jit import Floats, compiled, rows
from kernels.linking import allocating_part, part

OUT = rows(
    "corner_temperature surface_min plain_temperature f_rsi u_value psi_internal psi_external dew_point dew_margin "
    "mould_margin insulation_area"
)
MARGIN = rows("insert_fits leg_clear colder_outdoors resolved")
CASE = rows("surface flow")  # which resistance the room's side has
CLEARANCE = 1000.0  # mm of plain wall before the cut, as ISO 10211 asks
SLACK = 1e-12


@allocating_part
def solve_corner(design: Floats, fineness: Floats) -> tuple[Floats, Floats, Floats, Solution]:
    """Return the lines, cells and solution of the half corner. It has no cells if it cannot be resolved."""
    x, y, cells, shapes, boxes = lay_out(design, fineness)
    if not cells.size:
        return x, y, cells, Solution(cells, shapes, x, cells, math.inf)
    resistances = np.zeros((2, 2))
    resistances[CASE.surface, AIR.outdoors] = resistances[CASE.flow, AIR.outdoors] = design[IN.rse]
    resistances[CASE.surface, AIR.room], resistances[CASE.flow, AIR.room] = design[IN.rsi_surface], design[IN.rsi_flow]
    return x, y, cells, conduct(x, y, cells, shapes, boxes, resistances)


@part
def _reach(design: Floats) -> float:
    """Return how far along the wall the measures go."""
    reach = design[IN.inside] + design[IN.chamfer]
    if design[IN.pad] > 0.0:
        reach = max(reach, design[IN.pad_length] - design[IN.wall] - design[IN.outside])
    if design[IN.insert] > 0.0:
        reach = max(reach, design[IN.insert_length] + design[IN.insert_depth] - design[IN.wall])
    return reach


@part
def _insulation_area(design: Floats) -> float:
    outside, inside, pad, leg = design[IN.outside], design[IN.inside], design[IN.pad], design[IN.leg]
    insert = min(design[IN.insert], design[IN.insert_length])
    layers = outside * (2.0 * (leg + design[IN.wall]) + outside) + inside * (2.0 * leg - inside)
    local = pad * (2.0 * design[IN.pad_length] + pad) + insert * (2.0 * design[IN.insert_length] - insert)
    return (layers + local + 0.5 * design[IN.chamfer] * design[IN.chamfer]) * MM * MM


@allocating_part
def _evaluate_one(design: Floats, fineness: Floats, outputs: Floats, margins: Floats) -> None:
    room, leg, wall = design[IN.room_temperature], design[IN.leg], design[IN.wall]
    span, layers = room - design[IN.outdoor_temperature], design[IN.outside] + design[IN.inside]
    resistance = (wall / design[IN.wall_conductivity] + layers / design[IN.insulation_conductivity]) * MM + design[
        IN.rse
    ]
    u_value = 1.0 / (design[IN.rsi_flow] + resistance)
    outputs.fill(math.nan)
    outputs[OUT.u_value], outputs[OUT.insulation_area] = u_value, _insulation_area(design)
    outputs[OUT.plain_temperature] = room - span * design[IN.rsi_surface] / (design[IN.rsi_surface] + resistance)
    outputs[OUT.dew_point] = temperature_at_humidity(room, design[IN.humidity], 100.0)
    overhang = (design[IN.insert_depth] + design[IN.insert] - wall) / wall - SLACK
    margins[MARGIN.insert_fits] = min(overhang, 1e6) if design[IN.insert] > 0.0 else -1.0
    margins[MARGIN.leg_clear] = min((_reach(design) + CLEARANCE - leg) / CLEARANCE - SLACK, 1e6)
    margins[MARGIN.colder_outdoors] = SLACK - span / 25.0
    margins[MARGIN.resolved] = math.nan
    if margins[MARGIN.insert_fits] > 0.0 or margins[MARGIN.leg_clear] > 0.99:
        return
    _, y, _, solution = solve_corner(design, fineness)
    margins[MARGIN.resolved] = 1.0
    if not solution.rounding <= MOST_ROUNDING:
        return
    corner_deficit = min(max(solution.deficits[CASE.surface, (2 * y.size - 1) ** 2 - 1], 0.0), 1.0)
    deficit, coupling = solution.coldest[CASE.surface, 0], 2.0 * solution.flows[CASE.flow]
    outputs[OUT.corner_temperature] = room - span * corner_deficit
    outputs[OUT.psi_internal] = coupling - 2.0 * u_value * (leg - design[IN.inside]) * MM
    outputs[OUT.psi_external] = coupling - 2.0 * u_value * (leg + wall + design[IN.outside]) * MM
    margins[MARGIN.resolved] = -1.0
    if span > 0.0:  # otherwise the point nearest to the outdoor temperature is not the coldest
        coldest = room - span * deficit
        outputs[OUT.surface_min], outputs[OUT.f_rsi] = coldest, 1.0 - deficit
        outputs[OUT.dew_margin] = coldest - outputs[OUT.dew_point]
        outputs[OUT.mould_margin] = coldest - temperature_at_humidity(room, design[IN.humidity], MOULD_HUMIDITY)
        for row in range(outputs.size):
            if not math.isfinite(outputs[row]):
                margins[MARGIN.resolved] = 1.0


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    design, own_outputs, own_margins = np.zeros(len(parameters)), np.zeros(len(outputs)), np.zeros(len(margins))
    for column in range(parameters.shape[1]):
        for row in range(design.size):
            design[row] = parameters[row, column]
        _evaluate_one(design, constants, own_outputs, own_margins)
        for row in range(own_outputs.size):
            outputs[row, column] = own_outputs[row]
        for row in range(own_margins.size):
            margins[row, column] = own_margins[row]


@compiled
def corner_field(design: Floats, fineness: Floats) -> tuple[Floats, Floats, Floats, Solution]:
    return solve_corner(design, fineness)
