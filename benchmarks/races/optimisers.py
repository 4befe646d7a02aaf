"""Time to a published problem's best known value within 1e-5, on one thread: the median of 11 seeds. Ours is the
`search_seconds` of `optimizer.run`, with `target` and a budget as its only settings. Every peer calls the same
function, compiled by Numba, and restarts until it gets there. Each tries up to five settings on three pilot seeds, and
races with the best for that problem: fcmaes's DE, CMA-ES and BiteOpt; pygmo's de1220 and sade; SciPy's DE, vectorised;
SLSQP with compiled gradients, whole numbers relaxed and then rounded. A peer is stopped at 0.3 s (at 3 s on g02), or
sooner, after 0.1 s, once it has taken ten times as long as the fastest. pymoo's DE and Optuna's TPE in memory get
three seeds of 1 s. The ratio is to the fastest peer, timed in turns with us; where none got there, it is to the time
allowed.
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
    contest, cap = Contest(problem), 0.02 if quick else (3.0 if len(problem.bounds) >= 20 else 0.3)
    seeds, solvers, medians, caps = 1 if quick else _SEEDS, {}, {}, {}
    for name in sorted(RIVALS, key=lambda name: name not in ("SLSQP", "fcmaes")):
        caps[name] = min(cap, max(10 * min(medians.values(), default=cap), 0.1))
        solvers[name] = _best_setting(contest, RIVALS[name], caps[name], quick)
        medians[name] = _median(contest, solvers[name], range(seeds), caps[name])

    # The machine's speed drifts, so the fastest peer is timed again, in turns with us.
    study, fastest = problem.study(target=problem.target, evaluations=20_000_000), min(medians, key=medians.get)
    _our_seconds(study, problem, 99)  # compiles
    ours, theirs = [], []
    for seed in range(seeds):
        ours.append(_our_seconds(study, problem, seed))
        if medians[fastest] < math.inf:
            contest.seconds(solvers[fastest], 99, 0.0)  # warms it up again
            theirs.append(contest.seconds(solvers[fastest], seed, cap))
    medians[fastest] = statistics.median(theirs or [math.inf])
    timing, ratio = Timing(ours), min(*medians.values(), cap) / statistics.median(ours)

    for name, settings in ONLOOKERS.items():
        caps[name] = 0.02 if quick else 1.0
        medians[name] = _median(contest, _best_setting(contest, settings, 0, quick), range(min(seeds, 3)), caps[name])
    peers = "; ".join(f"{name} {_worded(medians[name], caps[name])}" for name in (*RIVALS, *ONLOOKERS))
    return Row(problem.name, str(timing), peers, ratio, 1, spread=timing.spread)


def _our_seconds(study: dict, problem: Published, seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        result = optimizer.run(study, folder, seed)
    best = result.designs.iloc[0]
    return result.search_seconds if best.feasible and best.cost <= problem.target else math.inf


def _best_setting(contest: Contest, solvers: list, cap: float, quick: bool) -> object:
    solver, fastest = solvers[0], math.inf
    for candidate in solvers:
        contest.seconds(candidate, 99, 0.0)  # compiles and imports
        if len(solvers) > 1 and not quick:
            pilot = _median(contest, candidate, range(100, 100 + _PILOTS), min(cap, fastest))
            solver, fastest = (candidate, pilot) if pilot < fastest else (solver, fastest)
    return solver


def _median(contest: Contest, solver: object, seeds: range, cap: float) -> float:
    times = []
    for seed in seeds:
        times.append(contest.seconds(solver, seed, cap))
        if times.count(math.inf) > len(seeds) / 2:
            return math.inf
    return statistics.median(times)


def _worded(seconds: float, cap: float) -> str:
    return duration(seconds) if seconds < math.inf else f"> {duration(cap)}"
