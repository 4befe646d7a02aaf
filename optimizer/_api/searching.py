"""One call of a search: its bursts, its clocks and its commits."""

import contextlib
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any

from optimizer._api.interrupts import do_aside
from optimizer._search.sampler import BurstSampler
from optimizer._storage.manifest import now, versions
from optimizer._storage.recorder import Recorder
from optimizer._study.spec import SearchSettings

ShowProgress = Callable[[float | None, str], None]

# Seconds since the last commit. The first waits as long, so a model that raises early leaves nothing behind.
_COMMIT_DUE = 1.0
_COMMIT_OVERDUE = 1.6


class Search:
    def __init__(self, sampler: BurstSampler, recorder: Recorder, settings: SearchSettings) -> None:
        self._sampler, self._recorder = sampler, recorder
        self._progress: float | None = None
        self._start = perf_counter()
        self.call: dict[str, Any] = {
            "started": now(),
            "method": settings.method,
            "seed": settings.seed,
            "evaluations": 0,
            "seconds": 0.0,
            "search_seconds": 0.0,
            "complete": False,
            "versions": versions(),
        }

    def run(self, stop: threading.Event, show: ShowProgress) -> None:
        """Search until the sampler ends, and store all that it found. So too if the wait is cut short."""
        try:
            do_aside(lambda: self._collect(stop), lambda: self._watch(show))
        except KeyboardInterrupt:
            stop.set()
            self._commit()
            raise
        except BaseException:
            stop.set()
            raise
        self._commit()

    def _collect(self, stop: threading.Event) -> None:
        recorder, earlier = self._recorder, self._recorder.earlier
        bursts = self._sampler.bursts(recorder.designs, earlier.state, stop)
        searching, resumed = 0.0, perf_counter()
        with contextlib.closing(bursts):
            for burst in bursts:
                searching += perf_counter() - resumed
                recorder.add(burst.designs, burst.found_at, burst.state)
                self._progress = burst.progress
                self.call |= {
                    "method": burst.method,
                    "evaluations": int(burst.evaluations),
                    "search_seconds": searching,
                    "complete": bool(burst.complete),
                }
                if recorder.is_full or perf_counter() - recorder.committed_at > _COMMIT_DUE:
                    self._commit()
                resumed = perf_counter()
            self.call["search_seconds"] = searching + perf_counter() - resumed

    def _watch(self, show: ShowProgress) -> None:
        show(self._progress, f"{self.call['evaluations']:,} evaluations")
        # A slow model holds up the next burst, and with it the commit.
        if self._recorder.is_waiting and perf_counter() - self._recorder.committed_at > _COMMIT_OVERDUE:
            self._commit()

    def _commit(self) -> None:
        self._recorder.commit(self.call | {"seconds": perf_counter() - self._start})
