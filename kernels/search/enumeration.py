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
    cutoff = front[0, 0] if front.shape[1] == 1 and len(front) else math.inf
    at, filled, recent = 0, 0, 0
    block, samples = np.empty(BLOCK, np.int64), np.empty(BLOCK, np.bool_)
    while first < end and filled + BLOCK <= len(kept):
        count = min(BLOCK, end - first)
        table = np.empty((setup.height, count))
        for j in range(count):
            block[j] = numbers[first + j] if len(numbers) else first + j
        at = _write_digits(setup.variables, block[:count], at, digits, counts, table)
        call(setup.score, (setup, kept[:0], np.int64(POINTS.index), table))

        # Most blocks hold nothing of interest, which one vectorised pass can tell.
        violations, leading, notable = table[setup.violation_row], table[sources[min(setup.objectives, 1)]], 0
        for j in range(count):
            samples[j] = ((block[j] + 1) * 0x5851F42D4C957F2D >> 16) & sampled == 0
            feasible = violations[j] == 0.0
            notable += samples[j] | (feasible & (leading[j] <= cutoff)) | (~feasible & (violations[j] < nearest))
        for j in range(count if notable else 0):
            wanted = violations[j] == 0.0 or violations[j] < nearest
            if violations[j] == 0.0:
                # Neighbours tend to lose to the same design, so the last winner goes first.
                for _ in range(len(front)):
                    if _dominates(front, recent, table, sources, j):
                        wanted = False
                        break
                    recent = recent + 1 if recent + 1 < len(front) else 0
            if wanted or samples[j]:
                kept[filled, 0], kept[filled, 1] = first + j, samples[j]
                for i in range(len(sources)):
                    kept[filled, 2 + i] = table[sources[i], j]
                filled += 1
        first += count
    return first, filled


@part
def _write_digits(
    variables: Floats, numbers: Integers, at: int, digits: Integers, counts: Integers, table: Floats
) -> int:
    """Write each point's digits into the variables' rows. `digits` are those of point `at`; return where they end."""
    j, last = 0, len(digits) - 1
    unbroken = numbers[-1] - numbers[0] == len(numbers) - 1
    while j < len(numbers) and last >= 0:
        _advance(digits, counts, numbers[j] - at)
        at = numbers[j]
        # Consecutive points differ in their last digit alone, until that wraps.
        run = min(counts[last] - digits[last], len(numbers) - j) if unbroken else 1
        for i in range(len(digits)):
            row, digit, rise = table[int(variables[i, VARIABLE.row]), j:], digits[i], int(i == last)
            for k in range(run):
                row[k] = digit + rise * k
        j += run
    return at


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
