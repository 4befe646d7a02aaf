"""A register machine for users' arithmetic. A register is a row of a table, so each step is one loop over a batch.

Because expressions are data here, a new study compiles nothing.
"""

import math

import numpy as np

from kernels.jit import Floats, Integers, compiled, rows
from kernels.linking import part

OP = rows(
    "number add subtract multiply divide negate square abs min max sqrt excess holds power atan2 cos tan sin acos cosh "
    "exp log log10 asin atan sinh tanh floor ceil round"  # these last rise with their argument
)
# Rounding must not decide a limit that a design meets exactly, as 133/25 meets abs(ratio - 5.3) <= 0.02.
ROUNDING_SLACK = 1e-12


@compiled
def run_program(steps: Integers, numbers: Floats, table: Floats) -> None:
    """Run each step (operation, target row, first row, second row) on every column. NaN spreads through all."""
    count = table.shape[1]
    for step in range(steps.shape[0]):
        operation, target, a, b = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        if operation == OP.number:
            number = numbers[a]
            for j in range(count):
                table[target, j] = number
        elif operation == OP.add:
            for j in range(count):
                table[target, j] = table[a, j] + table[b, j]
        elif operation == OP.subtract:
            for j in range(count):
                table[target, j] = table[a, j] - table[b, j]
        elif operation == OP.multiply or operation == OP.square:
            for j in range(count):
                table[target, j] = table[a, j] * table[b, j]
        elif operation == OP.divide:
            for j in range(count):
                table[target, j] = table[a, j] / table[b, j]
        elif operation == OP.negate:
            for j in range(count):
                table[target, j] = -table[a, j]
        elif operation == OP.abs:
            for j in range(count):
                table[target, j] = abs(table[a, j])
        elif operation == OP.max:
            for j in range(count):
                x, y = table[a, j], table[b, j]
                table[target, j] = x if (x > y) | (x != x) else y
        elif operation == OP.excess:
            for j in range(count):
                x, y = table[a, j], table[b, j]
                # The last term makes an infinite side NaN: a value that does not exist meets no limit.
                table[target, j] = x - y - ROUNDING_SLACK * min(abs(x), abs(y)) + 0.0 * (x - y)
        else:
            for j in range(count):
                table[target, j] = apply_function(operation, table[a, j], table[b, j])


@part
def apply_function(operation: int, x: float, y: float) -> float:
    """Return one of the operations that have no loop of their own."""
    if x != x or y != y:
        return math.nan
    if operation == OP.min:
        return min(x, y)
    if operation == OP.sqrt:
        return math.sqrt(x)
    if operation == OP.holds:
        return 1.0 if x <= 0.0 else 0.0
    if operation == OP.power:
        return x**y
    if operation == OP.atan2:
        return math.atan2(x, y)
    if operation == OP.cos:
        return math.cos(x)
    if operation == OP.tan:
        return math.tan(x)
    if operation == OP.sin:
        return math.sin(x)
    if operation == OP.acos:
        return math.acos(x)
    if operation == OP.cosh:
        return math.cosh(x)
    if operation == OP.exp:
        return math.exp(x)
    if operation == OP.log:
        return math.log(x)
    if operation == OP.log10:
        return math.log10(x)
    if operation == OP.asin:
        return math.asin(x)
    if operation == OP.atan:
        return math.atan(x)
    if operation == OP.sinh:
        return math.sinh(x)
    if operation == OP.tanh:
        return math.tanh(x)
    if operation == OP.floor:
        return np.floor(x)
    if operation == OP.ceil:
        return np.ceil(x)
    return np.rint(x)
