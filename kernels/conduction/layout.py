"""A section on the coarsest grid that holds it: one line for each edge of its rectangles."""

import math
from typing import NamedTuple

import numpy as np

from kernels.conduction.rows import BOX, NO_BOX, REGION
from kernels.jit import Floats, Integers
from kernels.linking import allocating_part, part


class Plan(NamedTuple):
    xs: Floats
    ys: Floats
    cells: Floats  # as from `_paint`
    boxes: Floats
    tops: Integers  # the box that acts on the top of each cell
    rights: Integers  # and on its right side


@part
def locate(lines: Floats, position: float) -> int:
    """Return how many of the rising lines lie below the position."""
    low, high = 0, lines.size
    while low < high:
        middle = (low + high) // 2
        if lines[middle] < position:
            low = middle + 1
        else:
            high = middle
    return low


@part
def nearest(lines: Floats, position: float) -> int:
    above = min(locate(lines, position), lines.size - 1)
    return above - 1 if above and position - lines[above - 1] < lines[above] - position else above


@allocating_part
def lay_lines(regions: Floats, boxes: Floats, column: int, tolerance: float) -> Floats:
    """Return the rising lines of one axis, given by its first column. Move each edge onto its line.

    Edges move only once all lines are known, so that equal edges stay equal and none passes another.
    """
    lines, count = np.zeros(2 * (len(regions) + len(boxes))), 0
    for moving in (False, True):
        for row in range(len(regions) + len(boxes)):
            table, own = (regions, row) if row < len(regions) else (boxes, row - len(regions))
            for end in range(column, column + 2):
                position = table[own, end]
                place = locate(lines[:count], position - tolerance)
                if place < count and lines[place] <= position + tolerance:
                    table[own, end] = lines[nearest(lines[:count], position)] if moving else position
                elif row < len(regions) or 0 < place < count:  # a box may reach beyond the section
                    for later in range(count, place, -1):
                        lines[later] = lines[later - 1]
                    lines[place] = position
                    count += 1
    return lines[:count]


@allocating_part
def _paint(regions: Floats, xs: Floats, ys: Floats) -> Floats:
    """Return each cell's conductivity, 0 if empty, within a rim of empty cells: cell (1, 1) starts at xs[0], ys[0]."""
    cells = np.zeros((xs.size + 1, ys.size + 1))
    for row in range(len(regions)):
        bottom, top = locate(ys, regions[row, REGION.y0]), locate(ys, regions[row, REGION.y1])
        for i in range(locate(xs, regions[row, REGION.x0]), locate(xs, regions[row, REGION.x1])):
            for j in range(bottom, top):
                cells[i + 1, j + 1] = regions[row, REGION.conductivity]
    return cells


@part
def loses_a_layer(regions: Floats, tolerance: float, size: float) -> bool:
    """Say whether a rectangle thin enough to be merged away conducts so well or so badly that it would be missed."""
    least, most = math.inf, 0.0
    for row in range(len(regions)):
        least, most = min(least, regions[row, REGION.conductivity]), max(most, regions[row, REGION.conductivity])
    for row in range(len(regions)):
        width, height = (
            regions[row, REGION.x1] - regions[row, REGION.x0],
            regions[row, REGION.y1] - regions[row, REGION.y0],
        )
        contrast = max(most / regions[row, REGION.conductivity], regions[row, REGION.conductivity] / least)
        if min(width, height) <= 2.0 * tolerance and min(width, height) * contrast > 1e-4 * size:
            return True
    return False


@part
def box_at(boxes: Floats, x0: float, x1: float, y0: float, y1: float) -> int:
    """Return the last box that holds this piece of outline."""
    for row in range(len(boxes) - 1, -1, -1):
        if (
            boxes[row, BOX.x0] <= x0
            and x1 <= boxes[row, BOX.x1]
            and boxes[row, BOX.y0] <= y0
            and y1 <= boxes[row, BOX.y1]
        ):
            return row
    return NO_BOX


@allocating_part
def plan_of(regions: Floats, boxes: Floats, xs: Floats, ys: Floats) -> Plan:
    cells = _paint(regions, xs, ys)
    tops, rights = np.zeros(cells.shape, np.int64), np.zeros(cells.shape, np.int64)
    for i in range(xs.size + 1):
        for j in range(ys.size + 1):
            tops[i, j] = rights[i, j] = NO_BOX
            if j < ys.size and (cells[i, j] > 0.0) != (cells[i, j + 1] > 0.0):
                tops[i, j] = box_at(boxes, xs[i - 1], xs[i], ys[j], ys[j])
            if i < xs.size and (cells[i, j] > 0.0) != (cells[i + 1, j] > 0.0):
                rights[i, j] = box_at(boxes, xs[i], xs[i], ys[j - 1], ys[j])
    return Plan(xs, ys, cells, boxes, tops, rights)


@allocating_part
def loose_cell(plan: Plan) -> tuple[int, int]:
    """Return a filled cell that no chain of shared sides joins to a boundary, or (0, 0)."""
    cells, tops, rights = plan.cells, plan.tops, plan.rights
    reached, waiting, count = np.zeros(cells.shape, np.int64), np.zeros((cells.size, 2), np.int64), 0
    for i in range(1, cells.shape[0] - 1):
        for j in range(1, cells.shape[1] - 1):
            if cells[i, j] > 0.0 and max(max(tops[i, j], tops[i, j - 1]), max(rights[i, j], rights[i - 1, j])) > NO_BOX:
                reached[i, j], waiting[count, 0], waiting[count, 1] = 1, i, j
                count += 1
    while count:
        count -= 1
        i, j = waiting[count, 0], waiting[count, 1]
        for beside, above in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)):
            if cells[beside, above] > 0.0 and not reached[beside, above]:
                reached[beside, above], waiting[count, 0], waiting[count, 1] = 1, beside, above
                count += 1
    for i in range(1, cells.shape[0] - 1):
        for j in range(1, cells.shape[1] - 1):
            if cells[i, j] > 0.0 and not reached[i, j]:
                return i, j
    return 0, 0
