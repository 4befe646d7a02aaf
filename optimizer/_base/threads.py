"""How many threads this process may keep busy."""

import os

from optimizer._base.errors import InputError


def thread_count() -> int:
    """Return what the environment asks for, or else the number of cores that this process may run on."""
    for variable in ("MECHOPT_THREADS", "NUMBA_NUM_THREADS"):
        if text := os.environ.get(variable, "").strip():
            if not (text.isdecimal() and 1 <= int(text) <= 4096):
                raise InputError(f"{text!r} is no number of threads. Set it to 1 or more, or unset it.", key=variable)
            return int(text)
    # A batch job may use only the cores that it was given.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
