"""Trees to steps for `kernels.goal.program.run_program`."""

from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kernels.goal.program import OP
from kernels.jit import Floats, Integers
from optimizer._expressions.tree import Call, Comparison, Node

EQUALITY_TOLERANCE = 1e-9  # relative; absolute against a plain 0
_JUST_ABOVE_ZERO = 1e-300


class Margin(NamedTuple):
    """The rows of a comparison. A gradient method needs the smooth parts, of which `row` is the worst."""

    row: int  # at most 0 when it holds
    inequalities: list[int]  # each at most 0
    equalities: list[int]  # each 0


class Assembler:
    """Builds one program. `rows` says where each name is in the table; its registers start at `first_free_row`."""

    def __init__(self, rows: Mapping[str, int], first_free_row: int) -> None:
        self._rows = rows
        self._first_free_row = first_free_row
        self._targets: dict[tuple[int, int, int], int] = {}  # a step that is asked for twice is run once
        self._numbers: dict[float, int] = {}

    @property
    def height(self) -> int:
        """Return how many rows the table needs."""
        return self._first_free_row + len(self._targets)

    @property
    def steps(self) -> Integers:
        steps = [(operation, target, a, b) for (operation, a, b), target in self._targets.items()]
        return np.array(steps, np.int64).reshape(-1, 4)

    @property
    def numbers(self) -> Floats:
        return np.array(list(self._numbers), np.float64)

    def value(self, node: Node) -> int:
        """Add the steps that compute a tree, and return the row of its value."""
        if isinstance(node, str):
            return self._rows[node]
        if isinstance(node, Comparison):
            return self._step(OP.holds, self.margin(node).row)
        if not isinstance(node, Call):
            index = self._numbers.setdefault(node, len(self._numbers))
            return self._step(OP.number, index)
        if node.function == "power" and node.arguments[1] == 2.0:
            return self._step(OP.square, self.value(node.arguments[0]))
        operation, operands = getattr(OP, node.function), [self.value(argument) for argument in node.arguments]
        return self._step(operation, *operands) if len(operands) == 1 else self._fold(operation, operands)

    def margin(self, comparison: Comparison) -> Margin:
        margins, inequalities, equalities = [], [], []
        for (left, right), relation in zip(pairwise(comparison.operands), comparison.relations, strict=True):
            if relation in ("==", "!="):
                difference, miss = self._equality(left, right)
                margins.append(miss if relation == "==" else self._opposite(miss))
                equalities += [difference] if relation == "==" else []
                continue
            lesser, greater = (left, right) if relation[0] == "<" else (right, left)
            pieces = [self._at_most(a, b, strict="=" not in relation) for a, b in _smooth_pairs(lesser, greater)]
            margins += pieces
            inequalities += pieces
        return Margin(self._fold(OP.max, margins), inequalities, equalities)

    def exists(self, row: int) -> int:
        """Return the row of a margin that is -1 where this row is finite, and else NaN."""
        return self._step(OP.add, self._step(OP.subtract, row, row), self.value(-1.0))

    def _at_most(self, lesser: Node, greater: Node, strict: bool) -> int:
        a, b = self.value(lesser), self.value(greater)
        if strict:
            return self._opposite(self._scaled(self._step(OP.excess, b, a), lesser, greater))
        return self._scaled(self._step(OP.excess, a, b), lesser, greater)

    def _equality(self, left: Node, right: Node) -> tuple[int, int]:
        difference = self._step(OP.subtract, self.value(left), self.value(right))
        size = self.value(1.0) if 0.0 in (left, right) else self._larger_size(left, right)
        allowed = self._step(OP.multiply, size, self.value(EQUALITY_TOLERANCE))
        miss = self._step(OP.subtract, self._step(OP.abs, difference), allowed)
        return self._scaled(difference, left, right), self._scaled(miss, left, right)

    def _opposite(self, margin: int) -> int:
        return self._step(OP.subtract, self.value(_JUST_ABOVE_ZERO), margin)

    def _scaled(self, row: int, left: Node, right: Node) -> int:
        """Make a difference relative: to the side that is a number, or else to the larger side, but at least 1."""
        for side in (right, left):
            if isinstance(side, float):
                return row if abs(side) in (0.0, 1.0) else self._step(OP.divide, row, self.value(abs(side)))
        return self._step(OP.divide, row, self._step(OP.max, self._larger_size(left, right), self.value(1.0)))

    def _larger_size(self, left: Node, right: Node) -> int:
        return self._step(OP.max, self._step(OP.abs, self.value(left)), self._step(OP.abs, self.value(right)))

    def _fold(self, operation: int, operands: list[int]) -> int:
        return reduce(lambda a, b: self._step(operation, a, b), operands)

    def _step(self, operation: int, a: int, b: int | None = None) -> int:
        return self._targets.setdefault((operation, a, a if b is None else b), self.height)


def _smooth_pairs(lesser: Node, greater: Node) -> Iterator[tuple[Node, Node]]:
    """Split lesser <= greater at its corners: abs(x) <= c is x <= c and -x <= c. Only one side, to stay small."""
    if isinstance(lesser, Call) and lesser.function in ("abs", "max"):
        yield from ((branch, greater) for branch in _branches(lesser))
    elif isinstance(greater, Call) and greater.function == "min":
        yield from ((lesser, branch) for branch in greater.arguments)
    else:
        yield lesser, greater


def _branches(node: Node) -> Iterator[Node]:
    """Yield the expressions of which this one is the greatest."""
    if isinstance(node, Call) and node.function == "max":
        for argument in node.arguments:
            yield from _branches(argument)
    elif isinstance(node, Call) and node.function == "abs":
        yield from (node.arguments[0], Call("negate", node.arguments))
    else:
        yield node
