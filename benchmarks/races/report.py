"""A study.db with 100,000 trials of a user's model is reported by `optimizer.report`, from opening the folder to the
finished page. Its peer is Optuna's `get_trials(deepcopy=False)`, which only loads trials; it gets an open study with a
tenth of them, and its time is scaled up. Then grid sweeps of 1e7 and 1e8 rows are each reported by a process of its
own, which reads every row; its peak memory is Linux's high-water mark for that process.
"""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import optuna

import optimizer
from benchmarks.measuring import Row, duration, timed
from optimizer._storage.manifest import now, versions
from optimizer._storage.recorder import Recorder
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem

_REPORT_ALONE = """
import re, sys, time, optimizer
report, start = optimizer.report, time.perf_counter()
report(sys.argv[1])
print(time.perf_counter() - start, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@optimizer.model(outputs=["stress"])
def beam(width: float, height: float) -> float:
    return 6e6 / (width * height**2)


_STUDY: dict[str, Any] = {
    "model": beam,
    "parameters": {"width": {"min": 20, "max": 100}, "height": {"min": 20, "max": 200}},
    "goal": {"minimize": "height", "require": ["stress <= 100"]},
}


def race(quick: bool) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        rows = _many_trials(Path(scratch, "run"), 200 if quick else 100_000)
        if sys.platform == "linux":
            rows.append(_sweep_memory(Path(scratch), [100] if quick else [10**7, 10**8]))
        return rows


def _store(folder: Path, count: int) -> None:
    problem = Problem(load_study(_STUDY))
    call = {"started": now(), "method": "random", "seed": 0, "evaluations": count, "complete": False}
    with contextlib.closing(Recorder(folder, problem.study, problem.schema, fresh=False)) as recorder:
        points = problem.from_unit(np.random.default_rng(0).random((2, count)))
        recorder.add(problem.evaluate(points), np.arange(1, count + 1), {})
        recorder.commit(call | {"seconds": 0.0, "search_seconds": 0.0, "versions": versions()})


def _many_trials(folder: Path, count: int) -> list[Row]:
    tenth = folder.with_name("tenth")
    _store(folder, count)
    _store(tenth, count // 10)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.load_study(study_name=None, storage=f"sqlite:///{tenth / 'study.db'}")

    def load() -> None:
        assert len(study.get_trials(deepcopy=False)) == count // 10

    ours, peer = timed(lambda: optimizer.report(folder), repeats=3), timed(load, repeats=1, per=0.1, warm_up=False)
    megabytes = (folder / "report.html").stat().st_size / 1e6
    return [
        Row(
            f"Report on {count:,} trials",
            str(ours),
            f"{peer} for Optuna to load",
            peer.median / ours.median,
            1,
            spread=ours.spread,
        ),
        Row("Size of that page, as a share of 15 MB", f"{megabytes:.1f} MB", "", megabytes / 15, 1, at_most=True),
    ]


def _sweep_memory(scratch: Path, sizes: list[int]) -> Row:
    texts, peaks = [], []
    for points in sizes:
        folder = optimizer.sweep(_STUDY | {"sweep": {"method": "grid", "points": points}}, scratch / str(points)).folder
        printed = subprocess.run([sys.executable, "-c", _REPORT_ALONE, folder], capture_output=True, check=True).stdout
        seconds, kibibytes = map(float, printed.split())
        texts.append(f"{kibibytes / 1024:.0f} MiB, {duration(seconds)}")
        peaks.append(kibibytes)
    what = f"Peak memory of a report on a sweep of {sizes[-1]:,} rows"
    return Row(what, texts[-1], f"{texts[0]} for {sizes[0]:,} rows", peaks[-1] / peaks[0], 1.2, at_most=True)
