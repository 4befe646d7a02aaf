"""Branch and bound over boxes of a finite space: which points might be feasible, without evaluating any."""

import math

import numpy as np

from kernels.calling import call
from kernels.goal.intervals import bound_program
from kernels.goal.setup import SCALE, VARIABLE, Setup
from kernels.jit import Floats, Integers, compiled
from kernels.linking import allocating_part, part

_BATCH = 128


@compiled
def sieve(setup: Setup, bound: int, boxes: Integers, smallest: int, survivors: Integers) -> int:
    """Write the numbers of the points that no bound rules out, unsorted, and return how many; -1 if they do not fit.

    A box is a row: its least digits, then its greatest. One of at most `smallest` points is not split further.
    `bound` is the address of the model's own bounds, or 0.
    """
    size = len(setup.variables)
    # Depth first, a batch at a time: each of at most 64 + size halvings adds one batch.
    stack = np.empty((len(boxes) + _BATCH * (66 + size), 2 * size), np.int64)
    batch = np.empty((_BATCH, 2 * size), np.int64)
    for top in range(len(boxes)):
        for i in range(2 * size):
            stack[top, i] = boxes[top, i]
    top, found = len(boxes), 0
    while top > 0:
        count = min(top, _BATCH)
        top -= count
        for j in range(count):
            for i in range(2 * size):
                batch[j, i] = stack[top + j, i]
        possible = _screen(setup, bound, batch[:count])
        for j in range(count):
            if possible[j] == 0.0:
                continue
            volume, widest = 1, 0
            for i in range(size):
                volume *= batch[j, size + i] - batch[j, i] + 1
                if batch[j, size + i] - batch[j, i] > batch[j, size + widest] - batch[j, widest]:
                    widest = i
            if volume <= smallest:
                if found + volume > len(survivors):
                    return -1
                for point in range(volume):
                    survivors[found + point] = _number(setup.variables, batch, j, point)
                found += volume
                continue
            for i in range(2 * size):
                stack[top, i] = stack[top + 1, i] = batch[j, i]
            middle = (batch[j, widest] + batch[j, size + widest]) // 2
            stack[top, size + widest], stack[top + 1, widest] = middle, middle + 1
            top += 2
    return found


@allocating_part
def _screen(setup: Setup, bound: int, boxes: Integers) -> Floats:
    """Return 0 for each box that holds no feasible design, and else 1."""
    count, size = len(boxes), len(setup.variables)
    low, high, possible = np.empty((setup.height, count)), np.empty((setup.height, count)), np.empty(count)
    for row in range(setup.first_margin):
        least = setup.fixed[row] if row < setup.first_output else -math.inf
        most = setup.fixed[row] if row < setup.first_output else math.inf
        for j in range(count):
            low[row, j], high[row, j] = least, most
    for i in range(size):
        row = int(setup.variables[i, VARIABLE.row])
        for j in range(count):
            low[row, j], high[row, j] = _values(setup.variables, setup.options, i, boxes[j, i], boxes[j, size + i])
    for j in range(count):
        possible[j] = 1.0
    if bound:
        outputs, margins = setup.first_output, setup.first_margin
        call(
            bound,
            (low[:outputs], high[:outputs], setup.constants, low[outputs:margins], high[outputs:margins], possible),
        )
    bound_program(setup.steps[: setup.part_steps], setup.numbers, low, high)
    for row in setup.constraint_rows[: setup.part_constraints]:
        if row > setup.violation_row:  # a requirement, not a condition
            for j in range(count):
                possible[j] = 0.0 if low[row, j] > 0.0 else possible[j]
    return possible


@part
def _values(variables: Floats, options: Floats, i: int, first: int, last: int) -> tuple[float, float]:
    """Return the least and the greatest value of a variable between two of its digits, as `score` computes them."""
    origin, stride = variables[i, VARIABLE.origin], variables[i, VARIABLE.stride]
    if variables[i, VARIABLE.scale] != SCALE.listed:
        divisor, high = variables[i, VARIABLE.divisor], variables[i, VARIABLE.high]
        return min((origin + first * stride) / divisor, high), min((origin + last * stride) / divisor, high)
    least, most = math.inf, -math.inf
    for option in range(int(origin) + first, int(origin) + last + 1):
        least, most = min(least, options[option]), max(most, options[option])
    return least, most


@part
def _number(variables: Floats, boxes: Integers, j: int, point: int) -> int:
    """Return the number in the whole space of a box's own point."""
    size = len(variables)
    number, place = 0, 1
    for i in range(size - 1, -1, -1):
        digit, width = boxes[j, i], boxes[j, size + i] - boxes[j, i] + 1
        if width > 1:
            digit, point = digit + point % width, point // width
        number += digit * place
        place *= int(variables[i, VARIABLE.count])
    return number
