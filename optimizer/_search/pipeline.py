"""Runs numbered jobs side by side, and hands back their results in order.

A job is a pure function of its description, and results are merged by number. That is why the answer does not depend
on how many threads or workers there are: more of them only start later jobs sooner.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from kernels.jit import Floats, row_names
from kernels.search.island import COUNTER
from optimizer._search.bursts import Budget
from optimizer._search.engine import Engine, engine_of
from optimizer._study.problem import Problem

if TYPE_CHECKING:
    from optimizer._workers.pool import Pool

_HEARTBEAT = 0.25  # s
_LAST_WORDS = 2.0  # s that workers get to hand in their jobs when time is up
_QUICK = 0.05  # s; a shorter job may run on the caller's thread
_COUNTERS = len(row_names(COUNTER))


class Live:
    """What a running job shares with its caller."""

    def __init__(self) -> None:
        self.counters = np.zeros(_COUNTERS, np.int64)
        self.log: Floats | None = None

    def halt(self) -> None:
        self.counters[COUNTER.halt] = 1

    @property
    def halted(self) -> bool:
        return bool(self.counters[COUNTER.halt])


class Job(Protocol):
    @property
    def evaluations(self) -> int:
        """Return the most that it will make, or its best guess."""

    def run(self, engine: Engine, live: Live) -> Any: ...


class Task:
    """A job under way. `result` is None until it ends."""

    def __init__(self, number: int, job: Any) -> None:
        self.number, self.job, self.live = number, job, Live()
        self.future: Future[Any] | None = None
        self.result: Any = None


class Pipeline:
    def __init__(self, engine: Engine, budget: Budget, pool: "Pool | None") -> None:
        self._engine, self._budget, self._pool = engine, budget, pool

    def tasks(self, job_at: Callable[[int], Job | None], lag: Callable[[int], int]) -> Generator[Task, None, None]:
        """Yield the oldest task when it ends, and at each heartbeat until then.

        `job_at(n)` is asked once the jobs up to n - lag(n) have been yielded; None ends the supply.
        """
        pending: deque[Task] = deque()
        started, ended, supplied = 0, 0, True
        threads: ThreadPoolExecutor | None = None
        try:
            while True:
                while supplied and len(pending) < self._width(ended) and started - lag(started) < ended:
                    job = None if self._budget.out_of_time else job_at(started)
                    if job is None:
                        supplied = False
                        break
                    task = Task(started, job)
                    pending.append(task)
                    started += 1
                    if self._pool:
                        task.future = self._pool.submit(_run_on_worker, job, self._budget.seconds_left)
                    elif self._width(ended) == 1 and job.evaluations * self._engine.measured_cost < _QUICK:
                        task.result = job.run(self._engine, task.live)
                    else:
                        threads = threads or ThreadPoolExecutor(self._engine.threads, "mechopt-search")
                        task.future = threads.submit(job.run, self._engine, task.live)
                if not pending:
                    return
                yield from self._await_oldest(pending)
                if pending[0].result is None:
                    return
                ended += 1
                yield pending.popleft()
        finally:
            for task in pending:
                task.live.halt()
                if task.future:
                    task.future.cancel()
            if threads:
                threads.shutdown()

    def _width(self, ended: int) -> int:
        """Return how many jobs may be under way. The first runs alone, since it often ends an easy search."""
        if self._pool:
            return 2 * max(self._pool.size, 1)
        return 2 * self._engine.threads if self._engine.threads > 1 and ended else 1

    def _await_oldest(self, pending: deque[Task]) -> Generator[Task, None, None]:
        oldest, budget = pending[0], self._budget
        while oldest.future:
            if budget.out_of_time:
                for task in pending:
                    task.live.halt()
            patience = _HEARTBEAT if budget.out_of_time else min(max(budget.seconds_left, 0.0), _HEARTBEAT)
            if wait([oldest.future], patience).done:
                oldest.result = oldest.future.result()
                return
            if self._pool and (budget.interrupted or budget.seconds_left < -_LAST_WORDS):
                return
            yield oldest


def _run_on_worker(problem: Problem, job: Job, seconds: float) -> Any:
    engine, live = engine_of(problem), Live()
    alarm = threading.Timer(min(max(seconds, 0.0), threading.TIMEOUT_MAX), live.halt)
    alarm.start()
    try:
        return job.run(engine, live)
    finally:
        alarm.cancel()
