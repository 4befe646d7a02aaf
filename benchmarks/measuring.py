"""What every race reports, and how it takes a time."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple


@dataclass(frozen=True)
class Row:
    """One line of the table. `ratio` must be at least `target`, or at most if `at_most`; None only informs."""

    what: str
    ours: str
    peer: str
    ratio: float
    target: float | None = None
    at_most: bool = False
    spread: str = ""

    @property
    def met(self) -> bool | None:
        if self.target is None:
            return None
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


@dataclass(frozen=True)
class Timing:
    samples: Sequence[float]  # seconds

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    @property
    def spread(self) -> str:
        """Return the least and the greatest sample, as shares of the median."""
        return f"{min(self.samples) / self.median:.2f}–{max(self.samples) / self.median:.2f}"

    def __str__(self) -> str:
        return duration(self.median)


class Result(NamedTuple):
    name: str
    method: str
    rows: Sequence[Row]
    seconds: float


def run_race(name: str, quick: bool) -> Result:
    start = time.perf_counter()
    module = import_module(f"benchmarks.races.{name}")
    rows = module.race(quick)
    return Result(name, " ".join((module.__doc__ or "").split()), rows, time.perf_counter() - start)


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"
    return f"{float(f'{seconds * 1e9:.3g}'):g} ns"


def timed(work: Callable[[], object], repeats: int = 5, per: float = 1.0, warm_up: bool = True) -> Timing:
    """Time `work` by the wall clock, after one call that compiles it. `per` divides each time, say by designs."""
    if warm_up:
        work()
    samples = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        samples.append((time.perf_counter() - start) / per)
    return Timing(samples)
