"""The crank angles at which a closed curve passes nearest to its targets, in their order and within one turn.

Dynamic programming finds the best order among samples of the curve, which include each target's own nearest points.
Newton's method then settles the angles. Here an angle counts in the crank's own direction, so that they always rise.
"""

import math

import numpy as np

from kernels.jit import Floats
from kernels.linkages.joints import ANGLE, SPEED_X, SPEED_Y, X, Y, follow
from kernels.linkages.plane import DEGREE, TURN, as_int
from kernels.linkages.targets import TARGET
from kernels.linking import allocating_part, part

FEW_TARGETS = 64  # more of them pin the order down by themselves
NEAREST_PER_TARGET = 6
NEAREST_STEPS = 3
MAX_SETTLING_STEPS = 60
LONGEST_STEP = 2.0 * DEGREE
SETTLED = 1e-9  # rad; so short a step is taken on trust


@part
def keep_order(angles: Floats, weights: Floats, blocks: Floats) -> None:
    """Move to the nearest angles that rise and span at most a turn, by pooling neighbours that are out of order.

    `blocks` is scratch, with three rows.
    """
    top = -1
    for index in range(angles.size):
        mean, weight = angles[index], weights[index]
        while top >= 0 and blocks[0, top] > mean:
            mean += (blocks[0, top] - mean) * blocks[1, top] / (blocks[1, top] + weight)
            weight += blocks[1, top]
            top -= 1
        top += 1
        blocks[0, top], blocks[1, top], blocks[2, top] = mean, weight, index
    start = 0.5 * (blocks[0, 0] + blocks[0, top] - TURN)
    if start > blocks[0, 0]:  # the two ends meet, and are pooled too
        for _ in range(8):
            pull = weight = 0.0
            for block in range(top + 1):
                beyond = min(blocks[0, block] - start, 0.0) + max(blocks[0, block] - TURN - start, 0.0)
                pull += beyond * blocks[1, block]
                weight += blocks[1, block] if beyond != 0.0 else 0.0
            start += pull / weight if weight > 0.0 else 0.0
    block = 0
    for index in range(angles.size):
        block += index > blocks[2, block]
        angles[index] = min(max(blocks[0, block], start), start + TURN)


@part
def _insert(nodes: Floats, count: int, angle: float, x: float, y: float) -> None:
    while count > 0 and nodes[0, count - 1] > angle:
        for row in range(3):
            nodes[row, count] = nodes[row, count - 1]
        count -= 1
    nodes[0, count], nodes[1, count], nodes[2, count] = angle, x, y


@allocating_part
def _cheapest_order(nodes: Floats, count: int, table: Floats, angles: Floats) -> None:
    """Give each target a node. `nodes` holds angle, x and y over two turns, `count` of them in each.

    One pass finds the best rising choice that starts within a window of nodes and ends within a turn of the window's
    end. If that choice spans more than a turn, the window is split so that neither half admits it.
    """
    targets = angles.size
    costs, chosen = np.empty(2 * count), np.empty(targets)
    better = np.empty((targets, 2 * count), np.bool_)
    windows = np.empty((count + 1, 3))  # first node, last node, and a lower bound of the cost
    windows[0, 0], windows[0, 1], windows[0, 2] = 0, count - 1, 0.0
    waiting, least = 1, math.inf
    for target in range(targets):
        angles[target] = 0.0
    while waiting > 0:
        waiting -= 1
        if windows[waiting, 2] >= least:
            continue
        low, high = int(windows[waiting, 0]), int(windows[waiting, 1])
        size, xs, ys = high - low + count + 1, nodes[1, low:], nodes[2, low:]
        for node in range(size):
            costs[node] = 0.0 if node <= high - low else math.inf
        for target in range(targets):
            x, y, running, flags = table[TARGET.x, target], table[TARGET.y, target], math.inf, better[target]
            for node in range(size):
                cost = costs[node] + (xs[node] - x) ** 2 + (ys[node] - y) ** 2
                flags[node] = cost < running
                costs[node] = running = cost if cost < running else running
        bound = costs[size - 1]
        if not bound < least:
            continue
        node = size - 1
        for target in range(targets - 1, -1, -1):
            while node > 0 and not better[target, node]:
                node -= 1
            chosen[target] = low + node
        if chosen[targets - 1] - chosen[0] <= count:
            least = bound
            for target in range(targets):
                angles[target] = nodes[0, int(chosen[target])]
            continue
        middle = int(chosen[0] + chosen[targets - 1] - count) // 2
        windows[waiting, 1], windows[waiting, 2] = middle, bound
        windows[waiting + 1, 0], windows[waiting + 1, 1], windows[waiting + 1, 2] = middle + 1, high, bound
        waiting += 2


@part
def _newton_terms(track: Floats, at: int, x: float, y: float) -> tuple[float, float, float]:
    """Return a sample's squared distance from a target, and half its slope and its (positive) curvature by θ."""
    dx, dy = track[0, at] - x, track[1, at] - y
    speed, bend = track[2, at] ** 2 + track[3, at] ** 2, dx * track[4, at] + dy * track[5, at]
    return dx * dx + dy * dy, dx * track[2, at] + dy * track[3, at], max(speed + bend, 0.01 * speed) + 1e-300


@allocating_part
def nearest_in_order(joints: Floats, state: Floats, samples: int, table: Floats, sense: float, angles: Floats) -> None:
    """Find the crank angle for each of the first `angles.size` targets, from a state that `survey` has filled.

    `sense` is the crank's direction. The angles come back as θ, anticlockwise, so they fall if it is −1.
    """
    targets = angles.size
    room = NEAREST_PER_TARGET * targets if targets <= FEW_TARGETS else 0
    nodes = np.empty((3, 2 * (samples + room)))
    track, work = np.empty((8, targets + room)), np.empty((7, targets + room))
    trial, owners, weights, lows, highs = work[3], work[4], work[5], work[0], work[1]
    crank, curve = state[joints.shape[0]], state[joints.shape[0] - 1]
    count, found = as_int(0), as_int(0)
    for index in range(samples):
        at = index if sense > 0.0 else samples - 1 - index
        angle = crank[ANGLE + at] if sense > 0.0 else TURN - crank[ANGLE + at]
        if angle < TURN - 1e-12:
            _insert(nodes, count, angle, curve[X + at], curve[Y + at])
            count += 1
    for target in range(targets if room else 0):
        before = 0.0
        for at in range(samples):
            slope = (curve[X + at] - table[TARGET.x, target]) * curve[SPEED_X + at]
            slope += (curve[Y + at] - table[TARGET.y, target]) * curve[SPEED_Y + at]
            if before < 0.0 <= slope and found < room:
                lows[found], highs[found], owners[found] = crank[ANGLE + at - 1], crank[ANGLE + at], target
                trial[found] = lows[found] + (highs[found] - lows[found]) * before / (before - slope)
                found += 0.0 < highs[found] - lows[found] < 1.5 * DEGREE
            before = slope
    for step in range(NEAREST_STEPS):
        follow(joints, state, trial, found, track)
        for at in range(found if step < NEAREST_STEPS - 1 else 0):
            target = int(owners[at])
            _, slope, curvature = _newton_terms(track, at, table[TARGET.x, target], table[TARGET.y, target])
            trial[at] = min(max(trial[at] - slope / curvature, lows[at]), highs[at])
    for at in range(found):
        _insert(nodes, count, trial[at] if sense > 0.0 else TURN - trial[at], track[0, at], track[1, at])
        count += 1
    for node in range(count):
        nodes[0, count + node] = nodes[0, node] + TURN
        nodes[1, count + node], nodes[2, count + node] = nodes[1, node], nodes[2, node]
    _cheapest_order(nodes, count, table, angles)

    pulls, trial = work[6], work[3, :targets]
    least, caution = math.inf, 1.0
    for target in range(targets):
        trial[target] = angles[target] = sense * angles[target]
    for _ in range(MAX_SETTLING_STEPS):
        follow(joints, state, trial, targets, track)
        error = 0.0
        for target in range(targets):
            error += _newton_terms(track, target, table[TARGET.x, target], table[TARGET.y, target])[0]
        if error <= least:
            least, caution = error, max(1.0, 0.5 * caution)
            for target in range(targets):
                _, slope, curvature = _newton_terms(track, target, table[TARGET.x, target], table[TARGET.y, target])
                angles[target], pulls[target] = trial[target], sense * slope
                weights[target] = curvature
        elif least < math.inf:
            caution *= 4.0
        else:
            return
        for target in range(targets):
            weights[target] = max(weights[target], 1e-3 * abs(pulls[target]))
            trial[target] = sense * angles[target] - pulls[target] / (caution * weights[target])
        keep_order(trial, weights, work)
        longest = 0.0
        for target in range(targets):
            trial[target] = sense * trial[target] - angles[target]
            longest = max(longest, abs(trial[target]))
        for target in range(targets):
            trial[target] = angles[target] + trial[target] * min(1.0, LONGEST_STEP / (caution * longest + 1e-300))
            angles[target] = trial[target] if longest < SETTLED else angles[target]
        if longest < SETTLED:
            return
