"""The register machine on intervals: bounds on an expression over a whole box of designs.

A bound holds for every design of the box at which the expression exists. Rounding keeps the order of sums, products
and quotients, so their ends need no widening; library functions do.
"""

import math

from kernels.goal.program import OP, ROUNDING_SLACK, apply_function
from kernels.jit import Floats, Integers
from kernels.linking import part

_LIBRARY_ERROR = 1e-14


@part
def bound_program(steps: Integers, numbers: Floats, low: Floats, high: Floats) -> None:
    for step in range(steps.shape[0]):
        operation, target, a, b = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 3]
        for j in range(low.shape[1]):
            if operation == OP.number:
                least = most = numbers[a]
            else:
                least, most = _bound(operation, low[a, j], high[a, j], low[b, j], high[b, j])
            low[target, j] = least if least == least else -math.inf
            high[target, j] = most if most == most else math.inf


@part
def _bound(operation: int, x0: float, x1: float, y0: float, y1: float) -> tuple[float, float]:
    if not (x0 <= x1 and y0 <= y1):
        return -math.inf, math.inf
    if operation == OP.add:
        return x0 + y0, x1 + y1
    if operation == OP.subtract:
        return x0 - y1, x1 - y0
    if operation == OP.excess:
        slack = 2.0 * ROUNDING_SLACK
        return x0 - y1 - slack * min(abs(x0), abs(y1)), x1 - y0
    if operation == OP.negate:
        return -x1, -x0
    if operation == OP.abs or operation == OP.square:
        least, most = max(x0, -x1, 0.0), max(-x0, x1)
        return (least, most) if operation == OP.abs else (least * least, most * most)
    if operation == OP.min:
        return min(x0, y0), min(x1, y1)
    if operation == OP.max:
        return max(x0, y0), max(x1, y1)
    if operation == OP.holds:
        return (1.0 if x1 <= 0.0 else 0.0), (1.0 if x0 <= 0.0 else 0.0)
    if operation == OP.multiply:
        return _hull(x0 * y0, x0 * y1, x1 * y0, x1 * y1)
    if operation == OP.divide:
        if y0 <= 0.0 <= y1:
            return -math.inf, math.inf
        return _hull(x0 / y0, x0 / y1, x1 / y0, x1 / y1)
    if operation == OP.sqrt and x1 < 0.0:  # it exists nowhere, so any bound holds
        return 0.0, 0.0
    if operation == OP.power and x0 > 0.0:
        least, most = _hull(x0**y0, x0**y1, x1**y0, x1**y1)
    elif operation == OP.sqrt or operation >= OP.exp or (x0 == x1 != 0.0 and y0 == y1):
        least, most = apply_function(operation, x0, y0), apply_function(operation, x1, y1)
    else:
        return -math.inf, math.inf
    return least - _LIBRARY_ERROR * abs(least), most + _LIBRARY_ERROR * abs(most)


@part
def _hull(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    if a != a or b != b or c != c or d != d:
        return -math.inf, math.inf
    return min(min(a, b), min(c, d)), max(max(a, b), max(c, d))
