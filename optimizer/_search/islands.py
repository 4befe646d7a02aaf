"""The jobs of an evolution: each is one island, with a fixed number of evaluations."""

import math
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from kernels.search.archive import GAUGE
from kernels.search.island import COUNTER, RECORD, Island
from optimizer._search.engine import Engine
from optimizer._search.pipeline import Live

_LOG_ROWS = 384
_MILESTONE_SECONDS = 0.5
_POLISH_SHARE = 0.3
_LEAST_HOLES = 4
_EVALUATIONS_PER_HOLE = 60  # and variable; filling one takes about a tenth of that


class Evolved(NamedTuple):
    log: Floats
    evaluations: int


class Spread(NamedTuple):
    members: Floats
    radius: float
    gain: float
    evaluations: int


class EvolutionJob(NamedTuple):
    """Minimise a weighted sum of the objectives. See `kernels.search.evolution.evolve`."""

    seed: int
    evaluations: int
    run_length: int
    weights: Floats
    caps: Floats
    starts: Floats
    radius: float = 1.0
    local_share: float = 0.2
    samples: int = 0
    target: float = -math.inf

    def run(self, engine: Engine, live: Live) -> Evolved:
        live.log = log = np.empty((_LOG_ROWS, engine.record_width))
        live.counters[COUNTER.samples] = self.samples
        island = _island(engine, live, self.seed, self.evaluations, self.weights, self.caps, self.target, log)
        engine.evolve(island, self.starts, self.radius, self.local_share, self.run_length)
        return Evolved(log[: live.counters[COUNTER.logged]], int(live.counters[COUNTER.used]))


class SpreadJob(NamedTuple):
    """Fill and polish a Pareto archive. See `kernels.search.spreading.spread`."""

    seed: int
    evaluations: int
    members: Floats
    starts: Floats
    radius: float
    sizes: tuple[int, int]

    def run(self, engine: Engine, live: Live) -> Spread:
        count, no_log = engine.setup.objectives, np.empty((0, engine.record_width))
        weights, caps = engine.even_weights.copy(), engine.no_caps.copy()  # each polish sets its own
        island = _island(engine, live, self.seed, self.evaluations, weights, caps, -math.inf, no_log)
        share = _POLISH_SHARE if not all(engine.counts) else 0.0
        holes = self._holes(engine) if share and count == 2 else engine.no_starts
        members, gauges = engine.spread(island, self.members, self.starts, holes, self.radius, self.sizes, share)
        return Spread(members, gauges[GAUGE.radius], gauges[GAUGE.gain], int(live.counters[COUNTER.used]))

    def _holes(self, engine: Engine) -> Floats:
        """Return points between neighbours that lie far apart on a front of two objectives; more, the wider the gap."""
        count = self.evaluations // (_EVALUATIONS_PER_HOLE * (engine.size + 2))
        if len(self.members) < 2 or count < _LEAST_HOLES:
            return engine.no_starts
        objectives = self.members[:, engine.objective_columns]
        order = objectives[:, 0].argsort()
        gaps = np.hypot(*(np.diff(objectives[order], axis=0) / np.ptp(objectives, axis=0)).T)
        weights = np.cumsum(np.maximum(gaps - 4 * self.radius, 0))
        count = count if weights[-1] else 0
        chance = np.random.default_rng(self.seed)
        gap, points = (
            np.searchsorted(weights, chance.random(count) * weights[-1]),
            self.members[:, engine.point_columns],
        )
        return points[order[gap]] + chance.random((count, 1)) * (points[order[gap + 1]] - points[order[gap]])


def island_seed(seed: int, call: int, number: int) -> int:
    """Return a stream's start. Each call of a study has its own, or a resumed search would repeat itself."""
    mixed = 0
    for part in (seed, call, number):
        mixed = (mixed + part + 1) * 0xD1342543DE82EF95 % 2**64
        mixed ^= mixed >> 29
    return mixed


def _island(
    engine: Engine, live: Live, seed: int, limit: int, weights: Floats, caps: Floats, target: float, log: Floats
) -> Island:
    live.counters[COUNTER.limit] = limit
    best = np.empty(engine.record_width)
    best[RECORD.value] = best[RECORD.violation] = math.inf
    blank, stream = engine.blank_island, np.array([seed], np.uint64)
    gap = int(_MILESTONE_SECONDS / engine.cost)
    return Island(
        blank.setup,
        blank.assess,
        blank.polish,
        weights,
        caps,
        target,
        engine.block,
        gap,
        stream,
        live.counters,
        best,
        log,
    )
