"""Where a section's temperature is singular, and how small the cells there must be.

At a corner of materials or boundaries the temperature varies as (r/ℓ)^α, where ℓ is the distance to the next
feature. A first cell of ℓ·share^(1/α) holds that share of the variation there.
Sizes are continuous in the dimensions.
"""

import math

import numpy as np

from kernels.conduction.layout import Plan
from kernels.conduction.rows import BOX, FINENESS, FINEST, MM, NO_BOX
from kernels.jit import Floats, Integers, rows
from kernels.linking import allocating_part, part

SIZE = rows("near far")  # of the first cell at a line, for the fast and the slow growth
SHORTEST_REACH = 1e-4  # of the section's size; edges that nearly coincide call for nothing finer
RE_ENTRANT = 2.0 / 3.0  # α

# Round a vertex, anticlockwise from the upper right: four cells, and the boxes on the edges that follow each.
Cells = tuple[float, float, float, float]
Edges = tuple[int, int, int, int]


@part
def _around(plan: Plan, i: int, j: int) -> tuple[Cells, Edges]:
    cells, tops, rights = plan.cells, plan.tops, plan.rights
    return (
        (cells[i + 1, j + 1], cells[i, j + 1], cells[i, j], cells[i + 1, j]),
        (rights[i, j + 1], tops[i, j], rights[i, j], tops[i + 1, j]),
    )


@part
def _alike(boxes: Floats, first: int, second: int) -> bool:
    if first == NO_BOX or second == NO_BOX:
        return first == second
    same_air = boxes[first, BOX.deficit] == boxes[second, BOX.deficit]
    return same_air and boxes[first, BOX.resistance] == boxes[second, BOX.resistance]


@part
def _is_corner(boxes: Floats, cells: Cells, edges: Edges) -> bool:
    """No corner is where all runs straight through, or straight into a cut that passes no heat."""
    for k in range(4):
        after, opposite, before = (k + 1) % 4, (k + 2) % 4, (k + 3) % 4
        if cells[k] == cells[before] and cells[after] == cells[opposite] and _alike(boxes, edges[k], edges[opposite]):
            return False
        if cells[opposite] + cells[before] == 0.0 and edges[after] == NO_BOX and edges[before] == NO_BOX:
            return False
    return True


@part
def _distance_ahead(lines: Floats, cells: Floats, i: int, j: int, along_x: bool, way: int) -> float:
    """Return the distance from vertex (i, j) to the next change of material along a grid line."""
    line = start = i if along_x else j
    while 0 <= line + way < lines.size:
        line += way
        m, n = (line, j) if along_x else (i, line)
        beside, across = (cells[m + 1, n], cells[m, n + 1]) if along_x else (cells[m, n + 1], cells[m + 1, n])
        if cells[m, n] != beside or across != cells[m + 1, n + 1]:
            return abs(lines[line] - lines[start])
    return math.inf


@allocating_part
def find_corners(plan: Plan, size: float) -> tuple[Integers, Floats]:
    """Return each corner's vertex, and its reach ℓ: the distance to the nearest other corner or edge."""
    xs, ys = plan.xs, plan.ys
    corners, count = np.zeros((xs.size * ys.size + 1, 2), np.int64), 0
    for i in range(xs.size):
        for j in range(ys.size):
            around, edges = _around(plan, i, j)
            corners[count, 0], corners[count, 1] = i, j
            count += _is_corner(plan.boxes, around, edges)
    reaches = np.zeros(count)
    for corner in range(count):
        i, j, reach = corners[corner, 0], corners[corner, 1], math.inf
        for way in (-1, 1):
            for along_x in (True, False):
                reach = min(reach, _distance_ahead(xs if along_x else ys, plan.cells, i, j, along_x, way))
            other = corner + way  # corners rise in x
            while 0 <= other < count and abs(xs[corners[other, 0]] - xs[i]) < reach:
                reach = min(reach, max(abs(xs[corners[other, 0]] - xs[i]), abs(ys[corners[other, 1]] - ys[j])))
                other += way
        reaches[corner] = max(reach, SHORTEST_REACH * size)
    return corners, reaches


@part
def _contact_exponent(ratio: float) -> float:
    """Return α where good conductors meet at a point, between ones `ratio` times as good (Kellogg, 1974)."""
    return 4.0 / math.pi * math.atan(math.sqrt(ratio))


@part
def _material_exponent(cells: Cells) -> float:
    exponent, filled = 1.0, 0
    for k in range(4):
        filled += cells[k] > 0.0
        between = cells[(k + 1) % 4] + cells[(k + 3) % 4]
        if cells[k] > 0.0 and cells[(k + 2) % 4] > 0.0 and between > 0.0:
            exponent = min(exponent, _contact_exponent(0.25 * (between / cells[k] + between / cells[(k + 2) % 4])))
    return min(exponent, RE_ENTRANT) if filled > 2 else 1.0


@part
def _surface_exponent(boxes: Floats, cells: Cells, edges: Edges, k: int) -> tuple[float, float, int]:
    """Return α as seen from beyond the surface film of edge k, the conductivity under it, and the box that it meets."""
    way = 1 if cells[k] == 0.0 else 3  # through the material, to the edge where the outline goes on
    first = (k + 1) % 4 if way == 1 else k
    last, filled, best = first, 1, cells[first]
    while cells[(last + way) % 4] > 0.0:
        last = (last + way) % 4
        filled, best = filled + 1, max(best, cells[last])
    met = edges[last if way == 1 else (last + 3) % 4]
    if met != NO_BOX and boxes[met, BOX.deficit] != boxes[edges[k], BOX.deficit]:
        return 0.0, cells[first], met
    held = cells[first]
    if met != NO_BOX and boxes[met, BOX.resistance] == 0.0:
        held = max(held, cells[last])
    wedge = min(1.0, (2.0 if _alike(boxes, met, edges[k]) else 1.0) / filled)
    return wedge * _contact_exponent(held / best), cells[first], met


@part
def _first_cell(reach: float, share: float, variation: float, exponent: float) -> float:
    # A coarse grid shows too little of the variation at the sharpest corners.
    ratio = share / max(variation, min((0.6 - exponent) / 0.3, 1.0))
    return reach * (ratio if ratio >= 1.0 else ratio ** (1.0 / max(exponent, 1e-3)))


@allocating_part
def cell_sizes(
    plan: Plan, corners: Integers, reaches: Floats, variations: Floats, size: float, fineness: Floats
) -> tuple[Floats, Floats, bool, bool]:
    """Size the cells, given by how much the deficit varies within each corner's reach.

    Return the SIZE at each line in x and in y; whether that resolves every corner; and whether the heat flow is
    finite, which it is not where the warmest fixed temperature meets another.
    """
    boxes, x_sizes, y_sizes = plan.boxes, np.zeros((2, plan.xs.size)), np.zeros((2, plan.ys.size))
    x_sizes.fill(1e3 * size)
    y_sizes.fill(1e3 * size)
    finest, resolved, finite = FINEST * size, True, True
    for corner in range(reaches.size):
        i, j, reach = corners[corner, 0], corners[corner, 1], reaches[corner]
        around, edges = _around(plan, i, j)
        for k in range(-1, 4):  # the materials, then each surface
            if k < 0:
                exponent, film = _material_exponent(around), 0.0
            elif edges[k] == NO_BOX:
                continue
            else:
                exponent, conductivity, met = _surface_exponent(boxes, around, edges, k)
                resistance = boxes[edges[k], BOX.resistance]
                film = fineness[FINENESS.film] * conductivity * resistance / MM
                if exponent > 0.0:
                    resolved &= film > finest or (finest / reach) ** (2.0 * exponent) < 0.02
                elif resistance + boxes[met, BOX.resistance] == 0.0:
                    finite &= boxes[met, BOX.deficit] * boxes[edges[k], BOX.deficit] != 0.0
                else:
                    resolved &= film > finest or boxes[met, BOX.resistance] > resistance
            for row in range(2):
                share = fineness[FINENESS.near if row == SIZE.near else FINENESS.far]
                cell = max(_first_cell(reach, share, variations[corner], exponent), max(film, finest))
                x_sizes[row, i], y_sizes[row, j] = min(x_sizes[row, i], cell), min(y_sizes[row, j], cell)
    return x_sizes, y_sizes, resolved, finite
