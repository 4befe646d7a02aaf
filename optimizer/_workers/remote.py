"""What runs on a worker. The scheduler imports this module too, so it imports the rest only when called."""

import contextlib
import dataclasses
import functools
import io
import pickle
import sys
import threading
import uuid
from collections.abc import Callable
from importlib import import_module, metadata
from typing import TYPE_CHECKING, Any, NamedTuple

from optimizer._base.errors import InputError

if TYPE_CHECKING:
    from optimizer._study.problem import Problem

_PROBLEMS_KEPT = 4  # a worker may serve several clients

_problems: dict[str, "Problem"] = {}
_unpacking = threading.Lock()


class Parcel(NamedTuple):
    """A problem on its way. Without `content`, the worker is expected to have it already."""

    key: str
    version: str
    content: bytes | None


class Unknown(NamedTuple):
    """The answer of a worker that needs the parcel's content."""


def parcel_of(problem: "Problem") -> Parcel:
    study, model = problem.study, problem.study.model
    own = None
    if model.sources:
        from optimizer._models.user.packing import packed

        own = packed(model)
    without_model = dataclasses.replace(study, model=None)  # type: ignore[arg-type]
    content = pickle.dumps((without_model, model.name, own, dict(model.data), problem.planned))
    return Parcel(uuid.uuid4().hex, _version(), content)


def call(parcel: Parcel, module: str, name: str, arguments: bytes) -> Any:
    if parcel.version != _version():
        raise InputError(f"a worker has {_version()}, and this is {parcel.version}. Install the same on both.")
    with _unpacking:
        if parcel.key not in _problems:
            if parcel.content is None:
                return Unknown()
            with contextlib.redirect_stderr(io.StringIO()):  # the client has given the same notices
                _problems[parcel.key] = _unpacked(parcel.content)
            for key in list(_problems)[:-_PROBLEMS_KEPT]:
                del _problems[key]
        problem = _problems[parcel.key]
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function(problem, *pickle.loads(arguments))


def prepare(problem: "Problem", *modules: str) -> None:
    """Load the compiled code that every task needs."""
    import numpy as np

    for module in modules:
        import_module(module)
    problem.evaluate(problem.from_unit(np.empty((len(problem.variables), 0))))


def _unpacked(content: bytes) -> "Problem":
    from optimizer._models.batch import with_data
    from optimizer._models.registry import builtin_model
    from optimizer._study.problem import Problem

    study, name, own, data, planned = pickle.loads(content)
    if own is None:
        model = builtin_model(name)
    else:
        from optimizer._models.user.packing import unpacked

        try:
            model = unpacked(own)
        except ImportError as error:
            raise InputError(f"a worker cannot load {name}: {error}. Install there what it imports.") from error
    return Problem(dataclasses.replace(study, model=with_data(model, data)), planned)


@functools.cache
def _version() -> str:
    return f"mechopt {metadata.version('mechopt')} on Python {sys.version_info.major}.{sys.version_info.minor}"
