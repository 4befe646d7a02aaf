"""Every point of a finite space. A point's number has a digit per variable, the last varying fastest."""

import math

import numpy as np

from kernels.calling import call
from kernels.goal.scoring import BLOCK
from kernels.goal.setup import POINTS, VARIABLE, Setup
from kernels.jit import Floats, Integers, compiled
from kernels.linking import part


@compiled
def scan(
    setup: Setup, first: int, end: int, numbers: Integers, front: Floats, nearest: float, sampled: int, kept: Floats
) -> tuple[int, int]:
    """Evaluate points `first` to `end` of `numbers`, or those numbers themselves if it is empty, until `kept` is full.

    A design is kept if it is feasible and no row of `front` dominates it, if its violation is below `nearest`, or if
    it is one of the samples, which are 1 in `sampled` + 1 (a power of two). Its row holds its position, whether it
    is a sample, and `Setup.record_rows`. Return the position reached and the rows filled.
    """
    size, sources = len(setup.variables), setup.record_rows
    digits, counts = np.zeros(size, np.int64), np.empty(size, np.int64)
    for i in range(size):
        counts[i] = int(setup.variables[i, VARIABLE.count])
    at, filled, recent = 0, 0, 0
    while first < end and filled + BLOCK <= len(kept):
        count = min(BLOCK, end - first)
        points, table = np.empty((count, size)), np.empty((setup.height, count))
        for j in range(count):
            number = numbers[first + j] if len(numbers) else first + j
            _advance(digits, counts, number - at)
            at = number
            for i in range(size):
                points[j, i] = digits[i]
        call(setup.score, (setup, points, np.int64(POINTS.index), table))

        for j in range(count):
            number = numbers[first + j] if len(numbers) else first + j
            sample = ((number + 1) * 0x5851F42D4C957F2D >> 16) & sampled == 0
            violation = table[setup.violation_row, j]
            wanted = violation == 0.0 or violation < nearest
            if violation == 0.0:
                # Neighbours tend to lose to the same design, so the last winner goes first.
                for _ in range(len(front)):
                    if _dominates(front, recent, table, sources, j):
                        wanted = False
                        break
                    recent = recent + 1 if recent + 1 < len(front) else 0
            if wanted or sample:
                kept[filled, 0], kept[filled, 1] = first + j, sample
                for i in range(len(sources)):
                    kept[filled, 2 + i] = table[sources[i], j]
                filled += 1
        first += count
    return first, filled


@part
def _advance(digits: Integers, counts: Integers, carry: int) -> None:
    for i in range(len(digits) - 1, -1, -1):
        digits[i] += carry
        if digits[i] < counts[i]:
            return
        carry, digits[i] = digits[i] // counts[i], digits[i] % counts[i]


@part
def _dominates(front: Floats, member: int, table: Floats, sources: Integers, j: int) -> bool:
    worst, best = -math.inf, math.inf
    for k in range(front.shape[1]):
        difference = front[member, k] - table[sources[1 + k], j]
        worst, best = max(worst, difference), min(best, difference)
    return worst <= 0.0 and best < 0.0
