"""Handing tasks to a pool, a few at a time."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any

from optimizer._workers.pool import Pool, ThreadPool

_TASKS_PER_WORKER = 2  # one to run and one to follow it, however long the sweep
_TASK_SECONDS = 1.0
_POLL_SECONDS = 0.2


class Bundles:
    """Hands out parts for workers' tasks: several at a time if they prove quick, since a task costs milliseconds."""

    def __init__(self, parts: Sequence[int], pool: Pool) -> None:
        self._parts, self._pool = parts, pool
        self.part_seconds = _TASK_SECONDS  # the caller keeps this up to date

    def __iter__(self) -> Iterator[Sequence[int]]:
        first = 0
        while first < len(self._parts):
            # They shrink towards the end, so that all workers finish together.
            share = (len(self._parts) - first) // (2 * _TASKS_PER_WORKER * self._pool.size)
            wanted = 1 if isinstance(self._pool, ThreadPool) else int(_TASK_SECONDS / max(self.part_seconds, 1e-3))
            count = max(1, min(share, wanted))
            yield self._parts[first : first + count]
            first += count


def results(
    pool: Pool, function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], stop: threading.Event
) -> Iterator[Any]:
    """Yield each task's result as it comes, and None whenever a moment passes without one. `stop` ends it early."""
    waiting = iter(tasks)
    running: set[Future[Any]] = set()
    finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
    try:
        while not stop.is_set():
            while len(running) < _TASKS_PER_WORKER * pool.size and (task := next(waiting, None)) is not None:
                running.add(future := pool.submit(function, *task))
                future.add_done_callback(finished.put)
            if not running:
                return
            try:
                running.remove(future := finished.get(timeout=_POLL_SECONDS))
            except queue.Empty:
                yield None
                continue
            if not stop.is_set() or future.exception() is None:
                yield future.result()
    finally:
        for future in running:
            future.cancel()
