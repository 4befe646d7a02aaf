"""Handing tasks to a pool, a few at a time."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any

from optimizer._workers.pool import Pool

_TASKS_PER_WORKER = 2  # one to run and one to follow it, however long the sweep
_POLL_SECONDS = 0.2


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
