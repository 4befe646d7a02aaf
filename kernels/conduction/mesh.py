"""From a graded grid to elements and surfaces, and from their solution to temperatures and heat flows.

Nodes form a lattice with two steps to a cell: node (m, n) has the number m·(2·rows + 1) + n.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.conduction.dissection import solve
from kernels.conduction.elements import HAS_SIDE, SHAPE, SIDES, STAND_IN
from kernels.conduction.layout import box_at, locate
from kernels.conduction.rows import BOX, MM, NO_BOX
from kernels.jit import Floats, Integers
from kernels.linking import allocating_part, part

LEAF = 3  # most cells along a side of a leaf of the dissection
LEAST_RESISTANCE = 1e-30  # m²·K/W; stands for a fixed temperature
SPLIT_EXPONENT = 0.3  # a point contact with a lower α is too sharp for any grid
LINK_SHIFT = 1.2  # fitted to the checkerboard, which conducts as √(λ₁·λ₂) (Keller, 1964)


class Solution(NamedTuple):
    deficits: Floats  # by case and node
    twins: Integers  # by cell: the nodes at its upper left and right, which a point contact gives it for its own
    flows: Floats  # by case: in through the warmest boundaries, in W/(m·K)
    coldest: Floats  # by case: the greatest deficit on them, and its x and y; -1 if they touch nothing
    rounding: float


@allocating_part
def refined_cells(xs: Floats, ys: Floats, cells: Floats, x: Floats, y: Floats) -> Floats:
    """Carry conductivities over to a finer grid. Both have a rim of empty cells."""
    fine = np.zeros((x.size + 1, y.size + 1))
    for j in range(1, y.size):
        row, column = locate(ys, 0.5 * (y[j - 1] + y[j])), 1
        for i in range(1, x.size):
            while xs[column] < 0.5 * (x[i - 1] + x[i]):
                column += 1
            fine[i, j] = cells[column, row]
    return fine


@allocating_part
def _leaves(columns: int, rows: int) -> tuple[Integers, int]:
    """Halve the grid, always across its longer side. Cell (i, j) gets the leaf `bits[0, i] | bits[1, j]`."""
    bits, depth, across, up = np.zeros((2, max(columns, rows) + 1), np.int64), 0, 0, 0
    while columns > LEAF << across or rows > LEAF << up:
        axis = 0 if columns << up >= rows << across else 1
        across, up, depth = across + 1 - axis, up + axis, depth + 1
        for cell in range(bits.shape[1] - 1):
            bits[0, cell + 1] = 2 * bits[0, cell + 1] + ((cell << across) // columns % 2 if axis == 0 else 0)
            bits[1, cell + 1] = 2 * bits[1, cell + 1] + ((cell << up) // rows % 2 if axis == 1 else 0)
    return bits, depth


@part
def _contact(first: float, second: float, between: float) -> float:
    """Return the conductance of a sharp point contact between two cells, within the innermost cells; else -1.

    Along the logarithm of the radius, the two are a line with resistance, which leaks through the cells between.
    """
    if min(first, second) <= between:
        return -1.0
    resistance, leak = 2.0 / math.pi * (1.0 / first + 1.0 / second), 2.0 / math.pi * between
    exponent = math.sqrt(resistance * leak)
    return math.sqrt(leak / resistance) / (1.0 - LINK_SHIFT * exponent) if exponent < SPLIT_EXPONENT else -1.0


@part
def node_of(twins: Integers, i: int, j: int, local: int) -> int:
    """Return a cell's node by its local number."""
    if (local == 2 or local == 8) and twins[2 * i + local // 8, j]:
        return twins[2 * i + local // 8, j]
    return (2 * i - 2 + local // 3) * (2 * twins.shape[1] - 3) + 2 * j - 2 + local % 3


@allocating_part
def _elements(
    x: Floats, y: Floats, cells: Floats, shapes: Integers, twins: Integers
) -> tuple[Integers, Integers, Floats, Integers, int, int]:
    """Return what `solve` takes, and the number of nodes. Fill in the twins, each joined to its node by a link."""
    bits, depth = _leaves(x.size - 1, y.size - 1)
    starts, links = np.zeros((1 << depth) + 1, np.int64), np.zeros(twins.shape)
    node_count = (2 * x.size - 1) * (2 * y.size - 1)
    for i in range(1, x.size):
        for j in range(1, y.size):
            if cells[i, j] > 0.0:
                starts[(bits[0, i] | bits[1, j]) + 1] += 1
                for side in range(2):
                    beside = i + 2 * side - 1
                    link = _contact(cells[i, j], cells[beside, j + 1], cells[beside, j] + cells[i, j + 1])
                    if link >= 0.0:
                        twins[2 * i + side, j], links[2 * i + side, j] = node_count, link
                        node_count += 1
                        starts[(bits[0, i] | bits[1, j]) + 1] += 1
    for leaf in range(1 << depth):
        starts[leaf + 1] += starts[leaf]
    count = starts[-1]
    elements, weights = np.zeros((count, 9), np.int64), np.zeros((count, 2))
    kinds, leaves = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for i in range(1, x.size):
        for j in range(1, y.size):
            leaf, aspect = bits[0, i] | bits[1, j], (y[j] - y[j - 1]) / (x[i] - x[i - 1])
            for side in range(-1, 2 if cells[i, j] > 0.0 else -1):  # the cell, then its links
                if side >= 0 and not twins[2 * i + side, j]:
                    continue
                element = starts[leaf]
                starts[leaf] += 1
                kinds[element], leaves[element] = shapes[i, j] if side < 0 else SHAPE.link, (1 << depth) + leaf
                for local in range(9):
                    own = STAND_IN[shapes[i, j], local] if side < 0 else 2 + 6 * side
                    elements[element, local] = node_of(twins, i, j, own)
                if side < 0:
                    weights[element, 0], weights[element, 1] = cells[i, j] * aspect, cells[i, j] / aspect
                else:
                    elements[element, 1] = (2 * (i - 1 + side)) * (2 * y.size - 1) + 2 * j
                    weights[element, 0] = links[2 * i + side, j]
    return elements, kinds, weights, leaves, depth, node_count


@allocating_part
def _faces(
    x: Floats, y: Floats, cells: Floats, shapes: Integers, twins: Integers, boxes: Floats
) -> tuple[Integers, Floats]:
    """Return the sides that a boundary acts on: three nodes and the box; and x and y at the first and last node."""
    faces, ends, count = np.empty((4 * cells.size, 4), np.int64), np.empty((4 * cells.size, 4)), 0
    for i in range(1, x.size):
        for j in range(1, y.size):
            for side in range(5 if cells[i, j] > 0.0 else 0):
                if not HAS_SIDE[shapes[i, j], side] or (
                    side < 4 and cells[i + SIDES[side, 3], j + SIDES[side, 4]] > 0.0
                ):
                    continue
                x0, y0 = x[i - 1 + SIDES[side, 0] // 6], y[j - 1 + SIDES[side, 0] % 3 // 2]
                x1, y1 = x[i - 1 + SIDES[side, 2] // 6], y[j - 1 + SIDES[side, 2] % 3 // 2]
                faces[count, 3] = box_at(boxes, x0, x1, min(y0, y1), max(y0, y1))
                ends[count, 0], ends[count, 1], ends[count, 2], ends[count, 3] = x0, y0, x1, y1
                for point in range(3):
                    faces[count, point] = node_of(twins, i, j, SIDES[side, point])
                count += faces[count, 3] != NO_BOX
    return faces[:count], ends


@part
def _film(ends: Floats, face: int, point: int, resistance: float) -> float:
    """Return the conductance from the air to one node of a face, by Simpson's rule."""
    length = math.sqrt((ends[face, 2] - ends[face, 0]) ** 2 + (ends[face, 3] - ends[face, 1]) ** 2) * MM
    return length * (4.0 if point == 1 else 1.0) / (6.0 * max(resistance, LEAST_RESISTANCE))


@part
def _read_warm_side(
    faces: Integers, ends: Floats, boxes: Floats, resistances: Floats, deficits: Floats, coldest: Floats
) -> float:
    """Return the flow in through the warmest boundaries, and find their coldest point."""
    flow, coldest[0] = 0.0, -1.0
    for face in range(len(faces)):
        if boxes[faces[face, 3], BOX.deficit] != 0.0:
            continue
        resistance = resistances[faces[face, 3]]
        for point in range(3):
            flow += _film(ends, face, point, resistance) * deficits[faces[face, point]]
        first, middle, last = deficits[faces[face, 0]], deficits[faces[face, 1]], deficits[faces[face, 2]]
        slope, bend = last - first, 2.0 * middle - first - last
        along = min(max(0.5 + 0.25 * slope / bend, 0.0), 1.0) if bend > 0.0 else 1.0 if slope > 0.0 else 0.0
        deficit = first + along * (slope + 2.0 * bend * (1.0 - along)) if resistance > 0.0 else 0.0
        if deficit > coldest[0]:
            coldest[0] = min(max(deficit, 0.0), 1.0)
            coldest[1] = ends[face, 0] + along * (ends[face, 2] - ends[face, 0])
            coldest[2] = ends[face, 1] + along * (ends[face, 3] - ends[face, 1])
    return flow


@allocating_part
def conduct(x: Floats, y: Floats, cells: Floats, shapes: Integers, boxes: Floats, resistances: Floats) -> Solution:
    """Solve a graded grid once for each row of `resistances`, which has a column for each box."""
    twins = np.zeros((2 * cells.shape[0], cells.shape[1]), np.int64)
    elements, kinds, weights, leaves, depth, node_count = _elements(x, y, cells, shapes, twins)
    faces, ends = _faces(x, y, cells, shapes, twins, boxes)
    cases = len(resistances)
    films, loads = np.zeros((cases, node_count)), np.zeros((cases, node_count))
    for case in range(cases):
        for face in range(len(faces)):
            for point in range(3):
                film = _film(ends, face, point, resistances[case, faces[face, 3]])
                films[case, faces[face, point]] += film
                loads[case, faces[face, point]] += film * boxes[faces[face, 3], BOX.deficit]
    deficits, rounding = solve(elements, kinds, weights, leaves, depth, films, loads)
    flows, coldest = np.zeros(cases), np.zeros((cases, 3))
    for case in range(cases):
        flows[case] = _read_warm_side(faces, ends, boxes, resistances[case], deficits[case], coldest[case])
    return Solution(deficits, twins, flows, coldest, rounding)
