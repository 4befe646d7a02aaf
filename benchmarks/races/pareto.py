"""Time to 99 % of the hypervolume that 1,000 evenly spread points of the true front have (reference point 1.1, ten
variables), on one thread: the median of 11 seeds, and of 3 for pymoo. We run with the smallest `evaluations`, from a
ladder with steps of √2, that gets there. A peer is stepped by generations on the same compiled function, and judged
by every design it has evaluated, since a population of a few hundred cannot reach 99 % with three objectives; the
judging is off its clock. Each peer races with the best of its settings: pymoo's NSGA-II with populations of 50 and
150, and fcmaes's MODE with 32 and 128, by its NSGA and its DE update.
"""

import math
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial

import numba
import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

import optimizer
from benchmarks.fronts import DTLZ2, ZDT1, KnownFront, hypervolume
from benchmarks.measuring import Row, Timing, duration
from optimizer._study.ranking import front_columns

_SIZE = 10
_CAP = 10.0  # s
Generations = Callable[[KnownFront, Callable, int], Iterator[np.ndarray]]


def race(quick: bool) -> list[Row]:
    os.environ["MECHOPT_THREADS"] = "1"
    rows = []
    for front in (ZDT1,) if quick else (ZDT1, DTLZ2):
        wanted = (0.5 if quick else 0.99) * hypervolume(front.even_points(1000))
        ours = Timing([_our_seconds(front, wanted, seed) for seed in range(1 if quick else 11)])
        batch = _batch(front)
        for name, settings, seeds, target in _PEERS:
            seconds = partial(_peer_seconds, front, batch, wanted)
            fastest = settings[0] if quick else min(settings, key=partial(seconds, seed=99))
            peer = statistics.median(seconds(fastest, seed) for seed in range(1 if quick else seeds))
            words = duration(peer) if peer < math.inf else f"> {duration(_CAP)}"
            what = f"{front.name}, {front.objectives} objectives"
            rows.append(
                Row(what, str(ours), f"{name}: {words}", min(peer, _CAP) / ours.median, target, spread=ours.spread)
            )
    return rows


def _our_seconds(front: KnownFront, wanted: float, seed: int) -> float:
    for step in range(24):
        with tempfile.TemporaryDirectory() as folder:
            result = optimizer.run(front.study(evaluations=round(1000 * 2 ** (step / 2))), folder, seed)
        if hypervolume(result.designs.filter(regex=r"^f\d").to_numpy()) >= wanted:
            return result.search_seconds
    return math.inf


def _batch(front: KnownFront) -> Callable:
    function, count = numba.njit(front.function, error_model="numpy"), front.objectives

    @numba.njit
    def batch(points):
        values = np.empty((len(points), count))
        for j in range(len(points)):
            for k, value in enumerate(function(*to_fixed_tuple(points[j], _SIZE))):
                values[j, k] = value
        return values

    batch(np.zeros((1, _SIZE)))
    return batch


def _peer_seconds(front: KnownFront, batch: Callable, wanted: float, generations: Generations, seed: int) -> float:
    seen, spent, judged_at, steps = [], 0.0, 0.0, generations(front, batch, seed)
    while spent < _CAP:
        start = time.perf_counter()
        seen.append(next(steps))
        spent += time.perf_counter() - start
        if spent > 1.05 * judged_at:
            points, judged_at = np.concatenate(seen), spent
            seen = [points[front_columns(points.T)]]
            if hypervolume(seen[0]) >= wanted:
                return spent
    return math.inf


def _nsga2(size: int, front: KnownFront, batch: Callable, seed: int) -> Iterator[np.ndarray]:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem

    latest = []

    class Compiled(Problem):
        def _evaluate(self, points, out, *_, **__):
            out["F"] = batch(np.ascontiguousarray(points))
            latest.append(out["F"])

    solver = NSGA2(pop_size=size, eliminate_duplicates=False)
    solver.setup(Compiled(n_var=_SIZE, n_obj=front.objectives, xl=0, xu=1), termination=("n_gen", 10**9), seed=seed)
    while True:
        solver.next()
        yield latest.pop()


def _mode(size: int, nsga_update: bool, front: KnownFront, batch: Callable, seed: int) -> Iterator[np.ndarray]:
    from fcmaes.modecpp import MODE_C
    from scipy.optimize import Bounds

    bounds, chance = Bounds(np.zeros(_SIZE), np.ones(_SIZE)), np.random.default_rng(seed)
    solver = MODE_C(front.objectives, 0, bounds, popsize=size, nsga_update=nsga_update, rg=chance)
    while True:
        values = batch(np.ascontiguousarray(solver.ask()))
        solver.tell(values)
        yield values


_PEERS = (
    ("pymoo NSGA-II", [partial(_nsga2, size) for size in (50, 150)], 3, 20),
    ("fcmaes MODE", [partial(_mode, size, update) for update in (True, False) for size in (32, 128)], 11, 1),
)
