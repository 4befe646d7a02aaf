"""One run per folder. The operating system holds the lock, so it goes when the process does."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import filelock

from optimizer._base.errors import InputError
from optimizer._storage import files

_PATIENCE = 0.25  # seconds; outlasts another process's `refuse_if_in_use`


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder, making it if need be. One that was made here and stays empty is taken away again."""
    files.refuse_file(folder)
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / files.LOCK)
    try:
        lock.acquire(timeout=_PATIENCE)
    except filelock.Timeout:
        cause = "this folder is in use by another run. Wait for it to end, or give --out to name another folder."
        raise InputError(cause, str(folder)) from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            if made and {path.name for path in folder.iterdir()} <= {files.LOCK}:
                (folder / files.LOCK).unlink(missing_ok=True)
                for path in made:
                    path.rmdir()
        lock.release()


def refuse_if_in_use(folder: Path) -> None:
    if (folder / files.LOCK).exists():
        with locked(folder):
            pass
