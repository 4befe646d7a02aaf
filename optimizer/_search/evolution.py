"""The search for one objective: island after island, each longer or looking elsewhere."""

import contextlib
from collections.abc import Generator

from kernels.jit import Floats
from optimizer._search import effort
from optimizer._search.bursts import Budget, Finds
from optimizer._search.engine import Engine
from optimizer._search.islands import EvolutionJob, island_seed
from optimizer._search.keeper import Keeper
from optimizer._search.pipeline import Pipeline
from optimizer._study.designs import Designs
from optimizer._study.ranking import best, minimised_objectives

_SAMPLES_PER_JOB = 50
_HELD_STARTS = 3
_RADII = (0.1, 0.01, 0.3, 0.03, 0.001)  # of islands round the best design
_AGREEING_RUNS, _AGREEING_JOBS = 12, 5
_MOST_PATIENCES = 8  # a search that only creeps on ends too


class Evolution:
    def __init__(self, engine: Engine, budget: Budget, held: Designs, call: int) -> None:
        self._engine, self._budget, self._call = engine, budget, call
        self._settings = engine.problem.study.search
        self._keeper = Keeper(engine, engine.target)
        self._planned = 0
        self._leaders: list[Floats | None] = []  # the best point after each job
        self._starts = engine.no_starts
        if len(held):
            self._start_from(best(held, _HELD_STARTS))

    def _start_from(self, leaders: Designs) -> None:
        self._starts = points = self._engine.unit_points(leaders)
        if leaders.feasible[0] and leaders.schema.objectives:
            self._keeper.hold(float(minimised_objectives(leaders)[0, 0]), points[0] if len(points) else None)

    def finds(self, pipeline: Pipeline) -> Generator[Finds, None, None]:
        keeper = self._keeper
        if keeper.on_target:
            return
        with contextlib.closing(pipeline.tasks(self._job, lambda _: self._settings.islands)) as tasks:
            for task in tasks:
                yield keeper.take(task)
                if task.result:
                    self._leaders.append(keeper.point)
                    if keeper.on_target or (self._budget.open_ended and self._no_longer_gains()):
                        return

    def _job(self, number: int) -> EvolutionJob | None:
        engine = self._engine
        size = int(min(effort.job_size(engine, number, self._planned), self._budget.evaluations - self._planned))
        if size <= 0:
            return None
        self._planned += size
        # Long runs find what short ones miss, and many short ones what a long one misses.
        run_length = max(size >> (0 if number < 6 else (0, 2, 0, 4)[number % 4]), min(effort.first_job(engine), size))
        starts, radius = self._starts if number == 0 else engine.no_starts, 1.0
        known = number - self._settings.islands
        if known >= 0 and number % 4 == 3 and (leader := self._leaders[known]) is not None:
            starts, radius = leader[None], _RADII[number // 4 % len(_RADII)]
        seed = island_seed(self._settings.seed, self._call, number)
        samples = _SAMPLES_PER_JOB if number & (number + 1) == 0 else 0
        local_share = 0.3 if number == 0 else (0.15 if number < 3 else 0.04)
        return EvolutionJob(
            seed,
            size,
            run_length,
            engine.even_weights,
            engine.no_caps,
            starts,
            radius,
            local_share,
            samples,
            engine.target,
        )

    def _no_longer_gains(self) -> bool:
        keeper, patience = self._keeper, effort.patience(self._engine)
        if len(self._leaders) >= _AGREEING_JOBS and keeper.all_runs_agree(_AGREEING_RUNS):
            return True
        idle = keeper.evaluations - keeper.last_gain
        return (
            idle >= max(patience, min(2 * keeper.last_gain, 3 * patience))
            or keeper.evaluations >= _MOST_PATIENCES * patience
        )
