"""Each command runs as a process of its own, in turn with the yardstick: a Python process that imports Numba and
compiles an empty function. The times are medians by the wall clock. A cold call starts with an empty cache folder, and
is timed once. A new model is a user's function that the cache has not seen, searched after another one was.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import Row, Timing

_YARDSTICK = ["-c", "import numba; numba.njit(lambda: None)()"]
_MECHOPT = ["-m", "optimizer"]
_EVAL = [*_MECHOPT, "eval", "planetary", "sun=19", "planet=31", "ring=83", "planets=3"]
_EVAL_OWN = [*_MECHOPT, "eval", "beam.py:beam", "width=10", "height=20"]
_RUN_OWN = [*_MECHOPT, "run", "beam.toml", "--fresh"]
_MODEL = """from optimizer import model
@model(outputs=["mass", "stress"])
def beam(width: float, height: float):
    return width * height, {load} / (width * height**2)
"""
_STUDY = """model = "beam.py:beam"
parameters = { width = { min = 5, max = 50 }, height = { min = 5, max = 80 } }
goal = { minimize = "mass", require = ["stress <= 1"] }
search = { evaluations = 1000 }
"""


def race(quick: bool) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "beam.py").write_text(_MODEL.format(load=6000.0))
        (folder / "beam.toml").write_text(_STUDY)
        warm = {"`mechopt --help`": ([*_MECHOPT, "--help"], 0.5)}
        cold = {}
        if not quick:
            cold["First `mechopt eval`, cold cache"] = _seconds(_EVAL, folder)
            cold["First `mechopt run` of a user's model, cold cache"] = _seconds(_RUN_OWN, folder)
            (folder / "beam.py").write_text(_MODEL.format(load=7000.0))
            cold["`mechopt run` of a new model"] = _seconds(_RUN_OWN, folder)
            warm |= {
                "`mechopt eval`, warm cache": (_EVAL, 1.5),
                "`mechopt eval` of a user's model, warm cache": (_EVAL_OWN, 1.5),
                "`mechopt run` of a small study, warm cache": (_RUN_OWN, None),
            }
        commands = [_YARDSTICK, *(arguments for arguments, _ in warm.values())]
        rounds = [[_seconds(arguments, folder) for arguments in commands] for _ in range(1 if quick else 3)]
    yardstick, *timings = (Timing(samples) for samples in zip(*rounds, strict=True))

    def row(what: str, timing: Timing, target: float | None = None) -> Row:
        ratio = timing.median / yardstick.median
        return Row(what, str(timing), f"Numba, empty function: {yardstick}", ratio, target, True, timing.spread)

    return [
        *(row(what, timing, target) for (what, (_, target)), timing in zip(warm.items(), timings, strict=True)),
        *(row(what, Timing([seconds])) for what, seconds in cold.items()),
    ]


def _seconds(arguments: list[str], folder: Path) -> float:
    environment = os.environ | {"MECHOPT_CACHE": str(folder / "cache")}
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start
