"""The outer corner of two like walls as rectangles, and the grid of its half below the line of symmetry x = y.

The origin is the masonry's inner corner, and the room lies at x, y > 0.
"""

import math

import numpy as np

from kernels.conduction.corners import SIZE, cell_sizes, find_corners
from kernels.conduction.elements import SHAPE
from kernels.conduction.grading import graded_lines, spread_sizes
from kernels.conduction.layout import Plan, lay_lines, locate, loses_a_layer, nearest, plan_of
from kernels.conduction.mesh import refined_cells
from kernels.conduction.rows import BOX, FARTHEST, FINENESS, LARGEST_SIZE, MERGED, MOST_CELLS, REGION
from kernels.jit import Floats, Integers, rows
from kernels.linking import allocating_part, part

IN = rows(
    "wall wall_conductivity outside inside insulation_conductivity pad pad_length pad_conductivity chamfer "
    "chamfer_conductivity insert insert_length insert_depth insert_conductivity leg room_temperature "
    "outdoor_temperature humidity rsi_flow rsi_surface rse"
)
AIR = rows("outdoors room")  # the boxes
# Results are read on the room's surface, so its corners get finer cells than the others: by SIZE.
SURFACE_REFINEMENT = (0.035, 0.3)
MIDDLE_REFINEMENT = 0.08  # and so does the middle of the chamfer, as a share of its side
REMOTENESS = 0.4  # details smaller than this share of their depth below that surface are not resolved
LEAST_DEPTH = 20.0  # mm; without it, a layer of almost no thickness would be the dearest design to solve


@allocating_part
def _rectangles(design: Floats) -> tuple[Floats, Floats]:
    """Return the regions and the boxes of both walls. A square stands in for the chamfer."""
    leg, inside, outer = design[IN.leg], design[IN.inside], -design[IN.wall] - design[IN.outside]
    toe, depth = inside + design[IN.chamfer], design[IN.insert_depth] - design[IN.wall]
    insert_end = depth + design[IN.insert_length]
    # Each is a band, from its outer to its inner face, that runs round the corner to its end.
    bands = (
        (-design[IN.wall], 0.0, leg, design[IN.wall_conductivity]),
        (outer, -design[IN.wall], leg, design[IN.insulation_conductivity]),
        (0.0, inside, leg, design[IN.insulation_conductivity]),
        (outer - design[IN.pad], outer, outer + design[IN.pad_length], design[IN.pad_conductivity]),
        (depth, min(depth + design[IN.insert], insert_end), insert_end, design[IN.insert_conductivity]),
        (inside, toe, toe, design[IN.chamfer_conductivity]),
    )
    regions, count = np.zeros((2 * len(bands), 5)), 0
    for band in range(len(bands)):
        start, face, end, conductivity = bands[band]
        for along in range(0, 4 if face > start else 0, 2):
            regions[count, along], regions[count, along + 1] = start, end
            regions[count, 2 - along], regions[count, 3 - along] = start, face
            regions[count, REGION.conductivity] = conductivity
            count += 1
    boxes = np.zeros((2, 6))
    boxes[AIR.outdoors, BOX.x0] = boxes[AIR.outdoors, BOX.y0] = -math.inf
    boxes[AIR.outdoors, BOX.x1], boxes[AIR.outdoors, BOX.y1] = math.inf, outer
    boxes[AIR.outdoors, BOX.deficit], boxes[AIR.outdoors, BOX.resistance] = 1.0, design[IN.rse]
    boxes[AIR.room, BOX.x0] = boxes[AIR.room, BOX.y0] = inside
    boxes[AIR.room, BOX.x1] = boxes[AIR.room, BOX.y1] = math.inf
    boxes[AIR.room, BOX.resistance] = min(design[IN.rsi_flow], design[IN.rsi_surface])
    return regions[:count], boxes


@allocating_part
def _mirrored_lines(edges: Floats, sizes: Floats, inner: int, toe: int, fineness: Floats, tolerance: float) -> Floats:
    """Grade a line of edges so that the lines under the chamfer mirror each other: its slope then cuts cells in two."""
    growth = fineness[FINENESS.growth]
    if toe == inner:
        return graded_lines(edges, sizes, growth)
    spread_sizes(edges, sizes, growth)
    double = edges[inner] + edges[toe]
    # Fold the chamfer's outer half onto its inner one, which ends at the middle.
    folded, folded_sizes = np.zeros(edges.size + 1), np.zeros((2, edges.size + 1))
    low, high, count = 0, toe, 0
    while low <= high + 1:
        position = min(edges[low], double - edges[high]) if low <= high else 0.5 * double
        source = low if edges[low] == position or low > high else high
        if not count or position > folded[count - 1] + 0.25 * tolerance:
            folded[count], folded_sizes[0, count], folded_sizes[1, count] = position, math.inf, math.inf
            count += 1
        for row in range(2 if low <= high else 0):
            folded_sizes[row, count - 1] = min(folded_sizes[row, count - 1], sizes[row, source])
        low, high = (low + 1, high) if source == low else (low, high - 1)
    middle_size = MIDDLE_REFINEMENT * fineness[FINENESS.far] * (edges[toe] - edges[inner])
    folded_sizes[SIZE.far, count - 1] = min(folded_sizes[SIZE.far, count - 1], middle_size)
    first_half, rest = graded_lines(folded[:count], folded_sizes, growth), graded_lines(edges, sizes, growth)
    under = first_half.size - 1 - nearest(first_half, edges[inner])
    beyond = locate(rest, edges[toe])
    lines = np.zeros(first_half.size + under - 1 + rest.size - beyond)
    for line in range(lines.size):
        past = line - first_half.size + 1
        lines[line] = (
            first_half[line]
            if past <= 0
            else double - first_half[-1 - past]
            if past < under
            else rest[beyond + past - under]
        )
    return lines


@allocating_part
def _sizes(plan: Plan, inside: float, size: float, fineness: Floats) -> tuple[Floats, bool]:
    for i in range(len(plan.cells)):  # the box of outdoor air holds one wall only
        for j in range(i):
            plan.rights[j, i], plan.tops[j, i] = plan.tops[i, j], plan.rights[i, j]
        plan.rights[i, i] = plan.tops[i, i] = max(plan.rights[i, i], plan.tops[i, i])
    corners, reaches = find_corners(plan, size)
    variations = np.zeros(reaches.size)
    for corner in range(reaches.size):
        depth = max(inside - plan.xs[min(corners[corner, 0], corners[corner, 1])], min(0.05 * size, LEAST_DEPTH))
        reaches[corner], variations[corner] = max(reaches[corner], REMOTENESS * depth), 1.0
    sizes, _, resolved, _ = cell_sizes(plan, corners, reaches, variations, size, fineness)
    return sizes, resolved


@part
def _cut_to_half(cells: Floats, shapes: Integers, surface: int, middle: int) -> None:
    """Cut along the line of symmetry, and along the chamfer's slope from line `middle` down to line `surface`."""
    for i in range(1, cells.shape[0] - 1):
        for j in range(1, cells.shape[1] - 1):
            if j > i or (j > surface and i + j > 2 * middle + 1):
                cells[i, j] = 0.0
            elif j == i:
                shapes[i, j] = SHAPE.below_rising
            elif j > surface and i + j == 2 * middle + 1:
                shapes[i, j] = SHAPE.below_falling


@allocating_part
def lay_out(design: Floats, fineness: Floats) -> tuple[Floats, Floats, Floats, Integers, Floats]:
    """Return the lines, cells, shapes and boxes of the half corner. There are no cells if it cannot be resolved."""
    regions, boxes = _rectangles(design)
    thickness = design[IN.wall] + design[IN.outside] + design[IN.inside] + design[IN.pad] + design[IN.chamfer]
    size = min(thickness, LARGEST_SIZE)
    tolerance, none, no_shapes = MERGED * size, np.zeros((0, 0)), np.zeros((0, 0), np.int64)
    lopsided = thickness > 100.0 * design[IN.leg] or design[IN.leg] > FARTHEST * size
    if lopsided or loses_a_layer(regions, tolerance, size):
        return fineness, fineness, none, no_shapes, boxes
    # The regions come in mirrored pairs, so one set of lines serves both axes.
    edges = lay_lines(regions, boxes, int(REGION.x0), tolerance)
    for row in range(len(regions)):
        regions[row, REGION.y0], regions[row, REGION.y1] = regions[row ^ 1, REGION.x0], regions[row ^ 1, REGION.x1]
    boxes[AIR.room, BOX.y0] = boxes[AIR.room, BOX.x0]
    boxes[AIR.outdoors, BOX.y1] = edges[nearest(edges, boxes[AIR.outdoors, BOX.y1])]
    plan = plan_of(regions, boxes, edges, edges)
    sizes, resolved = _sizes(plan, design[IN.inside], size, fineness)
    inner = locate(edges, boxes[AIR.room, BOX.x0])
    toe = nearest(edges, design[IN.inside] + design[IN.chamfer])
    for row in range(2):
        sizes[row, toe] *= SURFACE_REFINEMENT[row]
    x = _mirrored_lines(edges, sizes, inner, toe, fineness, tolerance)
    middle = nearest(x, 0.5 * (edges[inner] + edges[toe]))
    y = x[: middle + 1]
    if not resolved or x.size * y.size > MOST_CELLS:
        return x, y, none, no_shapes, boxes
    cells = refined_cells(edges, edges, plan.cells, x, y)
    shapes, surface = np.zeros(cells.shape, np.int64), nearest(x, edges[inner])
    _cut_to_half(cells, shapes, surface, middle)
    boxes[AIR.room, BOX.x0] = boxes[AIR.room, BOX.y0] = x[surface]
    return x, y, cells, shapes, boxes
