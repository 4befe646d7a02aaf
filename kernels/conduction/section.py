"""Any section made of rectangles, with one more that a study may move."""

import math

import numpy as np

from kernels.conduction.corners import cell_sizes, find_corners
from kernels.conduction.grading import graded_lines
from kernels.conduction.layout import lay_lines, loose_cell, loses_a_layer, plan_of
from kernels.conduction.mesh import Solution, conduct, refined_cells
from kernels.conduction.probing import deficit_at, variations_near
from kernels.conduction.rows import (
    BOX,
    FARTHEST,
    FINENESS,
    FINENESS_SIZE,
    LARGEST_SIZE,
    MERGED,
    MOST_CELLS,
    MOST_ROUNDING,
    REGION,
)
from kernels.jit import Floats, compiled, rows
from kernels.linking import allocating_part

IN = rows("patch_x patch_y patch_width patch_height patch_conductivity probe_x probe_y")
OUT = rows("heat_flow coupling surface_min f_rsi probe_temperature")
MARGIN = rows("anchored warm_side resolved")
# After the FINENESS; the two tables follow, row by row, and then, once they are known, the corners' variations with no
# patch.
CONSTANT = rows("warmest coldest regions boxes tables")
# What laying a section out shows. The loose point, if not NaN, lies in a piece that meets no boundary.
FOUND = rows("cells loose_x loose_y resolved finite tolerance")
COARSE = (4.5, 2.0, 4.0, 1.0)  # the FINENESS of the first solution


@allocating_part
def _tables(constants: Floats, patch: Floats) -> tuple[Floats, Floats, float]:
    """Return copies of the regions, with the patch if there is one, and of the boxes; and the section's size."""
    count, at = int(constants[FINENESS_SIZE + CONSTANT.regions]), FINENESS_SIZE + CONSTANT.tables
    patched = patch[IN.patch_width] > 0.0 and patch[IN.patch_height] > 0.0
    regions, boxes = np.zeros((count + patched, 5)), np.zeros((int(constants[FINENESS_SIZE + CONSTANT.boxes]), 6))
    for row in range(count):
        for column in range(5):
            regions[row, column] = constants[at + 5 * row + column]
    for row in range(len(boxes)):
        for column in range(6):
            boxes[row, column] = constants[at + 5 * count + 6 * row + column]
    if patched:
        regions[count, REGION.x0], regions[count, REGION.x1] = (
            patch[IN.patch_x],
            patch[IN.patch_x] + patch[IN.patch_width],
        )
        regions[count, REGION.y0], regions[count, REGION.y1] = (
            patch[IN.patch_y],
            patch[IN.patch_y] + patch[IN.patch_height],
        )
        regions[count, REGION.conductivity] = patch[IN.patch_conductivity]
    size = 0.0
    for column in (REGION.x0, REGION.y0):
        low, high = math.inf, -math.inf
        for row in range(len(regions)):
            low, high = min(low, regions[row, column]), max(high, regions[row, column + 1])
        size = max(size, high - low)
    return regions, boxes, min(size, LARGEST_SIZE)


@allocating_part
def solve_section(constants: Floats, patch: Floats) -> tuple[Floats, Floats, Floats, Floats, Solution, Floats]:
    """Return what was FOUND, the grid's lines and cells, the solution, and the variation at each corner.

    There are no cells if there is no solution. A first solution on a coarse grid gives the variations, which show
    which corners need fine cells. It is left out if there is no patch and the constants hold them.
    """
    regions, boxes, size = _tables(constants, patch)
    found, none, resistances = np.zeros(6), np.zeros((0, 0)), np.zeros((1, len(boxes)))
    found[FOUND.tolerance], found[FOUND.loose_x], found[FOUND.loose_y] = MERGED * size, math.nan, math.nan
    whole = not loses_a_layer(regions, MERGED * size, size)
    x = lay_lines(regions, boxes, int(REGION.x0), MERGED * size)
    y = lay_lines(regions, boxes, int(REGION.y0), MERGED * size)
    found[FOUND.cells], cells = (x.size - 1) * (y.size - 1), none
    solution = Solution(none, np.zeros((0, 0), np.int64), x, none, math.inf)
    if (
        not whole
        or max(max(-x[0], x[-1]), max(-y[0], y[-1])) > FARTHEST * size
        or not 0 < found[FOUND.cells] <= MOST_CELLS
    ):
        return found, x, y, none, solution, found[:0]
    plan = plan_of(regions, boxes, x, y)
    i, j = loose_cell(plan)
    if i:
        found[FOUND.loose_x], found[FOUND.loose_y] = 0.5 * (x[i - 1] + x[i]), 0.5 * (y[j - 1] + y[j])
        return found, x, y, none, solution, found[:0]
    for box in range(len(boxes)):
        resistances[0, box] = boxes[box, BOX.resistance]
    corners, reaches = find_corners(plan, size)
    fineness, variations = np.zeros(FINENESS_SIZE), np.zeros(reaches.size)
    at = FINENESS_SIZE + CONSTANT.tables + regions.size + boxes.size
    known = len(regions) == constants[FINENESS_SIZE + CONSTANT.regions] and constants.size == at + reaches.size
    for corner in range(reaches.size):
        variations[corner] = constants[at + corner] if known else 1.0
    for final in range(1 if known else 0, 2):
        for row in range(FINENESS_SIZE):
            fineness[row] = constants[row] if final else COARSE[row]
        if final and not known:
            variations = variations_near(plan, corners, reaches, x, y, cells, solution)
        x_sizes, y_sizes, resolved, finite = cell_sizes(plan, corners, reaches, variations, size, fineness)
        x = graded_lines(plan.xs, x_sizes, fineness[FINENESS.growth])
        y = graded_lines(plan.ys, y_sizes, fineness[FINENESS.growth])
        found[FOUND.cells], found[FOUND.resolved], found[FOUND.finite] = (x.size - 1) * (y.size - 1), resolved, finite
        if found[FOUND.cells] > MOST_CELLS:
            return found, x, y, none, solution, found[:0]
        cells = refined_cells(plan.xs, plan.ys, plan.cells, x, y)
        solution = conduct(x, y, cells, np.zeros(cells.shape, np.int64), boxes, resistances)
    return found, x, y, cells, solution, variations


@compiled
def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
    """Neighbours in the batch that differ only in their probe share one solution."""
    warmest = constants[FINENESS_SIZE + CONSTANT.warmest]
    span = warmest - constants[FINENESS_SIZE + CONSTANT.coldest]
    patch, end = np.zeros(IN.probe_x), 0
    while end < parameters.shape[1]:
        first, same = end, True
        for row in range(patch.size):
            patch[row] = parameters[row, first]
        while same:
            for row in range(outputs.shape[0]):
                outputs[row, end] = math.nan
            end += 1
            for row in range(patch.size):
                same = same and end < parameters.shape[1] and parameters[row, end] == patch[row]
        found, x, y, cells, solution, _ = solve_section(constants, patch)
        loose = not math.isnan(found[FOUND.loose_x])
        warm_side, resolved = math.nan, math.nan if loose else 1.0
        if cells.size:
            coupling, deficit = solution.flows[0] if found[FOUND.finite] else math.nan, solution.coldest[0, 0]
            sound = solution.rounding <= MOST_ROUNDING and not math.isinf(coupling * span)
            warm_side, resolved = 1.0 if deficit < 0.0 else -1.0, -1.0 if sound and found[FOUND.resolved] else 1.0
            for design in range(first, end if sound else first):
                at_x, at_y = parameters[IN.probe_x, design], parameters[IN.probe_y, design]
                probed = deficit_at(x, y, cells, solution, at_x, at_y, found[FOUND.tolerance])
                outputs[OUT.probe_temperature, design] = warmest - span * probed
                outputs[OUT.heat_flow, design], outputs[OUT.coupling, design] = coupling * span, coupling
                if deficit >= 0.0:
                    outputs[OUT.surface_min, design], outputs[OUT.f_rsi, design] = (
                        warmest - span * deficit,
                        1.0 - deficit,
                    )
        for design in range(first, end):
            margins[MARGIN.anchored, design] = 1.0 if loose else -1.0
            margins[MARGIN.warm_side, design], margins[MARGIN.resolved, design] = warm_side, resolved


@compiled
def section_field(constants: Floats, patch: Floats) -> tuple[Floats, Floats, Floats, Floats, Solution, Floats]:
    return solve_section(constants, patch)
