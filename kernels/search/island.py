"""An island: one bounded piece of a search, with its own random numbers, count of evaluations and log.

Every design that it tries goes through `assess`, which alone counts, logs and halts.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from kernels.calling import call, fence
from kernels.goal.setup import POINTS, Setup
from kernels.jit import Floats, Integers, compiled, rows
from kernels.linking import part
from kernels.search.chance import Stream

# A record of one design starts with these: its weighted objective, its violation with the island's caps and without,
# and the first objective. The rest of `Setup.record_rows` follows, then the point, the evaluation count and the reason.
RECORD = rows("value violation goal_violation objectives")
FOUND_AT, REASON = -2, -1
# Why a design is logged: it beat the island's best, ended an evolution or a local search, or is a sample for plots.
REASONS = rows("improvement evolved local sample")
# `halt` may be set, and the first `logged` records read, by another thread.
COUNTER = rows("halt used limit logged next_milestone unlogged samples")

# Numba compiles a function anew for each literal that it is given, unless that is cast.
whole: Callable[[Any], int] = np.int64  # type: ignore[assignment]
_NEVER = 2**62
_LEAST_GAP = 4  # evaluations between two logged improvements


class Island(NamedTuple):
    setup: Setup
    assess: int  # addresses
    polish: int
    weights: Floats  # it minimises this sum of the objectives,
    caps: Floats  # with each objective at most its cap
    target: float
    block: int  # the most designs between two looks at `halt`
    milestone_gap: int  # the most evaluations for which an improvement goes unlogged
    stream: Stream
    counters: Integers
    best: Floats  # a record
    log: Floats


@part
def halted(counters: Integers) -> bool:
    return counters[COUNTER.halt] != 0 or counters[COUNTER.used] >= counters[COUNTER.limit]


@part
def beats(violation: float, value: float, other_violation: float, other_value: float) -> bool:
    """Rank by violation, and by value where that is equal, as it is among feasible designs."""
    return (violation < other_violation) | ((violation == other_violation) & (value < other_value))


@compiled
def assess(island: Island, points: Floats, records: Floats, logged: int, reason: int, holding: int) -> None:
    """Evaluate rows of unit points into as much of their records as fits, and log the first `logged` of them.

    Points that are left when the island halts get an infinite value and violation.
    """
    setup, counters = island.setup, island.counters
    weights, caps, sources = island.weights, island.caps, setup.record_rows
    done = 0
    while done < len(points) and not halted(counters):
        count = min(len(points) - done, island.block, counters[COUNTER.limit] - counters[COUNTER.used])
        table = np.empty((setup.height, count))
        block, results = points[done : done + count], records[done : done + count]
        call(setup.score, (setup, block, holding, table))
        _weigh(table, sources, weights, caps, results)
        for column in range(RECORD.goal_violation, min(results.shape[1], RECORD.goal_violation + len(sources))):
            row = sources[column - RECORD.goal_violation]
            for j in range(count):
                results[j, column] = table[row, j]

        done += _take_note(island, table, block, results, logged - done, reason)
        fence()
    for j in range(done, len(points)):
        for column in range(records.shape[1]):
            records[j, column] = math.inf


@part
def _take_note(island: Island, table: Floats, points: Floats, results: Floats, logged: int, reason: int) -> int:
    """Count and log a block, and return how many of it count: none after the target is met.

    It goes design by design, so that the size of a block has no effect on a search.
    """
    counters, best, log, sources = island.counters, island.best, island.log, island.setup.record_rows
    before, least_value, least_violation = counters[COUNTER.used], best[RECORD.value], best[RECORD.violation]
    due = counters[COUNTER.next_milestone] if counters[COUNTER.unlogged] else _NEVER
    for j in range(len(points)):
        used, value, violation = before + j + 1, results[j, RECORD.value], results[j, RECORD.violation]
        if j < logged and counters[COUNTER.logged] < len(log) // 2:  # the other half is kept for improvements
            _write(log[counters[COUNTER.logged]], table, sources, points, results, j, used, reason)
            fence()
            counters[COUNTER.logged] += 1
        if beats(violation, value, least_violation, least_value):
            _write(best, table, sources, points, results, j, used, whole(REASONS.improvement))
            least_value, least_violation, due = value, violation, counters[COUNTER.next_milestone]
            counters[COUNTER.unlogged] = 1
            if violation == 0.0 and value <= island.target:
                counters[COUNTER.halt], counters[COUNTER.used] = 1, used
                return j + 1
        if used >= due and counters[COUNTER.logged] < len(log) - 1:
            log_best(best, log, counters)
            counters[COUNTER.next_milestone], due = used + min(used // 4 + _LEAST_GAP, island.milestone_gap), _NEVER
    counters[COUNTER.used] = before + len(points)
    return len(points)


@part
def assess_quietly(island: Island, points: Floats, records: Floats) -> None:
    call(island.assess, (island, points, records, whole(0), whole(0), whole(POINTS.unit)))


@part
def log_best(best: Floats, log: Floats, counters: Integers) -> None:
    if counters[COUNTER.unlogged]:
        for column in range(len(best)):
            log[counters[COUNTER.logged], column] = best[column]
        fence()
        counters[COUNTER.logged] += 1
        counters[COUNTER.unlogged] = 0


@part
def _weigh(table: Floats, sources: Integers, weights: Floats, caps: Floats, results: Floats) -> None:
    for j in range(table.shape[1]):
        value, violation = 0.0, table[sources[0], j]
        for k in range(len(weights)):
            objective = table[sources[1 + k], j]
            value += weights[k] * objective
            if objective > caps[k]:
                violation += (objective - caps[k]) * weights[k]
        results[j, RECORD.value] = value if abs(value) < math.inf else math.inf
        results[j, RECORD.violation] = violation


@part
def _write(
    record: Floats, table: Floats, sources: Integers, points: Floats, results: Floats, j: int, used: int, reason: int
) -> None:
    record[RECORD.value], record[RECORD.violation] = results[j, RECORD.value], results[j, RECORD.violation]
    for i in range(len(sources)):
        record[RECORD.goal_violation + i] = table[sources[i], j]
    for i in range(points.shape[1]):
        record[RECORD.goal_violation + len(sources) + i] = points[j, i]
    record[FOUND_AT], record[REASON] = used, reason
