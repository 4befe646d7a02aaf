"""The model is a user's function of six variables with a loop of sines, and two limits. Its bare kernel evaluates
blocks of 128 designs. A search gets `seconds = 2`, and its rate is `evaluations` over `search_seconds`. For scaling,
one process with two threads is set against the sum of two processes with one thread each, which search at the same
time.
"""

import math
import multiprocessing
import os
import statistics
import tempfile
from typing import Any

import numpy as np

import optimizer
from benchmarks.measuring import Row, Timing, timed
from optimizer._base.compiling import entry
from optimizer._models.batch import BATCH_SIGNATURE
from optimizer._study.loading import load_study

_BLOCK = 128


def ripples(a, b, c, d, e, f, terms: int):
    total = 0.0
    for k in range(1, terms + 1):
        total += math.sin(a * b + k * (c + d * e - f) / terms) / k
    return total + (a - 0.3) ** 2 + (c - e) ** 2, a * b + c - 1, d * d + f - e


def _study(terms: int, seconds: float) -> dict[str, Any]:
    return {
        "model": optimizer.model(outputs=["cost", "first", "second"])(ripples),
        "parameters": {name: {"min": -2, "max": 2} for name in "abcdef"} | {"terms": terms},
        "goal": {"minimize": "cost", "require": ["first <= 0", "second <= 0"]},
        "search": {"seconds": seconds},
    }


def race(quick: bool) -> list[Row]:
    seconds, repeats = (0.05, 1) if quick else (2.0, 3)
    terms = math.ceil(200 * 0.5e-6 / _bare(200).median)
    rows = []
    for count in (terms,) if quick else (terms, 10 * terms):
        bare, search = _bare(count), Timing([1 / _rate(count, seconds, 1) for _ in range(repeats)])
        what = "A search's share of the bare kernel's rate"
        rows.append(
            Row(what, f"{search} a design", f"kernel: {bare}", bare.median / search.median, 0.7, spread=search.spread)
        )
    threads = Timing([1 / _rate(terms, seconds, 2) for _ in range(repeats)])
    processes = statistics.median(_two_processes(terms, seconds) for _ in range(repeats))
    rates = f"{1 / threads.median:,.0f} designs/s", f"two processes: {processes:,.0f} designs/s"
    return [
        *rows,
        Row("Two threads on a long search", *rates, 1 / threads.median / processes, 0.85, spread=threads.spread),
    ]


def _bare(terms: int) -> Timing:
    kernel = load_study(_study(terms, 1)).model.kernel
    run = entry(kernel.evaluate, BATCH_SIGNATURE).run
    parameters = np.vstack([np.random.default_rng(0).uniform(-2, 2, (6, _BLOCK)), np.full(_BLOCK, float(terms))])
    arrays = parameters, kernel.constants, np.empty((3, _BLOCK)), np.empty((1, _BLOCK))
    return timed(lambda: [run(*arrays) for _ in range(200)], per=200 * _BLOCK)


def _rate(terms: int, seconds: float, threads: int) -> float:
    os.environ["MECHOPT_THREADS"] = str(threads)
    with tempfile.TemporaryDirectory() as folder:
        result = optimizer.run(_study(terms, seconds), folder)
    return result.evaluations / result.search_seconds


def _two_processes(terms: int, seconds: float) -> float:
    context = multiprocessing.get_context("spawn")
    together, rates = context.Barrier(2), context.Queue()
    processes = [context.Process(target=_one_process, args=(terms, seconds, together, rates)) for _ in range(2)]
    for process in processes:
        process.start()
    total = rates.get(timeout=300) + rates.get(timeout=300)
    for process in processes:
        process.join()
    return total


def _one_process(terms: int, seconds: float, together: Any, rates: Any) -> None:
    _rate(terms, 0.01, 1)
    together.wait()
    rates.put(_rate(terms, seconds, 1))
