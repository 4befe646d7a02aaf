"""What the sampling analyses share: their size, their threads and their columns."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats
from optimizer._base.errors import InputError
from optimizer._base.threads import thread_count
from optimizer._study.designs import Designs, Schema
from optimizer._study.spec import PASS_RATE, Study

Progress = Callable[[float], None]  # gets the share done
_Result = TypeVar("_Result")
_DEFAULT_SECONDS = 4.0


def sample_count(asked: int | None, seconds_each: float, default: tuple[int, int], allowed: tuple[int, int]) -> int:
    """Return the count that was asked for, or else what a few seconds allow, by the model's declared cost."""
    if asked is None:
        affordable = _DEFAULT_SECONDS / max(seconds_each, 1e-12)
        return int(min(max(2 ** math.floor(math.log2(affordable)), default[0]), default[1]))
    if not isinstance(asked, Integral) or not allowed[0] <= asked <= allowed[1]:
        raise InputError(f"give a whole number from {allowed[0]:,} to {allowed[1]:,}, not {asked!r}.", key="samples")
    return int(asked)


def in_threads(work: Callable[[int], _Result], count: int, progress: Progress | None = None) -> Iterator[_Result]:
    """Yield work(0), work(1), … in order."""
    pool = ThreadPoolExecutor(thread_count())
    try:
        for done, result in enumerate(pool.map(work, range(count)), 1):
            if progress:
                progress(done / count)
            yield result
    finally:
        pool.shutdown(cancel_futures=True)


def without_pass_rate(study: Study) -> Study:
    """Return the study as one made part must meet it."""
    if not study.tolerances:
        return study
    goal = dataclasses.replace(
        study.goal,
        objectives=tuple(each for each in study.goal.objectives if PASS_RATE not in each.expression.names),
        requirements=tuple(each for each in study.goal.requirements if PASS_RATE not in each.names),
    )
    return dataclasses.replace(study, goal=goal, tolerances={})


def result_rows(schema: Schema) -> dict[str, int]:
    """Return the table's row of each output, and of each objective that is more than a name. The goal's come first."""
    objectives = {aim.text: len(schema.quantities) + place for place, aim in enumerate(schema.objectives)}
    return objectives | {output.name: schema.row[output.name] for output in schema.outputs}


def results_of(designs: Designs, rows: Sequence[int]) -> Floats:
    values = designs.table[list(rows)]
    return np.where(np.isfinite(values), values, np.nan)


def varies(low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Say where a range is wider than rounding could make it."""
    return high - low > 1e-12 * np.maximum(np.abs(low), np.abs(high))
