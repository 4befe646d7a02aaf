"""Any section made of rectangles, with one more that a study may move."""

import math

import numpy as np

from kernels.conduction.corners import cell_sizes
from kernels.conduction.grading import graded_lines
from kernels.conduction.layout import lay_lines, locate, loose_cell, loses_a_layer, outline_boxes, paint
from kernels.conduction.mesh import Solution, conduct, node_of, refined_cells
from kernels.conduction.rows import BOX, FINENESS, FINENESS_SIZE, MERGED, MOST_CELLS, MOST_ROUNDING, REGION
from kernels.jit import Floats, compiled, rows
from kernels.linking import allocating_part, part

IN = rows("patch_x patch_y patch_width patch_height patch_conductivity probe_x probe_y")
OUT = rows("heat_flow coupling surface_min f_rsi probe_temperature")
MARGIN = rows("anchored warm_side resolved")
# After the FINENESS; the two tables follow, row by row.
CONSTANT = rows("warmest coldest regions boxes tables")
# What laying a section out shows. The loose point, if not NaN, lies in a piece that meets no boundary.
FOUND = rows("cells loose_x loose_y resolved finite tolerance")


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
    return regions, boxes, size


@allocating_part
def lay_out(constants: Floats, patch: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Return what was FOUND, the grid's lines, its cells and the boxes. There are no cells if it cannot be solved."""
    regions, boxes, size = _tables(constants, patch)
    found, none = np.zeros(6), np.zeros((0, 0))
    found[FOUND.tolerance], found[FOUND.loose_x], found[FOUND.loose_y] = MERGED * size, math.nan, math.nan
    whole = size < 1e150 and not loses_a_layer(regions, MERGED * size, size)
    xs = lay_lines(regions, boxes, np.int64(REGION.x0), MERGED * size)
    ys = lay_lines(regions, boxes, np.int64(REGION.y0), MERGED * size)
    found[FOUND.cells] = (xs.size - 1) * (ys.size - 1)
    if not whole or not 0 < found[FOUND.cells] <= MOST_CELLS:
        return found, xs, ys, none, boxes
    cells = paint(regions, xs, ys)
    tops, rights = outline_boxes(boxes, xs, ys, cells)
    i, j = loose_cell(cells, tops, rights)
    if i:
        found[FOUND.loose_x], found[FOUND.loose_y] = 0.5 * (xs[i - 1] + xs[i]), 0.5 * (ys[j - 1] + ys[j])
        return found, xs, ys, none, boxes
    x_sizes, y_sizes, resolved, finite = cell_sizes(boxes, xs, ys, cells, tops, rights, size, constants, -math.inf)
    x, y = graded_lines(xs, x_sizes, constants[FINENESS.growth]), graded_lines(ys, y_sizes, constants[FINENESS.growth])
    found[FOUND.cells], found[FOUND.resolved], found[FOUND.finite] = (x.size - 1) * (y.size - 1), resolved, finite
    return found, x, y, refined_cells(xs, ys, cells, x, y) if found[FOUND.cells] <= MOST_CELLS else none, boxes


@allocating_part
def solve_section(x: Floats, y: Floats, cells: Floats, boxes: Floats) -> Solution:
    resistances = np.zeros((1, len(boxes)))
    for box in range(len(boxes)):
        resistances[0, box] = boxes[box, BOX.resistance]
    return conduct(x, y, cells, np.zeros(cells.shape, np.int64), boxes, resistances)


@part
def _probe(x: Floats, y: Floats, cells: Floats, solution: Solution, at_x: float, at_y: float, slack: float) -> float:
    """Return the deficit at a point of the section or its outline, and NaN elsewhere."""
    for i in range(locate(x, at_x - slack), locate(x, at_x + slack) + 1):
        for j in range(locate(y, at_y - slack), locate(y, at_y + slack) + 1):
            if cells[i, j] > 0.0:
                s = min(max((at_x - x[i - 1]) / (x[i] - x[i - 1]), 0.0), 1.0)
                t = min(max((at_y - y[j - 1]) / (y[j] - y[j - 1]), 0.0), 1.0)
                along = ((1.0 - s) * (1.0 - 2.0 * s), 4.0 * s * (1.0 - s), s * (2.0 * s - 1.0))
                up = ((1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0))
                deficit = 0.0
                for local in range(9):
                    deficit += (
                        along[local // 3] * up[local % 3] * solution.deficits[0, node_of(solution.twins, i, j, local)]
                    )
                return min(max(deficit, 0.0), 1.0)
    return math.nan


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
        found, x, y, cells, boxes = lay_out(constants, patch)
        loose = not math.isnan(found[FOUND.loose_x])
        warm_side, resolved = math.nan, math.nan if loose else 1.0
        if cells.size:
            solution = solve_section(x, y, cells, boxes)
            coupling, deficit = solution.flows[0] if found[FOUND.finite] else math.nan, solution.coldest[0, 0]
            sound = solution.rounding <= MOST_ROUNDING and not math.isinf(coupling * span)
            warm_side, resolved = 1.0 if deficit < 0.0 else -1.0, -1.0 if sound and found[FOUND.resolved] else 1.0
            for design in range(first, end if sound else first):
                at_x, at_y = parameters[IN.probe_x, design], parameters[IN.probe_y, design]
                probed = _probe(x, y, cells, solution, at_x, at_y, found[FOUND.tolerance])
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
def survey(constants: Floats, patch: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    return lay_out(constants, patch)


@compiled
def section_field(x: Floats, y: Floats, cells: Floats, boxes: Floats) -> Solution:
    return solve_section(x, y, cells, boxes)
