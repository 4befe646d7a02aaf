"""A graded grid's surfaces, and the temperatures and heat flows of its solution."""

import math
from typing import NamedTuple

import numpy as np

from kernels.conduction.assembly import elements_of, node_of
from kernels.conduction.dissection import solve
from kernels.conduction.elements import HAS_SIDE, SHAPE, SIDES
from kernels.conduction.layout import box_at, locate
from kernels.conduction.rows import BOX, MM, NO_BOX
from kernels.jit import Floats, Integers
from kernels.linking import allocating_part, part

LEAST_RESISTANCE = 1e-30  # m²·K/W; stands for a fixed temperature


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
def _faces(
    x: Floats, y: Floats, cells: Floats, shapes: Integers, twins: Integers, boxes: Floats
) -> tuple[Integers, Floats]:
    """Return the sides that a boundary acts on: three nodes and the box; and x and y at the first and last node."""
    faces, ends, count = np.empty((4 * cells.size, 4), np.int64), np.empty((4 * cells.size, 4)), 0
    for i in range(1, x.size):
        for j in range(1, y.size):
            buried = min(min(cells[i - 1, j], cells[i + 1, j]), min(cells[i, j - 1], cells[i, j + 1])) > 0.0
            for side in range(0 if cells[i, j] == 0.0 or (buried and shapes[i, j] == SHAPE.whole) else 5):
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
        if deficit > coldest[0] or coldest[0] < 0.0:  # a face counts even if rounding has spoilt its deficit
            coldest[0] = min(max(deficit, 0.0), 1.0)
            coldest[1] = ends[face, 0] + along * (ends[face, 2] - ends[face, 0])
            coldest[2] = ends[face, 1] + along * (ends[face, 3] - ends[face, 1])
    return flow


@allocating_part
def conduct(x: Floats, y: Floats, cells: Floats, shapes: Integers, boxes: Floats, resistances: Floats) -> Solution:
    """Solve a graded grid once for each row of `resistances`, which has a column for each box."""
    twins = np.zeros((2 * cells.shape[0], cells.shape[1]), np.int64)
    elements, node_count = elements_of(x, y, cells, shapes, twins)
    faces, ends = _faces(x, y, cells, shapes, twins, boxes)
    cases = len(resistances)
    films, loads = np.zeros((cases, node_count)), np.zeros((cases, node_count))
    for case in range(cases):
        for face in range(len(faces)):
            for point in range(3):
                film = _film(ends, face, point, resistances[case, faces[face, 3]])
                films[case, faces[face, point]] += film
                loads[case, faces[face, point]] += film * boxes[faces[face, 3], BOX.deficit]
    deficits, rounding = solve(elements, films, loads)
    flows, coldest = np.zeros(cases), np.zeros((cases, 3))
    for case in range(cases):
        flows[case] = _read_warm_side(faces, ends, boxes, resistances[case], deficits[case], coldest[case])
    return Solution(deficits, twins, flows, coldest, rounding)
