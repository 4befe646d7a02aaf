"""The jobs of an enumeration: each covers one stretch of the numbered points."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kernels.goal.scoring import BLOCK
from kernels.jit import Floats, Integers
from kernels.search.island import COUNTER
from optimizer._search.engine import Engine
from optimizer._search.pipeline import Live
from optimizer._study.ranking import front_columns

BEST_KEPT, NEAREST_KEPT = 1000, 10
# The columns of `kernels.search.enumeration.scan`'s rows.
POSITION, IS_SAMPLE, VIOLATION, OBJECTIVES = 0, 1, 2, 3
NO_SAMPLES = 2**47 - 1

_ROWS = 4096
_MOST_SURVIVORS = 1_000_000
_SPLIT_SECONDS = 1e-6  # a box that takes less to evaluate is not worth splitting


class Scanned(NamedTuple):
    rows: Floats
    evaluations: int
    reached: int  # the number of the first point that is not covered


class StretchJob(NamedTuple):
    first: int
    end: int
    evaluations: int  # expected
    limit: float  # of evaluations
    pruned: bool
    sampled: int
    # What is known already. It spares rows, and does not change which are kept in the end.
    front: Floats
    nearest: float

    def run(self, engine: Engine, live: Live) -> Scanned:
        objectives, front, nearest = engine.setup.objectives, self.front, self.nearest
        buffer = np.empty((min(_ROWS, self.end - self.first) + BLOCK, 2 + len(engine.setup.record_rows)))
        parts, used = [buffer[:0]], 0
        for numbers, at, end in self._candidates(engine, self.first, self.end):
            while at < end:
                if live.halted or used >= self.limit:
                    return Scanned(np.concatenate(parts), used, int(numbers[at]) if self.pruned else at)
                pause = at + int(min(engine.stride, end - at, self.limit - used))
                reached, filled = engine.scan(engine.setup, at, pause, numbers, front, nearest, self.sampled, buffer)
                buffer[:filled, POSITION] += used - at
                used, at = used + reached - at, reached
                live.counters[COUNTER.used] = used
                parts.append(buffer[:filled].copy())
                if filled and at < end and (objectives or nearest > 0):
                    parts = [worth_keeping(np.concatenate(parts), objectives)]
                    known_front, known_nearest = thresholds(parts[0], objectives)
                    front, nearest = known_front if len(known_front) else front, min(nearest, known_nearest)
        return Scanned(np.concatenate(parts), used, self.end)

    def _candidates(self, engine: Engine, first: int, end: int) -> Iterator[tuple[Integers, int, int]]:
        """Yield, in order, the points to evaluate, as `scan` takes them."""
        if not self.pruned:
            yield np.empty(0, np.int64), first, end
            return
        boxes = np.array(list(_boxes(first, end, engine.counts)), np.int64)
        numbers = np.empty(min(end - first, _MOST_SURVIVORS), np.int64)
        found = engine.sieve(boxes, max(int(_SPLIT_SECONDS / engine.cost), 1), numbers)
        if found >= 0:
            yield np.sort(numbers[:found]), 0, found
        else:
            yield from self._candidates(engine, first, (first + end) // 2)
            yield from self._candidates(engine, (first + end) // 2, end)


def worth_keeping(rows: Floats, objectives: int) -> Floats:
    """Return, in their order, the samples and the best rows, or the nearest if none is feasible."""
    keep, feasible = rows[:, IS_SAMPLE] > 0, np.flatnonzero(rows[:, VIOLATION] == 0)
    if not len(feasible):
        keep[np.argsort(rows[:, VIOLATION], kind="stable")[:NEAREST_KEPT]] = True
    elif objectives == 1:
        keep[feasible[np.argsort(rows[feasible, OBJECTIVES], kind="stable")[:BEST_KEPT]]] = True
    elif objectives:
        keep[feasible[front_columns(rows[feasible, OBJECTIVES : OBJECTIVES + objectives].T)]] = True
    else:
        keep[feasible] = True
    return rows[keep]


def thresholds(rows: Floats, objectives: int) -> tuple[Floats, float]:
    """Return the `front` and `nearest` with which a scan passes over what cannot join these rows."""
    values = rows[rows[:, VIOLATION] == 0, OBJECTIVES : OBJECTIVES + objectives]
    if not len(values):
        enough = len(rows) >= NEAREST_KEPT
        return values, float(np.sort(rows[:, VIOLATION])[NEAREST_KEPT - 1]) if enough else math.inf
    if objectives == 1:
        # Just below the last that is kept, since a later tie loses.
        return np.nextafter(np.sort(values, axis=0)[BEST_KEPT - 1 : BEST_KEPT], -math.inf), 0.0
    return np.ascontiguousarray(values[front_columns(values.T)] if objectives else values[:0]), 0.0


def _boxes(first: int, end: int, sizes: Sequence[int]) -> Iterator[list[int]]:
    """Cover a stretch with boxes whose leading digits are fixed and whose trailing ones are free."""
    places = [math.prod(sizes[i + 1 :]) for i in range(len(sizes))]
    while first < end:
        digits = [first // place % size for place, size in zip(places, sizes, strict=True)]
        i = next(i for i, place in enumerate(places) if first % place == 0 and first + place <= end)
        steps = min((end - first) // places[i], sizes[i] - digits[i])
        yield [*digits, *digits[:i], digits[i] + steps - 1, *(size - 1 for size in sizes[i + 1 :])]
        first += steps * places[i]
