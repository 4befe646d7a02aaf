"""Where a section's temperature is singular, and how small the cells there must be.

At a corner of materials or boundaries the temperature varies as (r/ℓ)^α, where ℓ is the distance to the next
feature. A first cell of ℓ·share^(1/α) holds that share of the variation. Sizes are continuous in the dimensions.
"""

import math

import numpy as np

from kernels.conduction.rows import BOX, FINENESS, FINEST, MM, NO_BOX
from kernels.jit import Floats, Integers, rows
from kernels.linking import allocating_part, part

SIZE = rows("near far")  # of the first cell at a line, for the fast and the slow growth
SHORTEST_REACH = 1e-4  # of the section's size; edges that nearly coincide call for nothing finer
REMOTENESS = 0.4  # details smaller than this share of their distance from the results are not resolved
RE_ENTRANT = 2.0 / 3.0  # α

# Round a vertex, anticlockwise from the upper right: four cells, and the boxes on the edges that follow each.
Cells = tuple[float, float, float, float]
Edges = tuple[int, int, int, int]


@part
def _around(cells: Floats, tops: Integers, rights: Integers, i: int, j: int) -> tuple[Cells, Edges]:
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


@allocating_part
def _reaches(xs: Floats, ys: Floats, cells: Floats, corners: Integers, count: int) -> Floats:
    """Return each corner's distance to the nearest other corner, or edge straight ahead. Corners rise in x."""
    reaches = np.zeros(count)
    for corner in range(count):
        i, j, reach = corners[corner, 0], corners[corner, 1], math.inf
        for way in (-1, 1):
            for m in range(i + way, xs.size if way > 0 else -1, way):
                if cells[m, j] != cells[m + 1, j] or cells[m, j + 1] != cells[m + 1, j + 1]:
                    reach = min(reach, abs(xs[m] - xs[i]))
                    break
            for n in range(j + way, ys.size if way > 0 else -1, way):
                if cells[i, n] != cells[i, n + 1] or cells[i + 1, n] != cells[i + 1, n + 1]:
                    reach = min(reach, abs(ys[n] - ys[j]))
                    break
            for other in range(corner + way, count if way > 0 else -1, way):
                across = abs(xs[corners[other, 0]] - xs[i])
                if across >= reach:
                    break
                reach = min(reach, max(across, abs(ys[corners[other, 1]] - ys[j])))
        reaches[corner] = reach
    return reaches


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


@allocating_part
def cell_sizes(
    boxes: Floats,
    xs: Floats,
    ys: Floats,
    cells: Floats,
    tops: Integers,
    rights: Integers,
    size: float,
    fineness: Floats,
    focus: float,
) -> tuple[Floats, Floats, bool, bool]:
    """Return the SIZE of cells at each line in x and in y; whether that resolves every corner; and whether the heat
    flow is finite, which it is not where the warmest fixed temperature meets another.

    Temperatures need only be accurate where both x and y reach `focus`.
    """
    corners, count = np.zeros((xs.size * ys.size, 2), np.int64), 0
    for i in range(xs.size):
        for j in range(ys.size):
            around, edges = _around(cells, tops, rights, i, j)
            corners[count, 0], corners[count, 1] = i, j
            count += _is_corner(boxes, around, edges)
    reaches = _reaches(xs, ys, cells, corners, count)
    x_sizes, y_sizes = np.zeros((2, xs.size)), np.zeros((2, ys.size))
    x_sizes.fill(1e3 * size)
    y_sizes.fill(1e3 * size)
    finest, resolved, finite = FINEST * size, True, True
    for corner in range(count):
        i, j = corners[corner, 0], corners[corner, 1]
        reach = max(reaches[corner], max(SHORTEST_REACH * size, REMOTENESS * (focus - min(xs[i], ys[j]))))
        around, edges = _around(cells, tops, rights, i, j)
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
                cell = max(reach * share ** (1.0 / max(exponent, 1e-3)), max(film, finest))
                x_sizes[row, i], y_sizes[row, j] = min(x_sizes[row, i], cell), min(y_sizes[row, j], cell)
    return x_sizes, y_sizes, resolved, finite
