"""Sweeps write every row to Parquet, on the disk that holds temporary files. Memory and time at two sizes are those
of fresh processes that sweep a grid of a cheap model. The other rows use a user's model that costs a little over
10 µs a design, on Sobol points. The independent processes are two shards with one thread each, started together.
Times are the sweeps' own `seconds`, which leave out start-up.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import optimizer
from benchmarks.measuring import Row, Timing, duration, timed
from optimizer._base.compiling import entry
from optimizer._models.batch import BATCH_SIGNATURE
from optimizer._models.loading import load_model
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._workers import remote
from optimizer._workers.pool import open_pool

MODEL = """
from optimizer import model

@model(outputs=["speed"])
def fall(drag: float, mass: float, steps: int):
    speed = 0.0
    for _ in range(steps):
        speed += 1e-3 * (9.81 - drag * speed * speed / mass)
    return speed
"""
# It waits for a line before it sweeps, so that two of them start together. VmHWM, unlike getrusage, is its own peak.
SWEEPER = """
import sys, tempfile, optimizer
study, shard = sys.argv[1], sys.argv[2] or None
with tempfile.TemporaryDirectory() as out:
    optimizer.sweep(study, out + "/warm", shard="999999/1000000")
    print(flush=True)
    input()
    result = optimizer.sweep(study, out + "/timed", shard=shard)
print(result.seconds, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
_COST = 10e-6


class Swept(NamedTuple):
    seconds: float
    megabytes: float


def race(quick: bool) -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "fall.py").write_text(MODEL)
        repeats = 1 if quick else 3
        steps = round(1.1 * _COST / _kernel_seconds(folder, 1000, repeats).median * 1000)
        costly = _study(folder, "sobol", 640 if quick else 640_000, steps)
        kernel = _kernel_seconds(folder, steps, repeats)
        return [
            *_scaling(folder, 10**3 if quick else 10**7, repeats),
            _against_kernel(costly, kernel, repeats),
            _against_processes(costly, repeats),
            _task_rate(costly, 20 if quick else 1000),
        ]


def _study(folder: Path, method: str, points: int, steps: int) -> Path:
    path = folder / f"{method}_{points}.toml"
    path.write_text(
        'model = "fall.py:fall"\n'
        f"parameters = {{ drag = {{ min = 0.1, max = 1 }}, mass = {{ min = 1, max = 9 }}, steps = {steps} }}\n"
        f'sweep = {{ method = "{method}", points = {points} }}\n'
    )
    return path


def _kernel_seconds(folder: Path, steps: int, repeats: int) -> Timing:
    kernel, count = load_model("fall.py:fall", folder).kernel, 4000 * repeats**2
    parameters = np.array([np.linspace(0.1, 1, count), np.linspace(1, 9, count), np.full(count, steps)])
    run, outputs, margins = entry(kernel.evaluate, BATCH_SIGNATURE).run, np.empty((1, count)), np.empty((1, count))
    return timed(lambda: run(parameters, kernel.constants, outputs, margins), repeats, per=count)


def _in_processes(study: Path, shards: list[str], threads: str = "") -> list[Swept]:
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": os.environ | {"MECHOPT_THREADS": threads}}
    processes = [subprocess.Popen([sys.executable, "-c", SWEEPER, study, shard], **options) for shard in shards]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
        process.stdin.flush()
    printed = [process.communicate()[0].split() for process in processes]
    return [Swept(float(seconds), int(kilobytes) / 1000) for seconds, kilobytes in printed]


def _in_this_process(study: Path, **options: int) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as out:
        result = optimizer.sweep(study, out, **options)
    return result.seconds, result.evaluations


def _scaling(folder: Path, points: int, repeats: int) -> list[Row]:
    sizes = (points, 10 * points)
    runs = [[_in_processes(_study(folder, "grid", size, 1), [""])[0] for size in sizes] for _ in range(repeats)]
    small, large = (Timing([pair[which].seconds for pair in runs]) for which in (0, 1))
    low, high = (statistics.median(pair[which].megabytes for pair in runs) for which in (0, 1))
    what = f"a sweep of {sizes[1]:.0e} points against one of {sizes[0]:.0e}".replace("e+0", "e")
    return [
        Row(f"Peak memory of {what}", f"{high:.0f} MB", f"{low:.0f} MB", high / low, 1.2, at_most=True),
        Row(f"Time of {what}", str(large), str(small), large.median / small.median, 11, True, large.spread),
    ]


def _against_kernel(study: Path, kernel: Timing, repeats: int) -> Row:
    with mock.patch.dict(os.environ, MECHOPT_THREADS="1"):
        swept = Timing([seconds / points for seconds, points in (_in_this_process(study) for _ in range(repeats))])
    what = "A sweep's rate on one thread, as a share of the bare kernel's"
    return Row(what, f"{swept} a design", f"{kernel} a design", kernel.median / swept.median, 0.8, spread=swept.spread)


def _against_processes(study: Path, repeats: int) -> Row:
    workers = Timing([_in_this_process(study, workers=2)[0] for _ in range(repeats)])
    shards = Timing([max(_in_processes(study, ["0/2", "1/2"], "1")).seconds for _ in range(repeats)])
    what = "Two Dask workers' rate, as a share of two independent processes'"
    return Row(what, str(workers), str(shards), shards.median / workers.median, 0.85, spread=workers.spread)


def _task_rate(study: Path, tasks: int) -> Row:
    with open_pool(Problem(load_study(study), planned=False), workers=2) as pool:
        start = time.process_time()
        for future in [pool.submit(remote.prepare) for _ in range(tasks)]:
            future.result()
        seconds = (time.process_time() - start) / tasks
    what = "Tasks a second that client and scheduler manage on one core, against what 1,000 workers ask for"
    return Row(what, f"{1 / seconds:.0f} ({duration(seconds)} each)", "200", 1 / seconds / 200)
