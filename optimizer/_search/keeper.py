"""Which of the designs that islands log are worth storing, and whether the search still gains."""

import math

import numpy as np

from kernels.jit import Floats
from kernels.search.island import COUNTER, FOUND_AT, REASON, REASONS, RECORD
from optimizer._search.bursts import Finds
from optimizer._search.engine import Engine
from optimizer._search.pipeline import Task

_NOISE = 1e-12  # a relative improvement that is only rounding
_GAIN = 1e-7  # one that shows the search is still getting somewhere
_RUNNERS_UP = 100
_RANK_COLUMNS = np.array([RECORD.value, RECORD.goal_violation, FOUND_AT, REASON])


class Keeper:
    """Keeps each improvement on the best so far, the samples, and the ends of runs that differ from those kept."""

    def __init__(self, engine: Engine, target: float = -math.inf, feasible_too: bool = True) -> None:
        """Without `feasible_too`, a feasible design is kept only as a sample."""
        self._engine, self._target, self._feasible_too = engine, target, feasible_too
        self.value = self.violation = math.inf
        self.point: Floats | None = None
        self.evaluations = 0  # of the jobs that have ended
        self.last_gain = 0
        self.evolved: list[float] = []  # the value at which each run since the last gain ended
        self._gain_level = (math.inf, math.inf)
        self._gain_floor = 0.0
        self._read = 0
        self._visited: set[bytes] = set()
        self._runners_up: list[float] = []

    @property
    def on_target(self) -> bool:
        return self.violation == 0 and self.value <= self._target

    def hold(self, value: float, point: Floats | None) -> None:
        """Start from a feasible design that the study already holds."""
        self.value, self.violation, self.point, self._gain_level = value, 0.0, point, (0.0, value)

    def take(self, task: Task) -> Finds:
        """Go through what an evolution job has logged since the last look, whether or not it has ended."""
        if task.result:
            log, used = task.result
        else:
            logged, used = task.live.counters[COUNTER.logged], int(task.live.counters[COUNTER.used])
            log = np.empty((0, self._engine.record_width)) if task.live.log is None else task.live.log[:logged]
        records, before = log[self._read :], self.evaluations
        self._read = 0 if task.result else len(log)
        self.evaluations += used if task.result else 0
        ranks = records.take(_RANK_COLUMNS, axis=1).tolist()
        kept = records.take([row for row, rank in enumerate(ranks) if self._wanted(records, row, before, *rank)], 0)
        return Finds(kept[:, self._engine.design_columns].T, kept[:, FOUND_AT].astype(np.int64) + before, before + used)

    def _wanted(
        self, records: Floats, row: int, before: int, value: float, violation: float, found_at: float, reason: float
    ) -> bool:
        improves = violation < self.violation * (1 - _NOISE) or (
            violation == self.violation == 0
            and (value < self.value - _NOISE * abs(value) or value <= self._target < self.value)
        )
        if improves:
            self.value, self.violation, self.point = value, violation, records[row, self._engine.point_columns]
            self._note_gain(before + int(found_at))
        if reason == REASONS.evolved:
            self.evolved.append(value if violation == 0 else math.inf)
        if violation == 0 and not self._feasible_too:
            return reason == REASONS.sample
        if reason in (REASONS.evolved, REASONS.local) and violation == 0:
            return self._is_runner_up(value, records[row, self._engine.point_columns]) or improves
        return improves or reason == REASONS.sample

    def _note_gain(self, evaluations: int) -> None:
        violation, value = self._gain_level
        if self.violation > 0 or violation > 0:
            gained = self.violation < 0.99 * violation
            # Near an optimum of zero every step is a large relative gain, so gains are also set against the start.
            self._gain_floor = 1e-14 * abs(self.value)
        else:
            gained = self.value < value - _GAIN * abs(value) - self._gain_floor
        if gained:
            self._gain_level, self.last_gain, self.evolved = (self.violation, self.value), evaluations, []

    def _is_runner_up(self, value: float, point: Floats) -> bool:
        leaders = self._runners_up
        if len(leaders) == _RUNNERS_UP and not value < leaders[-1] - _GAIN * abs(value):
            return False
        cells = self._engine.cells
        cell = np.minimum(point * cells, cells - 0.5).astype(np.int64).tobytes()
        if cell in self._visited:
            return False
        self._visited.add(cell)
        self._runners_up = sorted([*leaders, value])[:_RUNNERS_UP]
        return True

    def all_runs_agree(self, least: int) -> bool:
        """Say whether at least this many runs have ended since the last gain, nearly all at the best value."""
        slack = _GAIN * abs(self.value) + self._gain_floor
        agreeing = sum(value <= self.value + slack for value in self.evolved)
        return self.violation == 0 and agreeing >= max(least, 0.9 * len(self.evolved))
