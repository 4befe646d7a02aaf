"""Positions: the crank pin and the rocker's pin of a four-bar at each degree of a turn, on one thread. The peer is the
compiled loop beneath pylinkage's `step_fast`, called directly for many turns at once; the two results are checked to
agree. Synthesis: the time to come within 1 % of the best known error for the 18-point timed path, as a median over
seeds, with the same ranges and transmission limit. Ours is a run's `search_seconds`. The peers search all eleven
variables of a Numba-compiled error function and restart until they get there, with the fastest population, strategy and
restart length of those that we tried. A peer's run that is cut off counts as finished, which favours the peer.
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
GOAL = 1.01 * 0.0090818


@njit
def _turn_each(designs: Floats, cosines: Floats, sines: Floats, poses: Floats) -> None:
    for design in designs:
        positions(design, complex(1.0), cosines, sines, poses)


def _positions(quick: bool) -> Row:
    designs, turns = np.zeros((100 if quick else 20_000, IN.crank_share)), 2 if quick else 50
    designs[:, : IN.point_along], designs[:, IN.branch] = (100, 30, 90, 70), 1
    designs[:-1, IN.crank] = np.linspace(10, 30, len(designs) - 1)
    cosines, sines, poses = COSINES[1:].copy(), SINES[1:].copy(), np.empty((4, STEPS))
    peer = peers.pylinkage_positions(100.0, 30.0, 90.0, 70.0, turns)
    ours = timed(lambda: _turn_each(designs, cosines, sines, poses), 15, per=len(designs) * STEPS)
    theirs = timed(peer, 15, per=turns * STEPS)
    np.testing.assert_allclose(peer()[:STEPS, 3].T, poses[:2] + poses[2:], atol=1e-6)
    ratio = theirs.median / ours.median
    return Row("four-bar, per position", str(ours), f"pylinkage {theirs}", ratio, 100, spread=ours.spread)


def _search_seconds(seed: int) -> float:
    study = {"model": "four_bar", "data": {"path": str(LOOP)}, "goal": {"minimize": "path_error"}}
    with tempfile.TemporaryDirectory() as folder:
        result = optimizer.run(study | {"search": {"target": GOAL}}, out=Path(folder) / "out", seed=seed)
        assert result.designs["path_error"][0] <= GOAL
        return result.search_seconds


def _synthesis(quick: bool) -> list[Row]:
    ours = Timing([_search_seconds(seed) for seed in range(1 if quick else 21)])
    x, y, degrees = np.loadtxt(LOOP, delimiter=",", skiprows=1, unpack=True)
    problem, rows = peers.PathProblem(x + 1j * y, degrees, GOAL), []
    for name, attempt in (("fcmaes DE", peers.by_fcmaes), ("SciPy DE", peers.by_scipy)):
        seeds, patience = (1, 0.01) if quick else (9, 2.5)
        theirs = Timing([problem.seconds(attempt, seed, patience) for seed in range(seeds)])
        ratio = theirs.median / ours.median
        rows.append(Row("four-bar through 18 points", str(ours), f"{name} {theirs}", ratio, 100, spread=ours.spread))
    return rows


def race(quick: bool) -> list[Row]:
    return [_positions(quick), *_synthesis(quick)]
