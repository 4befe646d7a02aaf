"""Grid lines between a section's edges, graded so that results are continuous in its dimensions.

The wanted cell size rises linearly away from each edge. An interval thus wants some fractional number of cells. It
gets the whole ones and one part of a cell, which is born with no width: a line never appears with a jump.
"""

import math

import numpy as np

from kernels.conduction.corners import SIZE
from kernels.jit import Floats
from kernels.linking import allocating_part, part

FAST_GROWTH = math.log(5.0)
THINNEST_PART = 1e-3  # of a cell; dropping less changes a result by a thousandth of the grid's error


@part
def spread_sizes(edges: Floats, sizes: Floats, growth: float) -> None:
    """Lower each edge's sizes to what the other edges want there."""
    for row in range(2):
        slope = FAST_GROWTH if row == SIZE.near else math.log(growth)
        for k in range(1, edges.size):
            sizes[row, k] = min(sizes[row, k], sizes[row, k - 1] + slope * (edges[k] - edges[k - 1]))
        for k in range(edges.size - 2, -1, -1):
            sizes[row, k] = min(sizes[row, k], sizes[row, k + 1] + slope * (edges[k + 1] - edges[k]))


@part
def _cells_within(depth: float, near: float, far: float, slow: float) -> float:
    """Count the cells up to a depth from an edge, where the size is the lesser of a fast and a slow line."""
    bend = min(max((far - near) / (FAST_GROWTH - slow), 0.0), depth)
    return (
        math.log1p(FAST_GROWTH * bend / near) / FAST_GROWTH
        + math.log1p(slow * (depth - bend) / (far + slow * bend)) / slow
    )


@part
def _depth_of(cells: float, near: float, far: float, slow: float) -> float:
    """Invert `_cells_within`."""
    bend = max((far - near) / (FAST_GROWTH - slow), 0.0)
    fast_cells = math.log1p(FAST_GROWTH * bend / near) / FAST_GROWTH
    if cells <= fast_cells:
        return near * math.expm1(FAST_GROWTH * cells) / FAST_GROWTH
    return bend + (far + slow * bend) * math.expm1(slow * (cells - fast_cells)) / slow


@part
def _crest(sizes: Floats, k: int, length: float, slow: float) -> float:
    """Return the depth in interval k at which the size that rises from its start meets the one from its end."""
    crest = 0.0
    for rising in range(2):
        up, crossing = FAST_GROWTH if rising == SIZE.near else slow, length
        for falling in range(2):
            down = FAST_GROWTH if falling == SIZE.near else slow
            crossing = min(crossing, (sizes[falling, k + 1] + down * length - sizes[rising, k]) / (up + down))
        crest = max(crest, crossing)
    return crest


@allocating_part
def graded_lines(edges: Floats, sizes: Floats, growth: float) -> Floats:
    """Return the edges with the lines between them."""
    spread_sizes(edges, sizes, growth)
    slow, wanted, room = math.log(growth), np.zeros((2, edges.size)), 1
    for k in range(edges.size - 1):
        length = edges[k + 1] - edges[k]
        crest = _crest(sizes, k, length, slow)
        wanted[0, k] = _cells_within(crest, sizes[SIZE.near, k], sizes[SIZE.far, k], slow)
        wanted[1, k] = wanted[0, k] + _cells_within(
            length - crest, sizes[SIZE.near, k + 1], sizes[SIZE.far, k + 1], slow
        )
        room += int(wanted[1, k]) + 1
    lines, count = np.zeros(room), 1
    lines[0] = edges[0]
    for k in range(edges.size - 1):
        whole = int(wanted[1, k])
        fraction = wanted[1, k] - whole
        for line in range(whole):
            if line == whole // 2 and fraction < THINNEST_PART:
                continue
            cells = line + (1.0 if line < whole // 2 else fraction)
            if cells <= wanted[0, k]:
                lines[count] = edges[k] + _depth_of(cells, sizes[SIZE.near, k], sizes[SIZE.far, k], slow)
            else:
                depth = _depth_of(wanted[1, k] - cells, sizes[SIZE.near, k + 1], sizes[SIZE.far, k + 1], slow)
                lines[count] = edges[k + 1] - depth
            count += 1
        lines[count] = edges[k + 1]
        count += 1
    return lines[:count]
