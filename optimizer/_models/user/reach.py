"""All that a user's function reaches through its globals and closures: helpers, and values that Numba freezes."""

import contextlib
import dis
import enum
import functools
import hashlib
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

from optimizer._models.user.origins import is_users_file, is_users_module

_PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic, range)
_LONGEST_VALUE_SHOWN = 80
_DEEPEST = 12


def users_function(value: object) -> FunctionType | None:
    """Return the Python function that this is, or that `@njit` wraps, if the user wrote it."""
    function = value.py_func if isinstance(value, Dispatcher) else value
    return function if isinstance(function, FunctionType) and is_users_file(function.__code__.co_filename) else None


def code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_objects(constant)


def names_used(function: FunctionType) -> list[str]:
    """Return the names of the globals and attributes in a function."""
    return sorted({name for code in code_objects(function.__code__) for name in code.co_names})


def globals_read(function: FunctionType) -> dict[str, Any]:
    steps = (step for code in code_objects(function.__code__) for step in dis.get_instructions(code))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    return {name: function.__globals__[name] for name in sorted(names) if name in function.__globals__}


def closure_read(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    return values


def code_digest(function: FunctionType) -> str:
    """Hash what a function does, whatever its comments and its place in the file."""
    return _digest("\n".join(map(_code_text, code_objects(function.__code__))).encode())


class Reach:
    """A description of a function that changes whenever its results might."""

    def __init__(self, function: FunctionType) -> None:
        self.functions: list[FunctionType] = []
        self.values: list[str] = []  # `name = value`, the same on any machine and Python
        self.known = True  # false if it uses an object whose changes cannot be seen
        self._code: list[str] = []
        self._open: set[int] = set()
        self._describe_function(function)

    @property
    def fingerprint(self) -> str:
        return _digest("\n".join(self._code).encode())

    def _describe_function(self, function: FunctionType) -> str:
        if function not in self.functions:
            self.functions.append(function)
            self._code.append(code_digest(function))
            read = globals_read(function) | closure_read(function)
            defaults = (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
            for name, value in (read | {f"defaults of {function.__name__}": defaults} if defaults else read).items():
                self._note(name, value, names_used(function))
        return f"function {self.functions.index(function)}"

    def _note(self, name: str, value: Any, attributes: list[str], within: tuple[ModuleType, ...] = ()) -> None:
        if is_users_module(value):
            for attribute in attributes if value not in within else ():
                if attribute in vars(value):
                    self._note(f"{name}.{attribute}", vars(value)[attribute], attributes, (*within, value))
            return
        text = self._describe(value)
        self._code.append(f"{name} = {text}")
        if isinstance(value, ModuleType) or callable(value):
            self._code.append(_version(value))
        if not isinstance(value, ModuleType | FunctionType | Dispatcher) and not text.startswith("library "):
            short = text if len(text) <= _LONGEST_VALUE_SHOWN else f"sha256 {_digest(text.encode())}"
            self.values.append(f"{name} = {short}")

    def _describe(self, value: Any) -> str:
        if isinstance(value, enum.Enum):
            return f"{value.name} {self._describe(value.value)}"
        if isinstance(value, _PLAIN):
            return repr(value)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return f"array {value.dtype} {value.shape} {_digest(value.tobytes())}"
        if function := users_function(value):
            return self._describe_function(function)
        if id(value) in self._open or len(self._open) > _DEEPEST:
            self.known = False
            return "..."
        self._open.add(id(value))
        text = self._describe_parts(value)
        self._open.remove(id(value))
        return text

    def _describe_parts(self, value: Any) -> str:
        if isinstance(value, tuple | list | np.ndarray):
            items = value.ravel() if isinstance(value, np.ndarray) else value
            return f"{getattr(value, '_fields', '')}({', '.join(map(self._describe, items))})"
        if isinstance(value, set | frozenset):
            return f"{{{', '.join(sorted(map(self._describe, value)))}}}"
        if isinstance(value, dict):
            return self._describe(list(value.items()))
        if isinstance(value, type) and issubclass(value, enum.Enum):
            return self._describe(list(value))
        if isinstance(value, type) and hasattr(value, "_fields"):
            return self._describe((value._fields, getattr(value, "_field_defaults", None)))
        if name := _library_name(value):
            return f"library {name}"
        self.known = False
        return f"{type(value).__name__} {self._describe(_state(value))}"


def _state(value: Any) -> Any:
    """Return what sets an object apart from others of its class, as far as that is the same in every process."""
    if isinstance(value, MethodType):
        return value.__self__, value.__func__
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, property):
        return value.fget
    if hasattr(value, "__wrapped__"):
        return value.__wrapped__
    if hasattr(value, "to_numpy"):  # a pandas table
        return [np.asarray(axis) for axis in getattr(value, "axes", ())], value.to_numpy()
    home = getattr(value, "__module__", None) or ""
    if home.partition(".")[0] in (*sys.stdlib_module_names, "numba") or isinstance(value, ModuleType):
        return None  # a logger, a path, a lock
    slots = [name for kind in type(value).__mro__ for name in vars(kind).get("__slots__", ())]
    fields = {name: getattr(value, name, None) for name in slots} | dict(getattr(value, "__dict__", {}))
    fields = {name: field for name, field in fields.items() if not name.startswith("__") or name == "__call__"}
    return fields, (value.__bases__ if isinstance(value, type) else type(value))


def _library_name(value: Any) -> str:
    """Return the name under which an installed package offers this module, function or class, if one does."""
    if isinstance(value, ModuleType):
        return "" if is_users_module(value) else value.__name__
    name = getattr(value, "__name__", None)
    if isinstance(value, np.ufunc):
        return f"ufunc {name}"
    home = sys.modules.get(getattr(value, "__module__", None) or "")
    if home is None or is_users_module(home) or not isinstance(name, str):
        return ""
    return f"{home.__name__.partition('.')[0]}.{name}" if getattr(home, name, None) is value else ""


def _version(value: Any) -> str:
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None) or ""
    package = sys.modules.get(home.partition(".")[0])
    return f"{home} {vars(package).get('__version__', '') if package else ''}"


def _code_text(code: CodeType) -> str:
    constants = [
        sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant
        for constant in code.co_consts
        if not isinstance(constant, CodeType)
    ]
    shape = (code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_varnames, code.co_freevars)
    return repr((code.co_code, code.co_exceptiontable, code.co_names, constants, shape))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
