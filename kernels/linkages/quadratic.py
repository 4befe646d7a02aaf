"""A small convex quadratic programme: the least ½x·Hx + g·x in a box, with two further limits n·x ≤ room.

The primal active-set method, as in Nocedal and Wright, Numerical Optimization, section 16.5.
"""

import math

import numpy as np

from kernels.jit import Floats, inlined
from kernels.linking import part

MOST = 12  # unknowns
# The rows of a programme. H comes first; the column after a normal holds its room. x = 0 must be admissible.
GRADIENT, LOW, HIGH, STEP, NORMALS = MOST, MOST + 1, MOST + 2, MOST + 3, MOST + 4
_SOLVED, _HELD, _FACTOR = MOST + 6, MOST + 9, MOST + 10
_FREE, _AT_LOW, _AT_HIGH, _FIXED = 0.0, -1.0, 1.0, 2.0
MAX_CHANGES = 30


@inlined
def new_programme() -> Floats:
    return np.zeros((_FACTOR + MOST, MOST + 2))


@part
def _direction(work: Floats, size: int) -> tuple[float, float]:
    """Put the move to the least point within the held limits in row _SOLVED; return the two limits' multipliers."""
    for i in range(size):
        free = work[_HELD, i] == _FREE
        pull, one, other = -work[GRADIENT, i], work[NORMALS, i], work[NORMALS + 1, i]
        for k in range(size if free else 0):
            pull -= work[i, k] * work[STEP, k]
        for k in range(i + 1):  # Cholesky's factor, with its diagonal inverted; a held unknown gets zeros
            entry = work[i, k] if free else 0.0
            for m in range(k if free else 0):
                entry -= work[_FACTOR + i, m] * work[_FACTOR + k, m]
            if k < i:
                work[_FACTOR + i, k] = entry = entry * work[_FACTOR + k, k]
                pull -= entry * work[_SOLVED, k]
                one -= entry * work[_SOLVED + 1, k]
                other -= entry * work[_SOLVED + 2, k]
            else:
                work[_FACTOR + i, i] = 1.0 / math.sqrt(max(entry, 1e-14 * work[i, i])) if free else 0.0
        inverse = work[_FACTOR + i, i]
        work[_SOLVED, i] = pull * inverse
        work[_SOLVED + 1, i] = one * inverse * work[_HELD, MOST]
        work[_SOLVED + 2, i] = other * inverse * work[_HELD, MOST + 1]
    ones = others = 1e-150
    mixed = one = other = 0.0
    for i in range(size):
        ones += work[_SOLVED + 1, i] ** 2
        others += work[_SOLVED + 2, i] ** 2
        mixed += work[_SOLVED + 1, i] * work[_SOLVED + 2, i]
        one += work[_SOLVED + 1, i] * work[_SOLVED, i]
        other += work[_SOLVED + 2, i] * work[_SOLVED, i]
    second = (other - mixed / ones * one) / max(others - mixed * mixed / ones, 1e-14 * others)
    first = (one - mixed * second) / ones
    for i in range(size - 1, -1, -1):
        move = work[_SOLVED, i] - first * work[_SOLVED + 1, i] - second * work[_SOLVED + 2, i]
        for k in range(i + 1, size):
            move -= work[_FACTOR + k, i] * work[_SOLVED, k]
        work[_SOLVED, i] = move * work[_FACTOR + i, i]
    return first, second


@part
def minimise(work: Floats, size: int) -> None:
    """Put the solution in row STEP."""
    work[_HELD, MOST] = work[_HELD, MOST + 1] = _FREE
    for i in range(size):
        work[STEP, i], work[_HELD, i] = 0.0, _FREE
        if not (work[LOW, i] < work[HIGH, i] and work[i, i] > 0.0):
            work[_HELD, i] = _FIXED
        elif work[LOW if work[GRADIENT, i] > 0.0 else HIGH, i] == 0.0:
            work[_HELD, i] = _AT_LOW if work[GRADIENT, i] > 0.0 else _AT_HIGH
    for _ in range(MAX_CHANGES):
        first, second = _direction(work, size)
        share, change, state = 1.0, -1, _FREE
        for i in range(size):
            move = work[_SOLVED, i]
            gap = work[HIGH if move > 0.0 else LOW, i] - work[STEP, i]
            if abs(gap) < share * abs(move):
                share, change, state = abs(gap / move), i, _AT_HIGH if move > 0.0 else _AT_LOW
        for limit in range(2):
            move, gap = 0.0, work[NORMALS + limit, MOST]
            for i in range(size):
                move += work[NORMALS + limit, i] * work[_SOLVED, i]
                gap -= work[NORMALS + limit, i] * work[STEP, i]
            if work[_HELD, MOST + limit] == _FREE and max(gap, 0.0) < share * move:
                share, change, state = max(gap, 0.0) / move, MOST + limit, _AT_HIGH
        for i in range(size):
            work[STEP, i] += share * work[_SOLVED, i]
        if change < 0:  # the least point is reached; let go of the limit that pulls the wrong way most
            worst = 0.0
            for i in range(size):
                if abs(work[_HELD, i]) == 1.0:
                    slope = work[GRADIENT, i] + first * work[NORMALS, i] + second * work[NORMALS + 1, i]
                    for k in range(size):
                        slope += work[i, k] * work[STEP, k]
                    slope *= work[_HELD, i] / math.sqrt(work[i, i])
                    if slope > worst:
                        worst, change = slope, i
            if min(first, second) < 0.0:
                change = MOST + (second < first)
            if change < 0:
                return
        work[_HELD, change] = state
