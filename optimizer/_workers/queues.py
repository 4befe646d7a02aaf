"""A study's [cluster]: workers as jobs of SLURM, PBS, SGE or LSF, through dask-jobqueue."""

import contextlib
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import dask_jobqueue
from dask.utils import parse_bytes

from optimizer._base.errors import InputError
from optimizer._study.fields import one_of, table_of, under, whole
from optimizer._study.spec import Study
from optimizer._workers.clusters import NO_DASHBOARD, ONE_THREAD

_CLUSTERS = {"slurm": "SLURMCluster", "pbs": "PBSCluster", "sge": "SGECluster", "lsf": "LSFCluster"}
_WALLTIME = re.compile(r"(?:(\d{1,3})-)?(\d{1,4}):([0-5]\d):([0-5]\d)")
_WORD = re.compile(r"[\w.,:@+/-]+")
_SHORTEST_WALLTIME = 60  # seconds
# A worker retires at a random time between these shares of the walltime, so that not all go at once.
_EARLIEST, _LATEST = 0.8, 0.9
_MEMORY_PER_CORE = 2 * 10**9


@dataclass(frozen=True)
class Queue:
    type: str
    jobs: int = 1
    cores: int = 1  # of a job; each is a worker
    memory: int | None = None  # bytes, of a job
    walltime: int = 3600  # seconds
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    setup: list[str] = field(default_factory=list)
    directives: list[str] = field(default_factory=list)
    logs: str = "mechopt-logs"


def _seconds(value: Any) -> int:
    if not (found := isinstance(value, str) and _WALLTIME.fullmatch(value)):
        raise InputError(f'{value!r} is no walltime. Write hours, minutes and seconds in quotes: "01:30:00".')
    days, hours, minutes, seconds = (int(number or 0) for number in found.groups())
    if (total := ((days * 24 + hours) * 60 + minutes) * 60 + seconds) < _SHORTEST_WALLTIME:
        raise InputError('a worker needs longer to start and do some work. Write at least "00:01:00".')
    return total


def _bytes(value: Any) -> int:
    with contextlib.suppress(ValueError):
        if isinstance(value, str) and (size := parse_bytes(value)) >= 10**8:
            return size
    raise InputError(f'{value!r} is too little memory for a job, or has no unit. Write it as in "4GB".')


def _word(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not _WORD.fullmatch(str(value)):
        raise InputError(f"{value!r} cannot stand in a job script. Write one word, with no spaces or quotes.")
    return str(value)


def _lines(value: Any) -> list[str]:
    lines = [value] if isinstance(value, str) else value
    if not isinstance(lines, list) or not all(isinstance(line, str) and line.isprintable() for line in lines):
        raise InputError('write a list of texts, one for each line, as in ["module load python"].')
    return lines


_KEYS: Mapping[str, Callable[[Any], Any]] = {
    "type": partial(one_of, names=_CLUSTERS),
    "jobs": partial(whole, least=1, most=10_000),
    "cores": partial(whole, least=1, most=1_024),
    "memory": _bytes,
    "walltime": _seconds,
    "queue": _word,
    "account": _word,
    "interface": _word,
    "setup": _lines,
    "directives": _lines,
    "logs": _word,
}


def read_queue(study: Study) -> Queue:
    try:
        with under("cluster"):
            fields = table_of(study.cluster, _KEYS)
            if "type" not in fields:
                raise InputError('it must name the batch system. Write type = "slurm", or pbs, sge or lsf.', key="type")
            for key, value in fields.items():
                with under(key):
                    fields[key] = _KEYS[key](value)
    except InputError as error:
        raise error.at(study.source) from None
    return Queue(**fields)


def job_class(queue: Queue) -> Any:
    return getattr(dask_jobqueue, _CLUSTERS[queue.type]).job_cls


def job_options(queue: Queue) -> dict[str, Any]:
    """Return what dask-jobqueue writes a job's script from."""
    lifetime, stagger = (int(queue.walltime * (_LATEST + sign * _EARLIEST) / 2) for sign in (1, -1))
    clock = f"{queue.walltime // 3600:02}:{queue.walltime // 60 % 60:02}"
    return {
        "job_name": "mechopt",
        "cores": queue.cores,
        "processes": queue.cores,
        "memory": f"{queue.memory or queue.cores * _MEMORY_PER_CORE}B",
        "walltime": clock if queue.type == "lsf" else f"{clock}:{queue.walltime % 60:02}",
        "queue": queue.queue,
        "account" if queue.type in ("slurm", "pbs") else "project": queue.account,
        "interface": queue.interface,
        "python": shlex.quote(sys.executable),
        "log_directory": queue.logs,
        "job_extra_directives": queue.directives,
        "job_script_prologue": [*queue.setup, *(f"export {name}={value}" for name, value in ONE_THREAD.items())],
        "worker_extra_args": [
            *("--lifetime", f"{lifetime}s", "--lifetime-stagger", f"{stagger}s"),
            *("--no-dashboard", "--dashboard-address", NO_DASHBOARD["dashboard_address"]),
        ],
    }
