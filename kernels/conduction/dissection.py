"""A direct solver for element equations: multifrontal LDLᵀ, ordered by nested dissection (George, 1973).

The elements hang on the leaves of a binary tree, numbered as a heap. Each branch has a dense front, which holds the
nodes that it shares with the rest, and eliminates those that it no longer shares.

A front's row is its upper triangle, then two right-hand sides, padded to whole lanes. The second right-hand side
has the exact solution 1, and so measures the rounding error. What lands below the diagonal is never read.
Indices in the inner loops are unsigned, which spares Numba's test for a negative one.
"""

import math
from typing import NamedTuple

import numpy as np

from kernels.conduction.elements import SHAPE, STIFFNESS
from kernels.conduction.tiles import ABSENT, NODES, RIM, RIM_START, ROOM, condense, expand
from kernels.jit import Floats, Integers, rows
from kernels.lanes import WIDTH, load, spread, store, total
from kernels.linking import allocating_part, part

FRONT = rows("first size pivots stride factor room")  # `first`, `factor` and `room` are offsets
NODE_BITS = 32  # a key is a node, under the height at which it is eliminated: so pivots sort first
NODE_MASK = (1 << NODE_BITS) - 1
BLOCK = 4  # rows that are updated together

# glibc hands freed memory back to the system until it has once freed a large block. Fetching a solve's arrays anew
# would take longer than the solve.
np.empty(4_000_000)


class Elements(NamedTuple):
    nodes: Integers  # by element, in order of leaves: nine nodes or a tile's rim, and ABSENT for the rest
    kinds: Integers  # a SHAPE
    weights: Floats  # of the stiffness in x and y, for an element that is no tile
    leaves: Integers
    depth: int
    tile_nodes: Integers  # by tile, up to whole lanes
    tile_weights: Floats


@allocating_part
def _scratch(size: int) -> Floats:
    """Return room, not cleared, that starts on a cache line."""
    room = np.empty(size + WIDTH)
    return room[-(np.int64(room.ctypes.data) // 8) % WIDTH :]


@allocating_part
def _heights(elements: Integers, leaves: Integers, node_count: int) -> Integers:
    """Return the height of the lowest branch that holds all of each node's elements."""
    first, heights = np.zeros(node_count, np.int64), np.zeros(node_count, np.int64)
    for element in range(len(elements)):
        for local in range(elements.shape[1]):
            node = elements[element, local]
            if node != ABSENT:
                first[node] = first[node] or leaves[element]
                while (first[node] ^ leaves[element]) >> heights[node]:
                    heights[node] += 1
    return heights


@allocating_part
def _plan(elements: Integers, leaves: Integers, depth: int, node_count: int) -> tuple[Integers, Integers, int, int]:
    """Return the table of fronts, their sorted keys, and the room that the factors and the fronts need."""
    heights, seen = _heights(elements, leaves, node_count), np.zeros(node_count, np.int64)
    fronts, members = np.zeros((2 << depth, 6), np.int64), np.empty(elements.size * (depth + 1), np.int64)
    keys = np.empty(node_count, np.int64)
    element = end = factor_room = front_room = 0
    for height in range(depth + 1):
        largest = 0
        for front in range(1 << depth - height, 2 << depth - height):
            first = end
            while height == 0 and element < len(elements) and leaves[element] == front:
                for local in range(elements.shape[1]):
                    node = elements[element, local]
                    if node != ABSENT and seen[node] != front:
                        seen[node], keys[end - first] = front, heights[node] << NODE_BITS | node
                        end += 1
                element += 1
            for own in range(end - first):  # counting has no branches, and beats a sort of so few
                place = first
                for other in range(end - first):
                    place += keys[np.uint64(other)] < keys[own]
                members[place] = keys[own]
            if height:
                end = _merge(fronts, members, front, int(end))
            pivots = 0
            while first + pivots < end and members[first + pivots] >> NODE_BITS == height:
                pivots += 1
            stride = (end - first + 2 + WIDTH - 1) // WIDTH * WIDTH
            fronts[front, FRONT.first], fronts[front, FRONT.size] = first, end - first
            fronts[front, FRONT.pivots], fronts[front, FRONT.stride] = pivots, stride
            fronts[front, FRONT.factor] = factor_room
            factor_room += pivots * stride
            largest = max(largest, (end - first + BLOCK) * stride)
        for front in range(1 << depth - height, 2 << depth - height):  # two fronts of a height are alive at a time
            fronts[front, FRONT.room] = front_room + front % 2 * largest
        front_room += 2 * largest
    return fronts, members, factor_room + WIDTH, front_room


@part
def _merge(fronts: Integers, members: Integers, front: int, end: int) -> int:
    """Append the sorted union of what the two children left, and return the new end."""
    left, right = fronts[2 * front, FRONT.first], fronts[2 * front + 1, FRONT.first]
    left_end, right_end = left + fronts[2 * front, FRONT.size], right + fronts[2 * front + 1, FRONT.size]
    left, right = left + fronts[2 * front, FRONT.pivots], right + fronts[2 * front + 1, FRONT.pivots]
    while left < left_end or right < right_end:
        from_left = members[left] if left < left_end else 1 << 62
        from_right = members[right] if right < right_end else 1 << 62
        members[end] = min(from_left, from_right)
        left, right, end = left + (from_left <= from_right), right + (from_right <= from_left), end + 1
    return end


@part
def eliminate(room: Floats, factors: Floats, fronts: Integers, front: int) -> None:
    """Factorise a front's pivot rows, and leave the Schur complement in the others."""
    at, factor = fronts[front, FRONT.room], fronts[front, FRONT.factor]
    pivots, stride = fronts[front, FRONT.pivots], fronts[front, FRONT.stride]
    for top in range(0, fronts[front, FRONT.size], BLOCK):
        known, start = min(top, pivots), top // WIDTH * WIDTH
        for column in range(start, stride, WIDTH):
            here = at + top * stride + column
            a, b = load(room, here), load(room, here + stride)
            c, d = load(room, here + 2 * stride), load(room, here + 3 * stride)
            for earlier in range(known):
                above, weight = load(room, at + earlier * stride + column), factor + earlier * stride + top
                a, b = a - factors[np.uint64(weight)] * above, b - factors[np.uint64(weight + 1)] * above
                c, d = c - factors[np.uint64(weight + 2)] * above, d - factors[np.uint64(weight + 3)] * above
            store(room, here, a)
            store(room, here + stride, b)
            store(room, here + 2 * stride, c)
            store(room, here + 3 * stride, d)
        for pivot in range(top, min(top + BLOCK, pivots)):
            row = at + pivot * stride
            inverse = 1.0 / room[np.uint64(row + pivot)]
            for column in range(start, stride, WIDTH):
                store(factors, factor + pivot * stride + column, inverse * load(room, row + column))
            for later in range(pivot + 1, top + BLOCK):
                ratio, below = room[np.uint64(row + later)] * inverse, at + later * stride
                for column in range(start, stride, WIDTH):
                    store(room, below + column, load(room, below + column) - ratio * load(room, row + column))


@part
def _open_front(
    room: Floats, fronts: Integers, members: Integers, front: int, films: Floats, loads: Floats, where: Integers
) -> None:
    """Clear a front, enter its pivots' surface terms, and note `where` each of its nodes is."""
    first, size = fronts[front, FRONT.first], fronts[front, FRONT.size]
    at, stride = fronts[front, FRONT.room], fronts[front, FRONT.stride]
    for column in range(0, stride, WIDTH):
        for row in range(min(column + WIDTH, size + BLOCK)):
            store(room, at + row * stride + column, spread(0.0))
    for row in range(size):
        node = members[first + row] & NODE_MASK
        where[node] = row
        if row < fronts[front, FRONT.pivots]:
            room[at + row * stride + row] = room[at + row * stride + size + 1] = films[node]
            room[at + row * stride + size] = loads[node]


@part
def _add_element(
    room: Floats, fronts: Integers, front: int, places: Integers, shape: int, in_x: float, in_y: float
) -> None:
    kind = np.uint64(shape)
    for a in range(9):
        target = fronts[front, FRONT.room] + places[a] * fronts[front, FRONT.stride]
        for b in range(9):
            room[np.uint64(target + places[b])] += in_x * STIFFNESS[kind, 0, a, b] + in_y * STIFFNESS[kind, 1, a, b]


@part
def _add_tile(room: Floats, fronts: Integers, front: int, places: Integers, entries: Floats, tile: int) -> None:
    """Add what a tile leaves on its rim. It is not sorted as the front is, so an entry may have to be mirrored."""
    at, size, stride = fronts[front, FRONT.room], fronts[front, FRONT.size], fronts[front, FRONT.stride]
    places[RIM], places[RIM + 1] = size, size + 1
    source = tile // WIDTH * ROOM + RIM_START * WIDTH + tile % WIDTH
    for row in range(RIM):
        own = places[row]
        for column in range(row, RIM + 2 if own != ABSENT else row):
            other = max(places[np.uint64(column)], 0)  # an absent node adds 0, so anywhere will do
            target = at + min(own, other) * stride + max(own, other)
            room[np.uint64(target)] += entries[np.uint64(source + column * WIDTH)]
        source += (RIM + 1 - row) * WIDTH


@part
def _add_child(
    room: Floats, fronts: Integers, members: Integers, child: int, where: Integers, places: Integers
) -> None:
    """Add a child's Schur complement to its parent. Both are sorted alike, so upper triangles match."""
    size, pivots, parent = fronts[child, FRONT.size], fronts[child, FRONT.pivots], child // 2
    for row in range(pivots, size):
        places[row] = where[members[fronts[child, FRONT.first] + row] & NODE_MASK]
    places[size], places[size + 1] = fronts[parent, FRONT.size], fronts[parent, FRONT.size] + 1
    for row in range(pivots, size):
        source = fronts[child, FRONT.room] + row * fronts[child, FRONT.stride]
        target = fronts[parent, FRONT.room] + places[row] * fronts[parent, FRONT.stride]
        for column in range(row, size + 2):
            room[np.uint64(target + places[np.uint64(column)])] += room[np.uint64(source + column)]


@part
def _substitute(
    factors: Floats, fronts: Integers, members: Integers, values: Floats, ones: Floats, own: Floats, own_ones: Floats
) -> float:
    """Solve from the root down, and return the greatest error in the solution that should be 1."""
    rounding = 0.0
    for front in range(1, len(fronts)):
        first, size, pivots = fronts[front, FRONT.first], fronts[front, FRONT.size], fronts[front, FRONT.pivots]
        stride = fronts[front, FRONT.stride]
        for row in range(stride):
            node = members[first + row] & NODE_MASK if pivots <= row < size else -1
            own[row], own_ones[row] = (values[node], ones[node]) if node >= 0 else (0.0, 0.0)
        for pivot in range(pivots - 1, -1, -1):
            row = fronts[front, FRONT.factor] + pivot * stride
            known = known_ones = spread(0.0)
            for column in range(stride - WIDTH, pivot // WIDTH * WIDTH - 1, -WIDTH):
                known += load(factors, row + column) * load(own, column)
                known_ones += load(factors, row + column) * load(own_ones, column)
            node = members[first + pivot] & NODE_MASK
            values[node] = own[pivot] = factors[row + size] - total(known)
            ones[node] = own_ones[pivot] = factors[row + size + 1] - total(known_ones)
            error = abs(ones[node] - 1.0)
            rounding = max(rounding, error if error < 1.0 else math.inf)
    return rounding


@allocating_part
def solve(elements: Elements, films: Floats, loads: Floats) -> tuple[Floats, float]:
    """Solve each case of (Σ elements + diag(films))·u = loads. Return the solutions and the worst rounding error."""
    nodes, kinds, weights, leaves, depth, tile_nodes, tile_weights = elements
    node_count = films.shape[1]
    fronts, members, factor_room, front_room = _plan(nodes, leaves, depth, node_count)
    factors, room, entries = _scratch(factor_room), _scratch(front_room), _scratch(len(tile_nodes) // WIDTH * ROOM)
    own, own_ones = _scratch(node_count + 2 * NODES * WIDTH), _scratch(node_count + 2 * WIDTH)
    values, ones = np.zeros(films.shape), np.empty(node_count)
    where, places, rounding = np.empty(node_count, np.int64), np.empty(node_count + RIM, np.int64), 0.0
    for case in range(len(films)):
        condense(entries, tile_nodes, tile_weights, films[case], loads[case])
        element, front = 0, 1 << depth
        while True:
            _open_front(room, fronts, members, front, films[case], loads[case], where)
            while element < len(nodes) and leaves[element] == front:
                for local in range(nodes.shape[1]):
                    places[local] = ABSENT if nodes[element, local] == ABSENT else where[nodes[element, local]]
                if kinds[element] >= SHAPE.first_tile:
                    _add_tile(room, fronts, front, places, entries, kinds[element] - SHAPE.first_tile)
                else:
                    _add_element(room, fronts, front, places, kinds[element], weights[element, 0], weights[element, 1])
                element += 1
            if front < 1 << depth:
                for child in range(2 * front, 2 * front + 2):
                    _add_child(room, fronts, members, child, where, places)
            eliminate(room, factors, fronts, front)
            if front == 1:
                break
            # After a right child comes its parent; after a left one, the first leaf of its sibling.
            if front % 2:
                front //= 2
            else:
                front += 1
                while front < 1 << depth:
                    front *= 2
        on_rims = _substitute(factors, fronts, members, values[case], ones, own, own_ones)
        inside = expand(entries, tile_nodes, values[case], ones, own)
        rounding = max(rounding, max(on_rims, inside))
    return values, rounding
