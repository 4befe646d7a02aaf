"""A sweep's parts: how large they are, and their designs. Neither depends on who evaluates them."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from time import perf_counter

import numpy as np

from kernels.jit import Floats, Integers
from optimizer._study.designs import Designs
from optimizer._study.made_parts import common_part_count
from optimizer._study.problem import Problem
from optimizer._sweep.points import Points

MOST_POINTS_IN_PART = 1_000_000
_PART_SECONDS = 5.0  # what a killed worker loses
_FEWEST_PARTS = 64  # so that even a small sweep is shared out evenly
_MANY_PARTS = 20_000  # past this, parts grow: file systems and schedulers mind their number
_LONGEST_PART_SECONDS = 300.0
_PARTS_FOR_GUESS, _SHORTEST_PART_SECONDS = 1_000, 0.005
_BLOCK_SECONDS = 0.05  # between two looks at `stop`
_FIRST_BLOCK_SECONDS, _BLOCK_GROWTH = 2e-5, 64
_BLOCK_CELLS = 2**18  # stays in the processor's cache
_GROUP_CELLS = 2**21  # what a thread holds at once
_MOST_ROWS_IN_GROUP = 2**17
_KEPT_BYTES = 24 * 2**20


def point_cost(problem: Problem) -> float:
    """Return the rough seconds for one point. A sweep works out `pass_rate` even if the goal does not use it."""
    parts = common_part_count(problem.plan.kernel) if problem.study.tolerances else 0
    return problem.plan.kernel.cost * (1 + parts)


def part_size(points: int, cost: float, guessed: bool = False) -> int:
    """A `guessed` cost may be far too low, so such a sweep is cut finer, down to what is still worth a file."""
    size = max(_PART_SECONDS / cost, min(points / _MANY_PARTS, _LONGEST_PART_SECONDS / cost))
    if guessed:
        size = min(size, max(points / _PARTS_FOR_GUESS, _SHORTEST_PART_SECONDS / cost))
    return max(1, min(round(size), -(-points // _FEWEST_PARTS), MOST_POINTS_IN_PART))


def evaluate_points(
    problem: Problem, points: Points, numbers: Integers, stop: threading.Event | None = None
) -> Designs:
    """Return these points' designs, with the point numbers as their `trials`. Raises CancelledError on `stop`."""
    values = problem.from_unit(points.unit(numbers))
    # A built-in kernel's last digit may depend on a design's place in its batch, so its batches never go by the clock.
    by_clock = bool(problem.study.model.sources)
    block = max(1, int((_FIRST_BLOCK_SECONDS if by_clock else _BLOCK_SECONDS) / point_cost(problem)))
    first = 0
    tables: list[Floats] = []
    while first < len(numbers) or not tables:
        if stop is not None and stop.is_set():
            raise CancelledError
        start = perf_counter()
        tables.append(problem.evaluate(values[:, first : first + block]).table)
        first += block
        if by_clock:
            block = max(1, int(block * min(_BLOCK_GROWTH, _BLOCK_SECONDS / (perf_counter() - start + 1e-9))))
    return Designs(problem.schema, tables[0] if len(tables) == 1 else np.hstack(tables), numbers)


def groups(problem: Problem, points: Points, part: range, stop: threading.Event | None = None) -> Iterator[Designs]:
    """Yield a part's designs, in groups small enough to hold."""
    # Once it has freed one block this large, glibc keeps smaller ones for reuse, and does not fault them in anew.
    np.empty(_KEPT_BYTES, np.uint8)
    height = problem.schema.height
    group_size, block = min(_MOST_ROWS_IN_GROUP, _GROUP_CELLS // height), max(256, _BLOCK_CELLS // height)
    for first in range(part.start, part.stop, group_size):
        numbers = np.arange(first, min(first + group_size, part.stop))
        table = np.empty((height, len(numbers)))
        for start in range(0, len(numbers), block):
            columns = slice(start, start + block)
            table[:, columns] = evaluate_points(problem, points, numbers[columns], stop).table
        yield Designs(problem.schema, table, numbers)
