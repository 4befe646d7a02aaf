"""The search for several objectives.

Islands with one weighted objective find the ends of the front, and later probe it for better branches. The others
fill an archive between those designs, and polish it.
"""

import contextlib
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from kernels.search.archive import POLISHED
from kernels.search.island import FOUND_AT, REASON, RECORD
from optimizer._search import effort
from optimizer._search.bursts import Budget, Finds
from optimizer._search.engine import Engine
from optimizer._search.front import additions
from optimizer._search.islands import EvolutionJob, Spread, SpreadJob, island_seed
from optimizer._search.keeper import Keeper
from optimizer._search.pipeline import Pipeline, Task
from optimizer._study.designs import Designs
from optimizer._study.ranking import distinct, front_columns, minimised_objectives, pareto_front

FRONT_SIZE = 1000
_INTERIM_SIZE = 60  # stored along the way, so that a killed run leaves a front
_FIRST_SIZE, _FULL_SIZE, _FINITE_SIZE = 40, 2500, 20_000  # of the archive
_OTHERS_WEIGHT = 1e-6  # so that an end of the front is not needlessly bad in the other objectives
_SETTLED_GAIN = 3e-5  # per member and job, in shares of the front's extent
_MOST_SECONDS = 15.0
_SAMPLES = 12  # as many as an island takes from its first, random population
_SLOW = 1e-5  # s per design


class _Front(NamedTuple):
    members: Floats
    radius: float


class ParetoSearch:
    def __init__(self, engine: Engine, budget: Budget, held: Designs, call: int) -> None:
        self._engine, self._budget, self._call = engine, budget, call
        self._settings, self._count = engine.problem.study.search, engine.setup.objectives
        self._finite = all(engine.counts)
        # A stored design cannot be taken back, and one on the way to an end may be far off the front, yet undominated.
        # Only a slow model stores those, since it may be long before its archive has any to show.
        self._keeper = Keeper(engine, feasible_too=engine.cost > _SLOW)
        self._front = _Front(np.empty((0, engine.record_width)), 0.0 if self._finite else 0.05)
        self._fronts: dict[int, _Front] = {}  # after each recent job
        held = pareto_front(held) if len(held) else held
        self._stored = minimised_objectives(held)
        self._starts = engine.unit_points(held)
        self._size = max(_FIRST_SIZE, len(self._starts))
        self._planned = self._spreads = self._calm_jobs = self._next_interim = 0
        # An open-ended search ends here at the latest, and must reach the full size by then.
        most = max(min(int(_MOST_SECONDS / engine.cost), 600_000 * engine.size), 4 * FRONT_SIZE)
        self._limit = most if budget.open_ended else budget.evaluations

    def finds(self, pipeline: Pipeline) -> Generator[Finds, None, None]:
        with contextlib.closing(pipeline.tasks(self._job, self._lag)) as tasks:
            for task in tasks:
                yield self._take_probe(task) if isinstance(task.job, EvolutionJob) else self._take_spread(task)
                if task.result:
                    self._fronts[task.number] = self._front
                    self._fronts.pop(task.number - self._settings.islands, None)
                    if self._budget.open_ended and self._settled():
                        break
        yield self._selection(_FINITE_SIZE * 2 if self._finite else FRONT_SIZE, final=True)

    def _lag(self, number: int) -> int:
        """Early jobs build on the one before; later ones can run side by side."""
        return number + 1 if number < self._count else min(max((number - self._count) // 3, 1), self._settings.islands)

    def _job(self, number: int) -> EvolutionJob | SpreadJob | None:
        left = self._limit - self._planned
        if left <= 0:
            return None
        seed = island_seed(self._settings.seed, self._call, number)
        front = self._fronts.get(number - self._lag(number), self._front._replace(members=self._front.members[:0]))
        later = number - self._count
        job: EvolutionJob | SpreadJob
        if later < 0 or not (len(front.members) or len(self._starts)):
            job = self._end_job(number, seed, left)
        elif later % 4 == 3 and len(front.members) and self._planned < self._limit / 2:
            job = self._probe_job(number, seed, left, front.members)
        else:
            job = self._spread_job(seed, left, front)
        self._planned += job.evaluations
        return job

    def _end_job(self, number: int, seed: int, left: float) -> EvolutionJob:
        size = effort.job_size(self._engine, number // self._count, self._planned)
        size = int(min(size, max(self._limit / (4 * self._count), 1), left))
        weights = np.full(self._count, _OTHERS_WEIGHT)
        weights[number % self._count] = 1.0
        caps, samples = self._engine.no_caps, _SAMPLES * (number < self._count)
        weights *= self._engine.objective_scales
        return EvolutionJob(seed, size, size, weights, caps, self._engine.no_starts, samples=samples)

    def _probe_job(self, number: int, seed: int, left: float, members: Floats) -> EvolutionJob:
        """Search the whole space for a design that beats a random point of the front, or one of its ends."""
        chance, objectives = np.random.default_rng(seed), members[:, self._engine.objective_columns]
        extents = np.ptp(objectives, axis=0)
        scales = np.divide(1, extents, out=self._engine.objective_scales.copy(), where=extents > 0)
        turn = (number - self._count) // 4
        free = turn // 2 % self._count
        caps = (
            objectives[chance.integers(len(members), size=2)].mean(axis=0) if turn % 2 else np.full(self._count, np.inf)
        )
        caps[free] = math.inf
        weights = scales * np.where(np.arange(self._count) == free, 1.0, 1e-3 if turn % 2 else _OTHERS_WEIGHT)
        size = int(min(effort.job_size(self._engine, 2 + turn, self._planned), left / 8 + 1))
        return EvolutionJob(seed, size, size, weights, caps, self._engine.no_starts, local_share=0.1)

    def _spread_job(self, seed: int, left: float, front: _Front) -> SpreadJob:
        size = int(min(effort.job_size(self._engine, self._spreads, self._planned), 150_000, left))
        if self._finite:
            sizes = (_FINITE_SIZE, _FINITE_SIZE)
        else:
            # The archive grows with the work done, and is full well before a budget runs out.
            share = min((self._planned + size) / (0.7 * self._limit), 1.0)
            by_budget = _FIRST_SIZE * (_FULL_SIZE / _FIRST_SIZE) ** share
            by_work = (self._planned + size) / (4 * self._engine.size + 20)
            sizes = (self._size, int(max(min(max(by_budget, by_work), _FULL_SIZE), self._size)))
        starts = self._starts if self._spreads == 0 or not len(front.members) else self._engine.no_starts
        self._size, self._spreads = sizes[1], self._spreads + 1
        return SpreadJob(seed, size, front.members, starts, front.radius, sizes)

    def _take_probe(self, task: Task) -> Finds:
        before = self._keeper.evaluations
        # Until there is a front, the designs on the way to one are what a stopped run has to show.
        if task.number < self._count or not len(self._front.members):
            finds = self._keeper.take(task)
            designs = Designs(self._engine.problem.schema, finds.table)
            # An island may log one design twice, and it is stored once.
            self._note_stored(minimised_objectives(distinct(designs.take(designs.feasible))))
            if task.result:
                self._keeper.value = math.inf  # the next job has other weights
        else:
            self._keeper.evaluations += task.result.evaluations if task.result else 0
            finds = self._selection(0)
        if task.result:
            log = task.result.log[task.result.log[:, RECORD.goal_violation] == 0]
            log[:, FOUND_AT] += before
            self._front = self._front._replace(members=self._merged(log))
        return finds

    def _take_spread(self, task: Task) -> Finds:
        result: Spread | None = task.result
        if result is None:
            return self._selection(0)
        members = result.members.copy()
        new = members[:, FOUND_AT] < 0
        members[new, FOUND_AT] = self._keeper.evaluations - members[new, FOUND_AT]
        self._keeper.evaluations += result.evaluations
        members = members if task.job.members is self._front.members else self._merged(members[new])
        self._front = _Front(members, result.radius)
        if not len(members):
            self._starts = self._engine.no_starts
        full = task.job.sizes[0] >= _FULL_SIZE
        calm = result.gain <= _SETTLED_GAIN * len(members) and (not self._finite or not new.any())
        self._calm_jobs = self._calm_jobs + 1 if full and calm else 0
        if not self._next_interim <= self._keeper.evaluations < self._limit:
            return self._selection(0)
        self._next_interim = self._keeper.evaluations + min(2 * self._keeper.evaluations, int(1 / self._engine.cost))
        return self._selection(_INTERIM_SIZE if self._stored.shape[1] < FRONT_SIZE // 4 else 0)

    def _merged(self, newcomers: Floats) -> Floats:
        return self._engine.merge(self._front.members, newcomers, self._count, self._front.radius)

    def _settled(self) -> bool:
        keeper, patience = self._keeper, effort.patience(self._engine)
        if not len(self._front.members):
            return keeper.evaluations - keeper.last_gain >= patience
        return self._calm_jobs >= 2 and (not self._finite or keeper.evaluations >= patience)

    def _selection(self, count: int, final: bool = False) -> Finds:
        """Return the members to store for the study to hold a Pareto set of this size; polished ones, if enough are."""
        members = self._front.members[: None if count else 0]
        polished = members[:, REASON] == POLISHED
        if polished.sum() > (2 * count if final else 0):
            if final:
                objectives = members[:, self._engine.objective_columns]
                polished[objectives.argmin(axis=0)] = polished[objectives.argmax(axis=0)] = True
            members = members[polished]
        if len(members):
            members = members[additions(self._stored, members[:, self._engine.objective_columns].T, count)]
            if not final:
                self._note_stored(members[:, self._engine.objective_columns].T)
        table = members[:, self._engine.design_columns].T
        return Finds(table, members[:, FOUND_AT].astype(np.int64), self._keeper.evaluations)

    def _note_stored(self, objectives: Floats) -> None:
        if objectives.size:
            stored = np.concatenate([self._stored, objectives], axis=1)
            self._stored = stored[:, front_columns(stored)]
