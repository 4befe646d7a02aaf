"""Compiling on a second core. Numba compiles one function at a time, so that takes a second process."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from optimizer._base.compiling import cache_folder, entry, is_cached
from optimizer._base.threads import thread_count


@contextlib.contextmanager
def compiling_aside(kernels: Sequence[tuple[Any, tuple[Any, ...]]]) -> Iterator[None]:
    """Put these kernels, each with its signature, into the cache while the body compiles others.

    This only saves time: whatever the other process fails to do is compiled when it is first needed.
    """
    missing = [(kernel.__module__, kernel.__name__, types) for kernel, types in kernels if not is_cached(kernel, types)]
    process = None
    if missing and thread_count() > 1 and os.access(cache_folder(), os.W_OK):
        with contextlib.suppress(OSError):
            process = _start(missing)
    try:
        yield
        if process:
            process.wait()
    finally:
        if process:
            process.kill()
            process.wait()


def _start(missing: list[tuple[str, str, tuple[Any, ...]]]) -> subprocess.Popen[bytes]:
    # The user's own folder stays off the path (-P): it may hold a module with one of our common names.
    places = [str(Path(__file__).parents[2]), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, pickle.dumps(missing).hex()],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, places))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


if __name__ == "__main__":
    for module, name, signature in pickle.loads(bytes.fromhex(sys.argv[1])):
        entry(getattr(import_module(module), name), signature)
