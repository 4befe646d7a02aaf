"""The three ways to a Dask client: local processes, a scheduler that runs already, and jobs on a queue."""

import contextlib
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
from distributed import Client, LocalCluster

from optimizer._base.errors import InputError

LOOPBACK = "127.0.0.1"
# Dask always serves a page of health checks; this keeps it to this machine, on any free port.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
ONE_THREAD = dict.fromkeys(("MECHOPT_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_CONNECT_SECONDS = 10
_LOCAL_SETTINGS = {
    "distributed.worker.multiprocessing-method": "spawn",  # a fork would copy Numba's locks
    "distributed.worker.profile.enabled": False,
    "distributed.worker.http.routes": [],
    "distributed.scheduler.http.routes": [],
    "distributed.scheduler.worker-ttl": None,  # a model in Python may hold the interpreter for long
    "distributed.nanny.pre-spawn-environ": {},  # Dask would set these in this process too, and for good
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
}
# Ctrl-C reaches every process on the terminal, and it is the client's to answer.
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"


@contextlib.contextmanager
def local(workers: int) -> Iterator[Any]:
    with quiet(), dask.config.set(_LOCAL_SETTINGS), _main_module_hidden(), _environment(ONE_THREAD):
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host=LOOPBACK,
            scheduler_port=0,
            dashboard_address=None,
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs=dict(NO_DASHBOARD),
            memory_limit=0,
            silence_logs=logging.CRITICAL,
            preload=[_IGNORE_CTRL_C],
        )
        with cluster, Client(cluster, set_as_default=False) as client:
            client.wait_for_workers(workers)
            yield client


@contextlib.contextmanager
def existing(scheduler: Any) -> Iterator[Any]:
    if isinstance(scheduler, Client):
        yield scheduler
        return
    with quiet(), _connected(scheduler) as client:
        yield client


def _connected(scheduler: Any) -> Any:
    advice = "Give the address that `dask scheduler` prints, such as tcp://node:8786, or its --scheduler-file."
    if isinstance(scheduler, os.PathLike) or str(scheduler).endswith(".json"):
        if not Path(scheduler).is_file():
            raise InputError(f"there is no file {scheduler}. {advice}", key="scheduler")
        where = {"scheduler_file": os.fspath(scheduler)}
    elif (isinstance(scheduler, str) and scheduler.strip()) or hasattr(scheduler, "scheduler_address"):
        where = {"address": scheduler}
    else:
        raise InputError(f"{scheduler!r} names no scheduler. {advice}", key="scheduler")
    try:
        return Client(**where, set_as_default=False, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError, KeyError, RuntimeError) as error:
        raise InputError(f"cannot reach {scheduler} ({error}). {advice}", key="scheduler") from error


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Keep Dask's log and tracebacks from the user. What they need to know comes back as a task's error."""
    with contextlib.ExitStack() as stack:
        for name in ("distributed", "distributed.client", "dask_jobqueue", "tornado", "asyncio"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


@contextlib.contextmanager
def _main_module_hidden() -> Iterator[None]:
    """A spawned process would run the user's script again, unless that has a `__main__` guard. Ours need none of it."""
    main = vars(sys.modules["__main__"])
    kept: dict[str, Any] = {name: main[name] for name in ("__file__", "__spec__") if name in main}
    main.pop("__file__", None)
    main["__spec__"] = None
    try:
        yield
    finally:
        main.update(kept)


@contextlib.contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    """Set variables that a new process reads as it imports NumPy, before Dask could set them."""
    kept = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in kept.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
