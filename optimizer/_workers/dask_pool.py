"""A pool of Dask workers. It leaves nothing on the scheduler but tasks, which go when the client does."""

import asyncio
import contextlib
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future
from typing import Any

from distributed import KilledWorker

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._workers import remote
from optimizer._workers.remote import Parcel, Unknown

_SENT_WITH_EVERY_TASK = 32_768  # bytes; a larger parcel goes only to a worker that asks for it
_RECOUNT_SECONDS = 1.0
_SILENT_WAIT_SECONDS = 5.0
_GOES_ON = "What was finished is kept, and the same command goes on from there."


class DaskPool:
    def __init__(self, client: Any, parcel: Parcel, troubles: list[InputError]) -> None:
        """Whoever closes the client early says why in `troubles`."""
        self._client, self._parcel, self._troubles = client, parcel, troubles
        self._threads = sum(client.nthreads().values())
        self._open: set[Future[Any]] = set()
        self._turn = threading.Lock()
        self._counting = self._start(self._count_workers())

    @property
    def size(self) -> int:
        return max(1, self._threads)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._start(self._call(function, pickle.dumps(arguments)))

    def prepare(self, modules: Sequence[str]) -> None:
        """Wait until each worker has loaded the problem."""
        arguments = pickle.dumps(tuple(modules))
        calls = [self._call(remote.prepare, arguments, workers=[worker]) for worker in self._client.nthreads()]
        for future in [self._start(call) for call in calls]:
            future.result()

    def close(self) -> None:
        with self._turn:
            unfinished = list(self._open)
        for future in unfinished:
            future.cancel()

    def _start(self, work: Any) -> Future[Any]:
        """Run this on the client's own event loop, where waiting for many results takes no threads."""
        future = asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)
        with self._turn:
            self._open.add(future)
        future.add_done_callback(self._forget)
        return future

    def _forget(self, future: Future[Any]) -> None:
        with self._turn:
            self._open.discard(future)

    async def _call(self, function: Callable[..., Any], arguments: bytes, **placing: Any) -> Any:
        whole = self._parcel
        brief = whole if len(whole.content or b"") <= _SENT_WITH_EVERY_TASK else whole._replace(content=None)
        result = await self._task(brief, function, arguments, placing)
        return await self._task(whole, function, arguments, placing) if isinstance(result, Unknown) else result

    async def _task(self, parcel: Parcel, function: Callable[..., Any], arguments: bytes, placing: Any) -> Any:
        if self._client.status != "running":
            raise self._lost()
        name, key = function.__name__, f"{function.__name__}-{uuid.uuid4().hex}"
        placing = {**placing, "allow_other_workers": True} if placing else {}
        task = self._client.submit(remote.call, parcel, function.__module__, name, arguments, key=key, **placing)
        try:
            return await task
        except KilledWorker as error:
            raise InputError(
                f"one worker after another died on the same task. Does the model crash, or need more memory or time "
                f"than a job has? {_GOES_ON}"
            ) from error
        except CancelledError as error:
            raise self._lost() from error
        except ModuleNotFoundError as error:
            raise InputError(
                f"the cluster lacks a package ({error}). Install mechopt on scheduler and workers."
            ) from error
        finally:
            task.release()

    def _lost(self) -> InputError:
        return self._troubles[0] if self._troubles else InputError(f"the scheduler is gone. {_GOES_ON}")

    async def _count_workers(self) -> None:
        last_seen, said = time.monotonic(), False
        while True:
            await asyncio.sleep(_RECOUNT_SECONDS)
            with contextlib.suppress(OSError, AttributeError):  # a lost scheduler shows in the tasks
                self._threads = sum((await self._client.scheduler.ncores()).values())
            if self._threads:
                last_seen, said = time.monotonic(), False
            elif not said and time.monotonic() - last_seen > _SILENT_WAIT_SECONDS:
                notice("Waiting for workers. Ctrl-C keeps all that is done.")
                said = True
