"""Somewhere to call functions of a problem: this process's threads, or Dask's workers."""

import contextlib
import numbers
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from importlib.util import find_spec
from typing import Any, Protocol

from optimizer._base.errors import InputError
from optimizer._base.threads import thread_count
from optimizer._study.problem import Problem

MOST_LOCAL_WORKERS = 1_024


class Pool(Protocol):
    @property
    def size(self) -> int:
        """Return how many calls can run at once just now; at least 1. Workers may come and go."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Call the module-level `function(problem, *arguments)`. If its worker dies, another calls it again."""


class ThreadPool:
    def __init__(self, problem: Problem) -> None:
        self.size = 1 if problem.plan.kernel.interpreted else thread_count()
        self._problem = problem
        self._executor = ThreadPoolExecutor(self.size, "mechopt")

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._executor.submit(function, self._problem, *arguments)

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


def open_pool(
    problem: Problem, workers: int | None = None, scheduler: Any = None, modules: Sequence[str] = ()
) -> contextlib.AbstractContextManager[Pool]:
    """Open `workers` local processes, the `scheduler`'s cluster, the study's [cluster], or else threads.

    `scheduler` is an address, the path of a scheduler file, or Dask's own client or cluster. Local workers import
    `modules` before the pool opens, so that this counts as start-up.
    """
    if workers is None and scheduler is None and not problem.study.cluster:
        return contextlib.closing(ThreadPool(problem))
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts a cluster and --scheduler names one that runs. Give only one of them.")
    whole = isinstance(workers, numbers.Integral) and not isinstance(workers, bool)
    if workers is not None and not (whole and 1 <= workers <= MOST_LOCAL_WORKERS):
        cause = f"{workers!r} is no number of processes for one machine. Write 1 to {MOST_LOCAL_WORKERS:,}."
        raise InputError(cause, key="workers")
    if workers is None and scheduler is None:
        _need("[cluster]", "dask", "distributed", "dask_jobqueue")
    else:
        _need("--workers" if scheduler is None else "--scheduler", "dask", "distributed")
    return _dask_pool(problem, workers, scheduler, modules)


def _need(asker: str, *packages: str) -> None:
    for package in packages:
        try:
            installed = find_spec(package) is not None
        except ImportError:
            installed = False
        if not installed:
            raise InputError(f'{asker} needs the package {package}. Install it with: pip install "mechopt[cluster]"')


@contextlib.contextmanager
def _dask_pool(problem: Problem, workers: int | None, scheduler: Any, modules: Sequence[str]) -> Iterator[Pool]:
    from optimizer._workers import clusters
    from optimizer._workers.dask_pool import DaskPool
    from optimizer._workers.remote import parcel_of

    parcel = parcel_of(problem)
    troubles: list[InputError] = []
    if workers is not None:
        connection = clusters.local(int(workers))
    elif scheduler is not None:
        connection = clusters.existing(scheduler)
    else:
        from optimizer._workers.jobs import queued

        connection = queued(problem.study, troubles)
    with connection as client, contextlib.closing(DaskPool(client, parcel, troubles)) as pool:
        if workers is not None:
            pool.prepare(modules)
        yield pool
