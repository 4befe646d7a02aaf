"""From a graded grid to the elements of its equations, each on a leaf of the dissection.

Nodes form a lattice with two steps to a cell: node (m, n) has the number m·(2·rows + 1) + n. Most elements are whole
tiles. A tile with a sharp point contact has more nodes than the others, so its cells are elements of their own.
"""

import math

import numpy as np

from kernels.conduction.dissection import Elements
from kernels.conduction.elements import SHAPE, STAND_IN
from kernels.conduction.tiles import ABSENT, CELL_ROWS, INNER, NODES, RIM, TERMS, TILE
from kernels.jit import Floats, Integers
from kernels.lanes import WIDTH
from kernels.linking import allocating_part, part

LEAF = 2  # most tiles along a side of a leaf of the dissection
SPLIT_EXPONENT = 0.3  # a point contact with a lower α is too sharp for any grid
LINK_SHIFT = 1.2  # fitted to the checkerboard, which conducts as √(λ₁·λ₂) (Keller, 1964)


@allocating_part
def _leaves(columns: int, rows: int) -> tuple[Integers, int]:
    """Halve the tiles, always across their longer side. Tile (m, n) gets the leaf `bits[0, m] | bits[1, n]`."""
    bits, depth, across, up = np.zeros((2, max(columns, rows)), np.int64), 0, 0, 0
    while columns > LEAF << across or rows > LEAF << up:
        axis = 0 if columns << up >= rows << across else 1
        across, up, depth = across + 1 - axis, up + axis, depth + 1
        for tile in range(bits.shape[1]):
            bits[0, tile] = 2 * bits[0, tile] + ((tile << across) // columns % 2 if axis == 0 else 0)
            bits[1, tile] = 2 * bits[1, tile] + ((tile << up) // rows % 2 if axis == 1 else 0)
    return bits, depth


@part
def _contact(cells: Floats, i: int, j: int, side: int) -> float:
    """Return the conductance of a sharp point contact at a cell's upper left or right, within the innermost cells.

    It is -1 if there is none. Along the logarithm of the radius, the two cells that touch are a line with resistance,
    which leaks through the cells between.
    """
    first, second = cells[i, j], cells[i + 2 * side - 1, j + 1]
    between = cells[i + 2 * side - 1, j] + cells[i, j + 1]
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


@part
def _count(cells: Floats, twins: Integers, filled: Integers, contacts: Integers) -> int:
    """Count each tile's filled cells and point contacts, and number the twins. Return the number of nodes."""
    node_count = (2 * cells.shape[0] - 3) * (2 * cells.shape[1] - 3)
    for i in range(1, cells.shape[0] - 1):
        for j in range(1, cells.shape[1] - 1):
            filled[(i - 1) // TILE, (j - 1) // TILE] += cells[i, j] > 0.0
            for side in range(2 if cells[i, j] > cells[i, j + 1] else 0):
                if _contact(cells, i, j, side) >= 0.0:
                    twins[2 * i + side, j] = node_count
                    contacts[(i - 1) // TILE, (j - 1) // TILE] += 1
                    node_count += 1
    return node_count


@allocating_part
def elements_of(x: Floats, y: Floats, cells: Floats, shapes: Integers, twins: Integers) -> tuple[Elements, int]:
    """Return the elements and the number of nodes. Fill in the twins, each joined to its node by a link."""
    columns, rows = (x.size - 2) // TILE + 1, (y.size - 2) // TILE + 1
    filled, contacts = np.zeros((columns, rows), np.int64), np.zeros((columns, rows), np.int64)
    node_count, (bits, depth) = _count(cells, twins, filled, contacts), _leaves(columns, rows)
    starts, tiles = np.zeros((1 << depth) + 1, np.int64), 0
    for m in range(columns):
        for n in range(rows):
            whole = filled[m, n] > 0 and contacts[m, n] == 0
            starts[(bits[0, m] | bits[1, n]) + 1] += 1 if whole else filled[m, n] + contacts[m, n]
            tiles += whole
    for leaf in range(1 << depth):
        starts[leaf + 1] += starts[leaf]
    count, room = starts[-1], (tiles + WIDTH - 1) // WIDTH * WIDTH
    nodes, tile_nodes = np.empty((count, RIM), np.int64), np.empty((room, NODES), np.int64)
    nodes.fill(ABSENT)
    tile_nodes.fill(ABSENT)
    kinds, leaves = np.zeros(count, np.int64), np.zeros(count, np.int64)
    weights, tile_weights, tile = np.zeros((count, 2)), np.zeros(room * TILE * TILE * TERMS), 0
    for m in range(columns):
        for n in range(rows):
            leaf = bits[0, m] | bits[1, n]
            element = starts[leaf]
            for cell in range(TILE * TILE):
                i, j = TILE * m + cell // TILE + 1, TILE * n + cell % TILE + 1
                if i >= x.size or j >= y.size or cells[i, j] == 0.0:
                    continue
                aspect, shape = (y[j] - y[j - 1]) / (x[i] - x[i - 1]), shapes[i, j]
                if contacts[m, n]:
                    kinds[element] = shape
                    weights[element, 0], weights[element, 1] = cells[i, j] * aspect, cells[i, j] / aspect
                    element = _add_loose_cell(cells, twins, i, j, nodes, kinds, weights, element)
                    continue
                term = ((tile // WIDTH * TILE * TILE + cell) * TERMS + 2 * shape) * WIDTH + tile % WIDTH
                tile_weights[term], tile_weights[term + WIDTH] = cells[i, j] * aspect, cells[i, j] / aspect
                for local in range(9):
                    if STAND_IN[shape, local] == local:
                        node = (2 * i - 2 + local // 3) * (2 * y.size - 1) + 2 * j - 2 + local % 3
                        tile_nodes[tile, CELL_ROWS[cell, local]] = node
            if filled[m, n] and not contacts[m, n]:
                for row in range(nodes.shape[1]):
                    nodes[element, row] = tile_nodes[tile, INNER + row]
                kinds[element], element, tile = SHAPE.first_tile + tile, element + 1, tile + 1
            for each in range(starts[leaf], element):
                leaves[each] = (1 << depth) + leaf
            starts[leaf] = element
    return Elements(nodes, kinds, weights, leaves, depth, tile_nodes, tile_weights), node_count


@part
def _add_loose_cell(
    cells: Floats, twins: Integers, i: int, j: int, nodes: Integers, kinds: Integers, weights: Floats, element: int
) -> int:
    """Give a cell's element its nodes, add its links after it, and return the next element."""
    for local in range(9):
        nodes[element, local] = node_of(twins, i, j, STAND_IN[kinds[element], local])
    for side in range(2):
        if twins[2 * i + side, j]:
            element += 1
            for local in range(9):
                nodes[element, local] = twins[2 * i + side, j]
            nodes[element, 1] = 2 * (i - 1 + side) * (2 * cells.shape[1] - 3) + 2 * j
            kinds[element], weights[element, 0] = SHAPE.link, _contact(cells, i, j, side)
    return element + 1
