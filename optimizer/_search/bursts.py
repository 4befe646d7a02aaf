"""What a search hands back, and what ends it."""

import math
import threading
from collections.abc import Mapping
from time import perf_counter
from typing import Any, NamedTuple

from kernels.jit import Floats, Integers
from optimizer._study.designs import Designs
from optimizer._study.spec import SearchSettings


class Burst(NamedTuple):
    designs: Designs  # worth keeping, and not held yet
    found_at: Integers  # this call's count of evaluations when each was found
    evaluations: int  # in this call so far
    progress: float | None  # 0 to 1, if the end is known
    method: str
    complete: bool
    state: Mapping[str, Any]  # strict JSON; stored with the designs, it lets a later call go on


class Finds(NamedTuple):
    """One method's part of a burst."""

    table: Floats  # a column per design
    found_at: Integers
    evaluations: int
    covered: float | None = None  # the share of the space, if it is enumerated
    enumerated: int | None = None  # every point below this number is accounted for in the designs so far


class Budget:
    """One call's limits. The clock starts when it is made."""

    def __init__(self, settings: SearchSettings, stop: threading.Event) -> None:
        self._start, self._stop = perf_counter(), stop
        self._seconds = settings.seconds or math.inf
        self.evaluations = settings.evaluations or math.inf
        # With no limit given, the search itself must see that it no longer gains.
        self.open_ended = not settings.seconds and not settings.evaluations

    @property
    def seconds_left(self) -> float:
        return self._seconds - (perf_counter() - self._start)

    @property
    def interrupted(self) -> bool:
        return self._stop.is_set()

    @property
    def out_of_time(self) -> bool:
        return self._stop.is_set() or self.seconds_left <= 0

    def progress(self, evaluations: int, covered: float | None) -> float | None:
        if self.open_ended:
            return covered
        return min(max(evaluations / self.evaluations, (perf_counter() - self._start) / self._seconds, covered or 0), 1)
