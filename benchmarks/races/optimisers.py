"""Time to a published problem's best known value within 1e-5, on one thread: the median of 11 seeds. Ours is the
`search_seconds` of `optimizer.run`, with `target` and a budget as its only settings. Every peer calls the same
function, compiled by Numba, and restarts until it gets there. Each tries up to five settings on three pilot seeds, and
races with the best for that problem: fcmaes's DE, CMA-ES and BiteOpt; pygmo's de1220 and sade; SciPy's DE, vectorised;
SLSQP with compiled gradients, whole numbers relaxed and then rounded. A peer is stopped at 0.3 s (at 3 s on g02), or
sooner, after 0.1 s, once it has taken ten times as long as the fastest. pymoo's DE and Optuna's TPE in memory get
three seeds of 1 s. The ratio is to the fastest peer.
"""

import math
import os
import statistics
import tempfile

import optimizer
from benchmarks.measuring import Row, Timing, duration
from benchmarks.peers.optimisers import ONLOOKERS, RIVALS, Contest
from benchmarks.problems import CLASSICS, OTHERS, Published

_SEEDS, _PILOTS = 11, 3


def race(quick: bool) -> list[Row]:
    os.environ["MECHOPT_THREADS"] = "1"
    rows = [_race(problem, quick) for problem in (CLASSICS[1:2] if quick else CLASSICS + OTHERS)]
    mean = statistics.geometric_mean(row.ratio for row in rows)
    return [Row(f"Geometric mean of {len(rows)} problems", "", "the fastest on each", mean, 3), *rows]


def _race(problem: Published, quick: bool) -> Row:
    study = problem.study(target=problem.target, evaluations=20_000_000)
    ours = Timing([_our_seconds(study, problem, seed) for seed in range(1 if quick else _SEEDS + 1)][-_SEEDS:])
    contest, cap = Contest(problem), 0.02 if quick else (3.0 if len(problem.bounds) >= 20 else 0.3)
    results, medians = {}, [cap]
    for name in sorted(RIVALS, key=lambda name: name not in ("SLSQP", "fcmaes")):
        limit = min(cap, max(10 * min(medians), 0.1))
        medians.append(_median(contest, RIVALS[name], limit, 1 if quick else _SEEDS))
        results[name] = _worded(medians[-1], limit)
    for name, solvers in ONLOOKERS.items():
        limit = 0.02 if quick else 1.0
        results[name] = _worded(_median(contest, solvers, limit, 1 if quick else 3), limit)
    peers = "; ".join(f"{name} {results[name]}" for name in (*RIVALS, *ONLOOKERS))
    return Row(problem.name, str(ours), peers, min(medians) / ours.median, 1, spread=ours.spread)


def _our_seconds(study: dict, problem: Published, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        result = optimizer.run(study, folder, seed)
    best = result.designs.iloc[0]
    return result.search_seconds if best.feasible and best.cost <= problem.target else math.inf


def _median(contest: Contest, solvers: list, cap: float, seeds: int) -> float:
    solver, fastest = solvers[0], math.inf
    for candidate in solvers:
        contest.seconds(candidate, 99, 0.0)  # compiles and imports
        if len(solvers) > 1 and seeds > 1:
            pilot = _median_of(contest, candidate, range(100, 100 + _PILOTS), min(cap, fastest))
            solver, fastest = (candidate, pilot) if pilot < fastest else (solver, fastest)
    return _median_of(contest, solver, range(seeds), cap)


def _median_of(contest: Contest, solver: object, seeds: range, cap: float) -> float:
    times = []
    for seed in seeds:
        times.append(contest.seconds(solver, seed, cap))
        if times.count(math.inf) > len(seeds) / 2:
            return math.inf
    return statistics.median(times)


def _worded(seconds: float, cap: float) -> str:
    return duration(seconds) if seconds < math.inf else f"> {duration(cap)}"
