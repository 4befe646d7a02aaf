"""One island's search for one objective: local searches from random starts, then differential evolution.

Source: current-to-pbest mutation with an archive and adapted rates (Zhang and Sanderson 2009,
doi:10.1109/TEVC.2009.2014613), a shrinking population (Tanabe and Fukunaga 2014, doi:10.1109/CEC.2014.6900380), and a
shrinking allowance for violation (Takahama and Sakai's ε-constrained method).
"""

import math

import numpy as np

from kernels.calling import call
from kernels.goal.setup import POINTS
from kernels.jit import Floats, Integers, compiled
from kernels.linking import allocating_part, part, vectorised_part
from kernels.search.chance import Stream, draw, pick, share, uniform
from kernels.search.island import COUNTER, REASONS, RECORD, Island, assess_quietly, beats, halted, log_best, whole
from kernels.search.polish import OUTCOME

_SMALLEST_POPULATION = 8
_LARGEST_POPULATION = 4000
_GROUP = 6  # the best of each group of this many leads others
_NOISE = 1024
_MOST_LOCAL_LOGGED = 8


@compiled
def evolve(island: Island, starts: Floats, radius: float, local_share: float, run_length: int) -> None:
    """Search until the island halts, in runs of at most `run_length` evaluations.

    Each row of `starts` is polished first. Random points lie within `radius` of the first, if that is below 1.
    """
    counters, size = island.counters, starts.shape[1]
    limit = counters[COUNTER.limit]
    low, high = np.zeros(size), np.empty(size)
    for i in range(size):
        high[i] = 1.0
        if radius < 1.0:
            low[i], high[i] = max(starts[0, i] - radius, 0.0), min(starts[0, i] + radius, 1.0)
    point, outcome = np.empty((1, size)), np.empty(3)
    candidates, records = np.empty((8, size)), np.empty((8, 2))

    tries = 0
    while not halted(counters) and (tries < len(starts) or counters[COUNTER.used] < local_share * limit):
        if tries < len(starts):
            _copy_row(starts, tries, point, whole(0))
        else:
            _scatter(island.stream, low, high, candidates)
            assess_quietly(island, candidates, records)
            _copy_row(candidates, _leader(records, whole(0), len(records), 0.0), point, whole(0))
        last = limit * 3 // 5 if tries == 0 else max(int(1.5 * local_share * limit), limit // 4)
        call(island.polish, (island, point[0], outcome, last, np.bool_(True)))
        _conclude(island, point, whole(tries < _MOST_LOCAL_LOGGED), whole(REASONS.local))
        tries += 1

    lenient = island.setup.equalities > 0 or uniform(island.stream) < 0.5
    while not halted(counters):
        length = min(run_length, limit - counters[COUNTER.used])
        _run(island, low, high, length, lenient, point)
        # A run on the last scraps of the budget says little about where evolution leads.
        _conclude(island, point, whole(1), whole(REASONS.evolved if 2 * length > run_length else REASONS.local))
        lenient = island.setup.equalities > 0 or not lenient
    log_best(island.best, island.log, counters)


@allocating_part
def _conclude(island: Island, point: Floats, logged: int, reason: int) -> None:
    """Log the end of a run, after the model's own polish if it has one."""
    if logged or island.setup.refine:
        holding = POINTS.refined if island.setup.refine else POINTS.unit
        call(island.assess, (island, point, np.empty((1, 2)), logged, reason, whole(holding)))


@allocating_part
def _run(island: Island, low: Floats, high: Floats, length: int, lenient: bool, result: Floats) -> None:
    """Evolve one population to its end, and leave its polished best in `result`."""
    counters, stream, size = island.counters, island.stream, len(low)
    first, reserve = counters[COUNTER.used], min(length // 8, 100 * (size + 2))
    count = start_count = min(max(int(0.18 * math.sqrt(length * size)), 2 * _SMALLEST_POPULATION), _LARGEST_POPULATION)
    # The second half of `members` is the archive of replaced parents.
    members, ranks = np.empty((2 * count, size)), np.empty((count, 2))
    children, records, rates = np.empty((count, size)), np.empty((count, 2)), np.empty((count, 2))
    leaders, noise = np.empty(count, np.int64), np.empty(_NOISE + size)
    candidate, outcome = np.empty((1, size)), np.empty(3)
    for i in range(len(noise)):
        noise[i] = uniform(stream)
    _scatter(stream, low, high, members)
    _assess_sampling(island, members[:count], ranks, whole(12))

    first_allowance = ranks[_leader(ranks, whole(0), whole(4), 0.0), RECORD.violation] if lenient else 0.0
    # A few remembered pairs of step size and crossover rate, each replaced in turn by what last succeeded.
    memory = np.empty((4, 2))
    for i in range(len(memory)):
        memory[i, 0], memory[i, 1] = 0.5, 0.3 + 0.2 * i
    best_value, best_violation = math.inf, math.inf
    generation, next_polish, next_sample, tight_polished = 0, 16, 2, False
    while True:
        progress = (counters[COUNTER.used] - first) / (length - reserve)
        allowance = first_allowance * max(1.0 - 2.0 * progress, 0.0) ** 4
        ending = halted(counters) or progress >= 1.0
        width = _width(members, ranks, count) if generation % 4 == 3 else 1.0
        if allowance > 0.0 and width < 1e-3:
            first_allowance, width = 0.1 * first_allowance if first_allowance > 1e-9 else 0.0, 1.0
        ending |= width < 1e-11
        tight = width < 1e-3 and not tight_polished
        if ending or tight or generation == next_polish:
            _copy_row(members, _leader(ranks, whole(0), count, allowance), candidate, whole(0))
            last = min(counters[COUNTER.used] + reserve, first + length - 1)
            call(island.polish, (island, candidate[0], outcome, last, np.bool_(ending or tight)))
            if not beats(best_violation, best_value, outcome[OUTCOME.violation], outcome[OUTCOME.value]):
                best_value, best_violation = outcome[OUTCOME.value], outcome[OUTCOME.violation]
                _copy_row(candidate, whole(0), result, whole(0))
            # The population has settled, and the polish has found where it was heading.
            if ending or (tight and outcome[OUTCOME.converged]):
                return
            tight_polished |= tight
            next_polish *= 2 if generation == next_polish else 1

        groups = 0
        for i in range(0, count, _GROUP):
            leaders[groups], groups = _leader(ranks, i, min(i + _GROUP, count), allowance), groups + 1
        _breed(stream, members, count, leaders[:groups], memory, noise, children, rates)
        samples = 4 if generation == next_sample else 0
        next_sample += next_sample // 2 if samples else 0
        _assess_sampling(island, children[:count], records[:count], whole(samples))
        _select(stream, members, ranks, count, children, records, rates, allowance, memory[generation % len(memory)])
        while count > max(start_count - (start_count - _SMALLEST_POPULATION) * progress + 1, _SMALLEST_POPULATION):
            count -= 1
            _drop_worst(members, ranks, count, allowance)
        generation += 1


@part
def _assess_sampling(island: Island, points: Floats, records: Floats, samples: int) -> None:
    samples = min(samples, island.counters[COUNTER.samples])
    island.counters[COUNTER.samples] -= samples
    call(island.assess, (island, points, records, samples, whole(REASONS.sample), whole(POINTS.unit)))


@vectorised_part
def _breed(
    stream: Stream,
    members: Floats,
    count: int,
    leaders: Integers,
    memory: Floats,
    noise: Floats,
    children: Floats,
    rates: Floats,
) -> None:
    size, archive = members.shape[1], len(members) // 2
    for i in range(count):
        bits, more = draw(stream), draw(stream)
        remembered = pick(bits, len(memory))
        tilt = 2.0 * share(bits >> 16) - 1.0
        scale = memory[remembered, 0] + 0.1 * tilt / (1.0 - abs(tilt))  # tails like Cauchy's
        scale = min(scale, 1.0) if scale > 0.02 else memory[remembered, 0]
        crossover = min(max(memory[remembered, 1] + 0.25 * (share(bits >> 32) - share(bits >> 48)), 0.0), 1.0)
        rates[i, 0], rates[i, 1] = scale, crossover
        leader, plus = leaders[pick(more, len(leaders))], pick(more >> 16, count)
        minus = pick(more >> 32, 2 * count)
        minus += archive - count if minus >= count else 0
        # Crossover reads a stretch of ready random numbers, and the smallest change is one variable.
        offset, sure = np.uint64((more >> 48) & (_NOISE - 1)), pick(bits << 4, size)
        for k in range(size):
            parent = members[i, k]
            mutant = parent + scale * (members[leader, k] - parent + members[plus, k] - members[minus, k])
            mutant = 0.5 * parent if mutant < 0.0 else (0.5 * parent + 0.5 if mutant > 1.0 else mutant)
            children[i, k] = mutant if (noise[offset + np.uint64(k)] < crossover) | (k == sure) else parent


@vectorised_part
def _select(
    stream: Stream,
    members: Floats,
    ranks: Floats,
    count: int,
    children: Floats,
    records: Floats,
    rates: Floats,
    allowance: float,
    remembered: Floats,
) -> None:
    """Let each child replace its parent unless it is worse, and remember the rates of those that gained most."""
    archive = len(members) // 2
    weights, scales, squares, crossovers = 0.0, 0.0, 0.0, 0.0
    for i in range(count):
        old, new = max(ranks[i, RECORD.violation], allowance), max(records[i, RECORD.violation], allowance)
        if beats(old, ranks[i, RECORD.value], new, records[i, RECORD.value]):
            continue
        gain = old - new if new < old else ranks[i, RECORD.value] - records[i, RECORD.value]
        if 0.0 < gain < math.inf:
            weights, crossovers = weights + gain, crossovers + gain * rates[i, 1]
            scales, squares = scales + gain * rates[i, 0], squares + gain * rates[i, 0] ** 2
        retired = archive + pick(draw(stream), count)
        for k in range(members.shape[1]):
            members[retired, k], members[i, k] = members[i, k], children[i, k]
        ranks[i, RECORD.value], ranks[i, RECORD.violation] = records[i, RECORD.value], records[i, RECORD.violation]
    if 0.0 < scales < math.inf and weights < math.inf:
        remembered[0] = 0.5 * (remembered[0] + squares / scales)
        remembered[1] = 0.5 * (remembered[1] + crossovers / weights)


@part
def _leader(ranks: Floats, first: int, end: int, allowance: float) -> int:
    leader, value, violation = first, math.inf, math.inf
    for i in range(first, end):
        level = max(ranks[i, RECORD.violation], allowance)
        if beats(level, ranks[i, RECORD.value], violation, value):
            leader, value, violation = i, ranks[i, RECORD.value], level
    return leader


@part
def _drop_worst(members: Floats, ranks: Floats, last: int, allowance: float) -> None:
    worst, value, violation = last, -math.inf, -math.inf
    for i in range(last + 1):
        level = max(ranks[i, RECORD.violation], allowance)
        if beats(violation, value, level, ranks[i, RECORD.value]):
            worst, value, violation = i, ranks[i, RECORD.value], level
    _copy_row(members, last, members, worst)
    _copy_row(ranks, last, ranks, worst)


@vectorised_part
def _width(members: Floats, ranks: Floats, count: int) -> float:
    """Return how far the population is from agreeing: in its variables or in its ranks, whichever is less."""
    across, between = 0.0, 0.0
    for i in range(1, count):
        for k in range(members.shape[1]):
            across = max(across, abs(members[i, k] - members[0, k]))
        for k in range(2):
            if ranks[i, k] != ranks[0, k]:
                gap = 100.0 * abs(ranks[i, k] - ranks[0, k]) / (abs(ranks[i, k]) + abs(ranks[0, k]))
                between = max(between, gap if gap == gap else 1.0)
        if min(across, between) > 1e-3:
            break
    return min(across, between)


@part
def _scatter(stream: Stream, low: Floats, high: Floats, points: Floats) -> None:
    for i in range(len(points)):
        for k in range(len(low)):
            points[i, k] = low[k] + uniform(stream) * (high[k] - low[k])


@part
def _copy_row(source: Floats, row: int, target: Floats, target_row: int) -> None:
    for k in range(source.shape[1]):
        target[target_row, k] = source[row, k]
