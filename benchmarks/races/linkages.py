"""Positions: the crank pin and the rocker's pin of a four-bar at each degree of a turn, on one thread. The peer is the
compiled loop beneath pylinkage's `step_fast`, called directly for many turns at once; the two results are checked to
agree. Synthesis: the median time, over seeds, to reach an error on the 18-point timed path, with the same ranges and
transmission limit. Ours is a run's `search_seconds`. The peers search all eleven variables of a Numba-compiled error
function, and restart until they get there, with the best of the populations and strategies that we tried. They seldom
come within 1 % of the best known error before they are cut off, so those ratios are lower bounds. The race to the
published error, which is easier, shows times for both sides.
"""

import tempfile
from pathlib import Path

import numpy as np
from numba import njit

import optimizer
from benchmarks.measuring import Row, Timing, timed
from benchmarks.peers import linkages as peers
from kernels.jit import Floats
from kernels.linkages.four_bar import IN, positions
from kernels.linkages.plane import COSINES, SINES, STEPS

LOOP = Path(__file__).parents[2] / "studies" / "four_bar_loop18.csv"
NEAR_BEST, PUBLISHED = 1.01 * 0.0090818, 0.0161
PATIENCE = 2.5  # s, for each run of a peer


@njit
def _turn_each(designs: Floats, cosines: Floats, sines: Floats, poses: Floats) -> None:
    for design in designs:
        positions(design, complex(1.0), cosines, sines, poses)


def _positions(quick: bool) -> Row:
    designs, turns = np.zeros((100 if quick else 5000, IN.crank_share)), 2 if quick else 50
    designs[:, : IN.point_along], designs[:, IN.branch] = (100, 30, 90, 70), 1
    designs[:-1, IN.crank] = np.linspace(10, 30, len(designs) - 1)
    cosines, sines, poses = COSINES[1:].copy(), SINES[1:].copy(), np.empty((4, STEPS))
    peer = peers.pylinkage_positions(100.0, 30.0, 90.0, 70.0, turns)
    pairs = [  # in turns, so that a change in the machine's speed meets both alike
        (
            timed(lambda: _turn_each(designs, cosines, sines, poses), 1, per=len(designs) * STEPS).median,
            timed(peer, 1, per=turns * STEPS).median,
        )
        for _ in range(41)
    ]
    ours, theirs = map(Timing, zip(*pairs, strict=True))
    np.testing.assert_allclose(peer()[:STEPS, 3].T, poses[:2] + poses[2:], atol=1e-6)
    ratio = theirs.median / ours.median
    return Row("four-bar, per position", str(ours), f"pylinkage {theirs}", ratio, 100, spread=ours.spread)


def _search_seconds(goal: float, seed: int) -> float:
    study = {"model": "four_bar", "data": {"path": str(LOOP)}, "goal": {"minimize": "path_error"}}
    with tempfile.TemporaryDirectory() as folder:
        result = optimizer.run(study | {"search": {"target": goal}}, out=Path(folder) / "out", seed=seed)
        assert result.designs["path_error"][0] <= goal
        return result.search_seconds


def _synthesis(what: str, goal: float, target: float | None, quick: bool) -> list[Row]:
    ours = Timing([_search_seconds(goal, seed) for seed in range(1 if quick else 21)])
    x, y, degrees = np.loadtxt(LOOP, delimiter=",", skiprows=1, unpack=True)
    problem, rows = peers.PathProblem(x + 1j * y, degrees, goal), []
    seeds, patience = (1, 0.001) if quick else (5, PATIENCE)
    for name, attempt in (("fcmaes DE", peers.by_fcmaes), ("SciPy DE", peers.by_scipy)):
        theirs = Timing([problem.seconds(attempt, seed, patience) for seed in range(seeds)])
        peer = f"{name} {'over ' if theirs.median >= patience else ''}{theirs}"
        rows.append(Row(what, str(ours), peer, theirs.median / ours.median, target, spread=ours.spread))
    return rows


def race(quick: bool) -> list[Row]:
    return [
        _positions(quick),
        *_synthesis("18-point path, to 1 % of the best known", NEAR_BEST, 100, quick),
        *_synthesis("18-point path, to the published error", PUBLISHED, None, quick),
    ]
