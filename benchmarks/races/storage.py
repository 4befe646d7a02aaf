"""A cheap model (a beam's mass and stress, as a user's function) is searched by `optimizer.run` for four seconds, with
the database and designs.csv on the clock. Its peer is Optuna's `study.optimize` on SQLite with the same compiled
function, given its fastest settings: the random sampler and a write-ahead log. The database's share is `seconds` less
`search_seconds`. Storing compares the bulk writer with `add_trials` on the same trials; Optuna gets only the first
200, and its time is scaled up. Peak memory is that of whole `mechopt run` processes.
"""

import contextlib
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
import optuna

import optimizer
from benchmarks.measuring import Row, Timing, duration, timed
from optimizer._storage.folder import read_folder
from optimizer._storage.recorder import Recorder
from optimizer._storage.through_optuna import frozen, open_study
from optimizer._storage.trials import as_trials
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem

_FUNCTION = """
def beam(width: float, height: float, wall: float):
    inertia = (width * height**3 - (width - 2 * wall) * (height - 2 * wall) ** 3) / 12
    return 2 * wall * (width + height - 2 * wall), 5e5 * height / inertia
"""
_RANGES = {"width": (20, 100), "height": (20, 200), "wall": (1, 8)}
_ALLOWED_STRESS = 100


def race(quick: bool) -> list[Row]:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "beam.py").write_text(f'from optimizer import model\n@model(outputs=["mass", "stress"]){_FUNCTION}')
        rows = [*_searching(folder, quick), *_storing(folder, quick)]
        return rows if quick else [*rows, _memory(folder)]


def _study(folder: Path, search: str, goal: str = 'minimize = "mass"') -> Path:
    ranges = "".join(f"{name} = {{ min = {low}, max = {high} }}\n" for name, (low, high) in _RANGES.items())
    path = folder / "beam.toml"
    path.write_text(
        f'model = "beam.py:beam"\n[parameters]\n{ranges}'
        f'[goal]\n{goal}\nrequire = ["stress <= {_ALLOWED_STRESS}"]\n[search]\n{search}\n'
    )
    return path


def _new_folder(folder: Path) -> Path:
    return Path(tempfile.mkdtemp(dir=folder))


def _peer_study(folder: Path) -> optuna.Study:
    path = _new_folder(folder) / "peer.db"
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
    return optuna.create_study(storage=f"sqlite:///{path}", sampler=optuna.samplers.RandomSampler(0))


def _searching(folder: Path, quick: bool) -> list[Row]:
    budget, repeats, peer_trials = ("seconds = 0.1", 1, 2) if quick else ("seconds = 4", 3, 30)
    runs = [optimizer.run(_study(folder, budget), _new_folder(folder), seed) for seed in range(repeats)]
    ours = Timing([run.seconds / run.evaluations for run in runs])

    namespace: dict = {}
    exec(_FUNCTION, namespace)
    beam = numba.njit(namespace["beam"])
    beam(50.0, 50.0, 2.0)

    def objective(trial: optuna.Trial) -> float:
        mass, stress = beam(*(trial.suggest_float(name, *ends) for name, ends in _RANGES.items()))
        trial.set_constraint("stress", stress / _ALLOWED_STRESS - 1)
        return mass

    study = _peer_study(folder)
    peer = timed(lambda: study.optimize(objective, peer_trials), repeats, per=peer_trials, warm_up=False)
    pareto = optimizer.run(_study(folder, budget, 'minimize = ["mass", "stress"]'), _new_folder(folder))
    rates = (f"{1 / ours.median:,.0f} designs/s", f"study.optimize: {1 / peer.median:,.0f} designs/s")
    return [
        Row("Designs per second, database included", *rates, peer.median / ours.median, 50_000, spread=ours.spread),
        _share("The database's share of a four-second search", runs),
        _share("The same with two objectives", [pareto]),
    ]


def _share(what: str, runs: list) -> Row:
    storing, whole = Timing([run.seconds - run.search_seconds for run in runs]), Timing([run.seconds for run in runs])
    return Row(what, str(storing), f"whole run: {whole}", storing.median / whole.median, 0.2, True, storing.spread)


def _storing(folder: Path, quick: bool) -> list[Row]:
    count, peer_count, repeats = (100, 3, 1) if quick else (10_000, 200, 3)
    problem = Problem(load_study(_study(folder, "")))
    designs = problem.evaluate(problem.from_unit(np.random.default_rng(0).random((len(_RANGES), count))))
    found_at, outs = np.arange(count), []

    def store() -> None:
        outs.append(_new_folder(folder))
        with contextlib.closing(Recorder(outs[-1], problem.study, problem.schema, fresh=False)) as recorder:
            recorder.add(designs, found_at, {})
            recorder.commit({"evaluations": count})

    ours = timed(store, repeats)
    trials = as_trials(designs, found_at)
    finished, study = [frozen(trials, index) for index in range(peer_count)], _peer_study(folder)
    peer = timed(lambda: study.add_trials(finished), 1, per=peer_count / count, warm_up=False)

    reading = timed(lambda: read_folder(outs[-1]).designs, repeats)
    start = time.perf_counter()
    open_study(outs[-1] / "study.db").get_trials(deepcopy=False)
    loading = time.perf_counter() - start
    return [
        Row(
            f"Storing {count:,} trials",
            str(ours),
            f"add_trials: {peer}",
            peer.median / ours.median,
            40,
            spread=ours.spread,
        ),
        Row(
            "Reading them back",
            str(reading),
            f"get_trials: {duration(loading)}",
            loading / reading.median,
            spread=reading.spread,
        ),
    ]


def _memory(folder: Path) -> Row:
    # The long one first: anything left to compile then counts against us.
    long, short = (
        _peak_megabytes(_study(folder, f"evaluations = {count}"), folder) for count in (2 * 10**7, 2 * 10**6)
    )
    return Row(
        "Peak memory at ten times the evaluations",
        f"20 million: {long:.0f} MB",
        f"2 million: {short:.0f} MB",
        long / short,
        1.2,
        True,
    )


def _peak_megabytes(study: Path, folder: Path) -> float:
    # A child's peak starts from its parent's size, so a small process stands between.
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    run = [sys.executable, "-m", "optimizer", "run", os.fspath(study), "--out", os.fspath(_new_folder(folder))]
    peak = int(subprocess.check_output([sys.executable, "-c", watcher, *run]))
    return peak / (1e6 if sys.platform == "darwin" else 1e3)
