"""Compiled kernels, cached in the user's cache folder.

Numba's own cache misses edits to a function in another file, and fails in a read-only install. This one keys each
entry on every source file that went into it, and on the processor, since cluster nodes share a home folder.
"""

import contextlib
import functools
import gc
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

import kernels
from optimizer._base.notices import notice_once

MATRIX = numba.float64[:, ::1]
VECTOR = numba.float64[::1]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RECURSIVE_CALL = b".numba.unresolved$"
_KERNELS = Path(kernels.__file__).parent
_KERNEL_IMPORT = re.compile(r"^\s*(?:from|import) kernels((?:\.\w+)*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


class Entry(NamedTuple):
    """A kernel compiled for one signature."""

    run: Callable[..., Any]
    address: int  # for `kernels.calling.call`


def cache_folder() -> Path:
    return Path(os.environ.get("MECHOPT_CACHE") or platformdirs.user_cache_dir("mechopt"))


def cached(kernel: _Function, fingerprint: str = "") -> _Function:
    """Keep what this kernel compiles to on disk, and return it. Wrap every kernel that Python calls.

    A kernel from outside `kernels/` needs a `fingerprint` that changes whenever its code might.
    """
    dispatcher: Any = kernel
    if not isinstance(dispatcher._cache, _DiskCache):
        dispatcher._cache = _DiskCache(dispatcher.py_func, fingerprint)
    return kernel


def entry(kernel: Callable[..., Any], signature: tuple[Any, ...]) -> Entry:
    """Compile or load a kernel for these argument types."""
    dispatcher: Any = cached(kernel)
    if signature not in dispatcher.overloads:
        with _without_collection():
            dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    return Entry(dispatcher, result.library.get_pointer_to_function(result.fndesc.llvm_func_name))


def is_cached(kernel: Any, signature: tuple[Any, ...]) -> bool:
    cache = cached(kernel)._cache
    return signature in kernel.overloads or os.path.exists(cache.path(signature, kernel.targetctx.codegen()))


@contextlib.contextmanager
def _without_collection() -> Iterator[None]:
    """Numba makes many small objects, and looking among them for cycles takes a tenth of its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


class _DiskCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any], fingerprint: str) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._fingerprint = fingerprint or _source_digest(Path(function.__code__.co_filename))

    def path(self, signature: Any, codegen: Any) -> Path:
        versions = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        key = repr((self._name, self._fingerprint, str(signature), codegen.magic_tuple(), versions))
        return cache_folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.kernel"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # A missing, cut-off or damaged entry is compiled again.
        with contextlib.suppress(Exception):
            stored = self.path(signature, context.codegen()).read_bytes()
            checksum, payload = stored[:32], stored[32:]
            if hashlib.sha256(payload).digest() == checksum:
                rtsys.initialize(context)
                return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        notice_once("Compiling; later calls start sooner.")
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals or result.lifted:  # it holds addresses of this process
            return
        payload = serialize.dumps(result._reduce())
        if _RECURSIVE_CALL in payload:  # its address is filled in while compiling, and would be null when loaded
            return
        path = self.path(signature, result.codegen)
        try:
            _write_whole(path, hashlib.sha256(payload).digest() + payload)
        except OSError as error:
            notice_once(
                f"Cannot keep compiled code in {path.parent} ({error.strerror}), so every call compiles anew. "
                "Set MECHOPT_CACHE to a folder that you can write to."
            )


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    handle, temporary = tempfile.mkstemp(dir=path.parent, suffix=".tmp")
    try:
        with open(handle, "wb") as file:
            file.write(content)
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)


@functools.cache
def _source_digest(source: Path) -> str:
    """Hash a source file and every kernel file that it imports, however indirectly."""
    texts: dict[Path, str] = {}
    waiting = [source]
    while waiting:
        path = waiting.pop()
        if path in texts or not path.is_file():
            continue
        texts[path] = path.read_text(encoding="utf-8")
        for module, names in _KERNEL_IMPORT.findall(texts[path]):
            home = _KERNELS.joinpath(*module.split(".")[1:])
            waiting += [home.with_suffix(".py"), home / "__init__.py"]
            waiting += [home / f"{name}.py" for name in re.findall(r"\w+", names)]
    return hashlib.sha256("\0".join(sorted(texts.values())).encode()).hexdigest()
