"""The exhaustive search: every point of a finite space is evaluated, or ruled out by a bound."""

import contextlib
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from kernels.search.island import COUNTER
from optimizer._search.bursts import Budget, Finds
from optimizer._search.engine import Engine
from optimizer._search.evolution import Evolution
from optimizer._search.pipeline import Live, Pipeline
from optimizer._search.stretches import (
    NO_SAMPLES,
    OBJECTIVES,
    POSITION,
    VIOLATION,
    Scanned,
    StretchJob,
    thresholds,
    worth_keeping,
)
from optimizer._study.designs import Designs

MOST_POINTS = 2**62
_SURVEY_POINTS = 20_000
_SAMPLES = 200
_JOB_SECONDS = (0.005, 0.1)
_LEAST_JOBS = 16
_MOST_JOB_POINTS = 100_000_000
_MOST_JOB_LISTED = 50_000
_CHECKPOINT_JOBS = 48
_NEAREST_SECONDS = 1.0


class Survey(NamedTuple):
    points: int
    pruned: bool
    share: float  # of the points that are expected to be evaluated


def survey(engine: Engine) -> Survey:
    """Count a finite space, and see on a sample whether bounds rule enough of it out to be worth the trouble."""
    sizes, problem = engine.counts, engine.problem
    points, varied = math.prod(sizes), set(problem.variables)
    fixed = {name for name in problem.study.settings if name not in problem.schema.ranges}
    on_parameters = any(set(need.names) <= varied | fixed for need in problem.study.goal.requirements)
    if (
        not sizes
        or points > MOST_POINTS
        or not (problem.plan.kernel.bound or (on_parameters and points * engine.cost > 0.01))
    ):
        return Survey(points, False, 1.0)
    digits = np.random.default_rng(0).integers(sizes, size=(_SURVEY_POINTS, len(sizes)))
    survivors = engine.sieve(np.concatenate([digits, digits], axis=1), 1, np.empty(_SURVEY_POINTS, np.int64))
    share = (survivors + 1) / (_SURVEY_POINTS + 1)
    return Survey(points, True, share) if share < 0.5 or engine.cost > 1e-6 else Survey(points, False, 1.0)


def enumerate_or_explain(
    engine: Engine, budget: Budget, pipeline: Pipeline, space: Survey, held: Designs, first: int
) -> Generator[Finds, None, None]:
    """Enumerate from point `first` on. If nothing is feasible, look for the nearest among the points ruled out."""
    enumeration = Enumeration(engine, budget, space, first)
    with contextlib.closing(enumeration.finds(pipeline)) as search:
        for last in search:
            yield last
    if not space.pruned or first == space.points or enumeration.any_feasible or held.feasible.any():
        return
    spent, effort = last.evaluations, max(int(_NEAREST_SECONDS / engine.cost), 100)
    budget.evaluations, budget.open_ended = min(budget.evaluations - spent, effort), False
    nearest: Enumeration | Evolution
    if space.points <= budget.evaluations:
        nearest = Enumeration(engine, budget, Survey(space.points, False, 1.0), 0)
    else:
        nearest = Evolution(engine, budget, Designs.none(engine.problem.schema), 0)
    with contextlib.closing(nearest.finds(pipeline)) as search:
        for finds in search:
            yield Finds(finds.table, finds.found_at + spent, finds.evaluations + spent, last.covered)


class Enumeration:
    def __init__(self, engine: Engine, budget: Budget, space: Survey, first: int) -> None:
        self._engine, self._budget, self._space = engine, budget, space
        self._objectives, self._target = engine.setup.objectives, engine.target
        self._planned = self._reached = first
        self._evaluations = 0
        self._rows = np.empty((0, 2 + len(engine.setup.record_rows)))  # the best, or the nearest, so far
        self._thresholds = thresholds(self._rows, self._objectives)
        self._ideal = np.full(self._objectives, math.inf)
        self.any_feasible = False
        spacing = int(space.points * space.share / _SAMPLES).bit_length()
        self._sampled = 2**spacing - 1 if self._objectives else NO_SAMPLES

    def finds(self, pipeline: Pipeline) -> Generator[Finds, None, None]:
        with contextlib.closing(pipeline.tasks(self._job, lambda number: number + 1)) as tasks:
            for task in tasks:
                if task.result is None:
                    yield self._finds(self._rows[:0], running=int(task.live.counters[COUNTER.used]))
                    continue
                scanned: Scanned = task.result
                left = self._budget.evaluations - self._evaluations
                if scanned.evaluations > left:  # it started before its share of the budget was known
                    scanned = task.job._replace(limit=left).run(self._engine, Live())
                yield self._take(scanned, checkpoint=(task.number + 1) % _CHECKPOINT_JOBS == 0)
                on_target = self._objectives == 1 and self._ideal[0] <= self._target
                if on_target or scanned.reached < task.job.end:
                    break
        yield self._finds(self._rows, settled=True)

    def _job(self, number: int) -> StretchJob | None:
        space, first = self._space, self._planned
        if first >= space.points:
            return None
        # Jobs start small, because a model may be far slower than it says, and stay many, to keep all threads busy.
        least, most = (seconds / self._engine.cost for seconds in _JOB_SECONDS)
        full = max(min(max(space.points * space.share / _LEAST_JOBS, least), most), 16)
        evaluations = int(min(64 << min(2 * number, 40), full))
        evaluations = evaluations if self._objectives else min(evaluations, _MOST_JOB_LISTED)
        self._planned = min(first + min(int(evaluations / space.share), _MOST_JOB_POINTS), space.points)
        limit = self._budget.evaluations - self._evaluations
        return StretchJob(first, self._planned, evaluations, limit, space.pruned, self._sampled, *self._thresholds)

    def _take(self, scanned: Scanned, checkpoint: bool) -> Finds:
        rows = scanned.rows.copy()
        rows[:, POSITION] += self._evaluations + 1
        self._evaluations += scanned.evaluations
        self._reached = scanned.reached
        feasible = rows[:, VIOLATION] == 0
        self.any_feasible |= bool(feasible.any())
        if not self._objectives and self.any_feasible:
            self._rows, self._thresholds = self._rows[:0], (self._thresholds[0], 0.0)
            return self._finds(rows[feasible], settled=True)

        # Each objective's new best goes out at once; runners-up and samples wait for a checkpoint.
        urgent = np.zeros(len(rows), bool)
        for k in range(self._objectives if feasible.any() else 0):
            values = np.where(feasible, rows[:, OBJECTIVES + k], math.inf)
            if values.min() < self._ideal[k]:
                self._ideal[k], urgent[values.argmin()] = values.min(), True
        if len(rows):
            self._rows = worth_keeping(np.concatenate([self._rows, rows]), self._objectives)
            self._thresholds = thresholds(self._rows, self._objectives)
        return self._finds(self._rows, settled=True) if checkpoint else self._finds(rows[urgent])

    def _finds(self, rows: Floats, settled: bool = False, running: int = 0) -> Finds:
        """Return these rows. If `settled`, nothing before the point reached is still held back."""
        table = rows[:, rows.shape[1] - self._engine.problem.schema.height :].T
        covered, enumerated = self._reached / self._space.points, self._reached if settled else None
        return Finds(table, rows[:, POSITION].astype(np.int64), self._evaluations + running, covered, enumerated)
