"""Tiles of 4 × 4 cells, condensed onto their rims, eight tiles at a time.

Three nodes in four lie inside a tile. Every tile is dissected alike, so the pattern of its LDLᵀ is worked out once,
here, and each lane follows it for a tile of its own. A tile's rows are its INNER nodes, in the order of their
elimination, and then its RIM. A row's entries are its diagonal, the columns to the right that fill, and two
right-hand sides: the loads, and the one whose solution is 1. A node that no filled cell has is ABSENT; its row is zero.
"""

import itertools
import math

import numpy as np

from kernels.conduction.elements import SHAPE, STIFFNESS
from kernels.jit import Floats, Integers
from kernels.lanes import WIDTH, larger, load, spread, store, total
from kernels.linking import part

TILE = 4  # cells along a side
NODES, INNER = (2 * TILE + 1) ** 2, (2 * TILE - 1) ** 2
RIM = NODES - INNER
ABSENT = -1
TERMS = 2 * SHAPE.link  # weights of a cell: in x and in y, for each shape that a cell can have
LEAST_PIVOT = 1e-300  # keeps an absent node's row at zero


def _dissected(left: int, right: int, bottom: int, top: int) -> list[list[tuple[int, int]]]:
    """List the nodes inside a box, cut by cut: those of its halves, then the cut between the two."""
    m, n = (left + right) // 2, (bottom + top) // 2
    if right - left == top - bottom == 2:
        return [[(m, n)]]
    if right - left > top - bottom:
        halves = _dissected(left, m, bottom, top) + _dissected(m, right, bottom, top)
        return [*halves, [(m, up) for up in range(bottom + 1, top)]]
    halves = _dissected(left, right, bottom, n) + _dissected(left, right, n, top)
    return [*halves, [(across, n) for across in range(left + 1, right)]]


def _cell_rows() -> Integers:
    """Return the row of each local node of each cell. Cell (i, j) of a tile has the number TILE·i + j."""
    rim = [node for node in itertools.product(range(2 * TILE + 1), repeat=2) if 0 in node or 2 * TILE in node]
    row = {node: number for number, node in enumerate(itertools.chain(*_ORDER, rim))}
    cells = itertools.product(range(TILE), repeat=2)
    return np.array([[row[2 * i + local // 3, 2 * j + local % 3] for local in range(9)] for i, j in cells])


def _pattern() -> tuple[Integers, Integers, Integers, Integers]:
    """Return where each row starts, each entry's column, the entries that cells add to, and those that pivots do."""
    filled = np.zeros((NODES, NODES + 2), bool)
    filled[:, NODES:] = filled[INNER:, INNER:] = filled[CELL_ROWS[:, :, None], CELL_ROWS[:, None, :]] = True
    updates = []
    for pivot in range(INNER):
        columns = pivot + 1 + np.flatnonzero(filled[pivot, pivot + 1 :])
        filled[np.ix_(columns[:-2], columns)] = True
        first, second = np.nonzero(columns[: _AHEAD[pivot] if _AHEAD[pivot] > 0 else -2, None] <= columns)
        updates.append((columns[first], columns[second]))
    filled = np.triu(filled)
    entry = filled.cumsum().reshape(filled.shape) - 1
    pairs = np.sort([CELL_ROWS[:, local] for local in _PAIRS], axis=0)
    targets = np.concatenate([entry[update] for update in updates])
    return np.append(entry.diagonal(), filled.sum()), np.nonzero(filled)[1], entry[pairs[0], pairs[1]], targets


_ORDER = _dissected(0, 2 * TILE, 0, 2 * TILE)
# The nodes of one cut have the same columns, so three of them update the rest in one pass. This is how many of its
# three still follow a pivot, or _ALONE.
_ALONE = -1
_AHEAD = np.array([ahead for cut in _ORDER for ahead in [2, 1, 0] * (len(cut) // 3) + [_ALONE] * (len(cut) % 3)])
_PAIRS = np.triu_indices(9)
_PAIR_STIFFNESS = np.ascontiguousarray(STIFFNESS[:, :, _PAIRS[0], _PAIRS[1]]).reshape(-1, len(_PAIRS[0]))
CELL_ROWS = _cell_rows()
_STARTS, _COLUMNS, _CELL_ENTRIES, _TARGETS = (np.ascontiguousarray(table, np.uint16) for table in _pattern())
RIM_START = int(_STARTS[INNER])
ROOM = int(_STARTS[NODES]) * WIDTH  # for the entries of eight tiles


@part
def condense(entries: Floats, nodes: Integers, weights: Floats, films: Floats, loads: Floats) -> None:
    """Assemble the tiles and eliminate their inner nodes. Each inner row's diagonal is left inverted.

    `weights` run by group of eight tiles, cell, term and lane.
    """
    inner = nodes.shape[1] - RIM  # not a constant, or the compiler unrolls the loops at length
    for group in range(len(nodes) // WIDTH):
        at = group * ROOM
        for entry in range(at, at + ROOM, WIDTH):
            store(entries, entry, spread(0.0))
        for lane in range(WIDTH):
            for row in range(inner):
                node = nodes[group * WIDTH + lane, row]
                if node != ABSENT and films[node] != 0.0:
                    first, end = at + _STARTS[row] * WIDTH + lane, at + _STARTS[row + 1] * WIDTH + lane
                    entries[first] = entries[end - WIDTH] = films[node]
                    entries[end - 2 * WIDTH] = loads[node]
        for cell in range(TILE * TILE):
            for term in range(0, TERMS, 2):
                first = ((group * TILE * TILE + cell) * TERMS + term) * WIDTH
                in_x, in_y = load(weights, first), load(weights, first + WIDTH)
                if total(in_x + in_y) != 0.0:
                    for pair in range(_CELL_ENTRIES.shape[1]):
                        target = at + _CELL_ENTRIES[cell, pair] * WIDTH
                        stiffness = in_x * _PAIR_STIFFNESS[term, pair] + in_y * _PAIR_STIFFNESS[term + 1, pair]
                        store(entries, target, load(entries, target) + stiffness)
        _eliminate_inner(entries, at)


@part
def _eliminate_inner(entries: Floats, at: int) -> None:
    update = 0
    for pivot in range(INNER):
        first, end = at + _STARTS[pivot] * WIDTH, at + _STARTS[pivot + 1] * WIDTH
        inverse = 1.0 / larger(spread(LEAST_PIVOT), load(entries, first))
        store(entries, first, inverse)
        if _AHEAD[pivot] == 0:
            update = _update_by_three(entries, at, first, end, update)
            continue
        last = end - 2 * WIDTH if _AHEAD[pivot] == _ALONE else first + (_AHEAD[pivot] + 1) * WIDTH
        for left in range(first + WIDTH, last, WIDTH):
            ratio = inverse * load(entries, left)
            for right in range(left, end, WIDTH):
                target = at + _TARGETS[np.uint64(update)] * WIDTH
                store(entries, target, load(entries, target) - ratio * load(entries, right))
                update += 1


@part
def _update_by_three(entries: Floats, at: int, first: int, end: int, update: int) -> int:
    """Update by a row and the two before it, each of which is one entry longer than the next."""
    near, far = end - first, 2 * (end - first) + WIDTH  # back to the same column
    for left in range(first + WIDTH, end - 2 * WIDTH, WIDTH):
        a = load(entries, first) * load(entries, left)
        b = load(entries, first - near - WIDTH) * load(entries, left - near)
        c = load(entries, first - far - 2 * WIDTH) * load(entries, left - far)
        for right in range(left, end, WIDTH):
            target = at + _TARGETS[np.uint64(update)] * WIDTH
            rest = load(entries, target) - a * load(entries, right) - b * load(entries, right - near)
            store(entries, target, rest - c * load(entries, right - far))
            update += 1
    return update


@part
def expand(entries: Floats, nodes: Integers, values: Floats, ones: Floats, own: Floats) -> float:
    """Solve for the inner nodes, given the rims. Return the greatest error in the solution that should be 1."""
    rounding, own_ones, inner = 0.0, NODES * WIDTH, nodes.shape[1] - RIM
    for group in range(len(nodes) // WIDTH):
        at = group * ROOM
        for place in range(inner * WIDTH, nodes.shape[1] * WIDTH):
            node = nodes[group * WIDTH + place % WIDTH, place // WIDTH]
            own[place], own[own_ones + place] = (0.0, 0.0) if node == ABSENT else (values[node], ones[node])
        for row in range(inner - 1, -1, -1):
            first, last = np.int64(_STARTS[row]), _STARTS[row + 1] - 2
            value, one = load(entries, at + last * WIDTH), load(entries, at + (last + 1) * WIDTH)
            for entry in range(last - 1, first, -1):
                factor, place = load(entries, at + entry * WIDTH), _COLUMNS[np.uint64(entry)] * WIDTH
                value, one = value - factor * load(own, place), one - factor * load(own, own_ones + place)
            store(own, row * WIDTH, value * load(entries, at + first * WIDTH))
            store(own, own_ones + row * WIDTH, one * load(entries, at + first * WIDTH))
        for place in range(inner * WIDTH):
            node = nodes[group * WIDTH + place % WIDTH, place // WIDTH]
            if node != ABSENT:
                values[node], error = own[place], abs(own[own_ones + place] - 1.0)
                if not error <= rounding:
                    rounding = error if error < 1.0 else math.inf
    return rounding
