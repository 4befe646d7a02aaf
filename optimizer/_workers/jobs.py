"""Keeping a study's jobs on the queue: one that ends is replaced, and all are cancelled on the way out.

dask-jobqueue writes, submits and cancels each job. Its own cluster does not replace a job of several workers, and
waits for ever on one that fails as it starts.
"""

import asyncio
import contextlib
import itertools
import logging
import shlex
import shutil
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client, Scheduler, SpecCluster

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._study.spec import Study
from optimizer._workers.clusters import NO_DASHBOARD, quiet
from optimizer._workers.queues import Queue, job_class, job_options, read_queue

_LOOK_SECONDS = 0.5
_RESTART_SECONDS = 30.0  # a job with no workers gets this long to bring one back
_RETRY_SECONDS = 60.0
_MOST_FAILURES = 3  # jobs in a row that never bring a worker, before no more are tried while others work
_CANCELLED_AT_ONCE = 16


@contextlib.contextmanager
def queued(study: Study, troubles: list[InputError]) -> Iterator[Any]:
    """Yield a client. If jobs stop coming, the reason goes into `troubles` and the client is closed."""
    queue = read_queue(study)
    submit = job_class(queue).submit_command
    if shutil.which(submit) is None:
        cause = f"there is no {submit} on this machine. Run on the cluster, or give --workers N to stay on this one."
        raise InputError(cause, study.source, "cluster.type")
    with quiet(), contextlib.ExitStack() as stack:
        try:
            scheduler = {"cls": Scheduler, "options": {**NO_DASHBOARD, "interface": queue.interface, "port": 0}}
            cluster = stack.enter_context(SpecCluster(scheduler=scheduler, silence_logs=logging.CRITICAL))
            client = stack.enter_context(Client(cluster, set_as_default=False))
            jobs = _Jobs(queue, cluster.scheduler)
            stack.callback(cluster.sync, jobs.close)
            cluster.sync(jobs.submit)  # the first here, so that a refusal is seen at once
        except (RuntimeError, ValueError) as error:
            raise InputError(f"the jobs could not be started: {_said(error)}", study.source, "cluster") from error

        async def keep() -> None:
            if cause := await jobs.keep():
                troubles.append(InputError(cause, study.source, "cluster"))
                await client.close()

        asyncio.run_coroutine_threadsafe(keep(), cluster.loop.asyncio_loop)
        notice(f"Asking {submit} for {queue.jobs} × {queue.cores} cores. The jobs' logs go to {queue.logs}.")
        yield client


def _said(error: Exception) -> str:
    """dask-jobqueue quotes the whole command, and ends with what that printed."""
    return " ".join(str(error).rpartition("stderr:")[2].split())


@dataclass
class _Job:
    handle: Any
    end_mark: Path  # the job's script makes this file as it ends
    seen_at: float | None = None  # when it last had a worker


class _Jobs:
    def __init__(self, queue: Queue, scheduler: Any) -> None:
        self._queue, self._scheduler = queue, scheduler
        self._names = (f"{prefix}x{number}" for prefix in [uuid.uuid4().hex[:8]] for number in itertools.count())
        self._jobs: dict[str, _Job] = {}
        self._failures, self._next_try, self._cause = 0, 0.0, ""
        self._turn, self._closed = asyncio.Lock(), False

    async def submit(self) -> None:
        name, options = next(self._names), job_options(self._queue)
        mark = Path(self._queue.logs, f".{name}.ended").absolute()
        options["job_script_prologue"].insert(0, f"trap {shlex.quote(f': > {shlex.quote(str(mark))}')} EXIT")
        async with self._turn:
            if not self._closed:
                self._jobs[name] = _Job(await job_class(self._queue)(self._scheduler.address, name, **options), mark)

    async def keep(self) -> str:
        """Return, with the reason, only if no job is left and none can be started."""
        while not self._closed:
            await self._drop_ended()
            if self._failures >= _MOST_FAILURES and not self._jobs:
                return self._cause
            while self._wants_more():
                try:
                    await self.submit()
                except (RuntimeError, ValueError, OSError) as error:
                    self._cause = f"a job was refused: {_said(error)}"
                    self._failures, self._next_try = self._failures + 1, time.monotonic() + _RETRY_SECONDS
                    notice(f"Warning: {self._cause}")
            await asyncio.sleep(_LOOK_SECONDS)
        return ""

    async def close(self) -> None:
        async with self._turn:
            self._closed = True
            names = list(self._jobs)
        for first in range(0, len(names), _CANCELLED_AT_ONCE):
            await asyncio.gather(*map(self._drop, names[first : first + _CANCELLED_AT_ONCE]))

    def _wants_more(self) -> bool:
        allowed = self._failures < _MOST_FAILURES and time.monotonic() >= self._next_try
        return allowed and not self._closed and len(self._jobs) < self._queue.jobs

    async def _drop_ended(self) -> None:
        now = time.monotonic()
        working = {str(worker.name).partition("-")[0] for worker in self._scheduler.workers.values()}
        for name, job in list(self._jobs.items()):
            if name in working:
                job.seen_at = now
            elif job.seen_at is not None and (job.end_mark.exists() or now - job.seen_at > _RESTART_SECONDS):
                self._failures = 0
                await self._drop(name)
            elif job.end_mark.exists():
                self._failures += 1
                self._cause = f"jobs end before any worker connects. Their logs in {self._queue.logs} say why."
                await self._drop(name)

    async def _drop(self, name: str) -> None:
        if job := self._jobs.pop(name, None):
            with contextlib.suppress(OSError):
                await job.handle.close()
                job.end_mark.unlink(missing_ok=True)
