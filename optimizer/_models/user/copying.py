"""Copies of a user's function and its helpers, to compile in our own way while theirs stay untouched."""

from collections.abc import Callable, Mapping
from types import CellType, FunctionType, ModuleType
from typing import Any

from numba.core.dispatcher import Dispatcher

from optimizer._models.user.origins import is_users_module
from optimizer._models.user.reach import closure_read, globals_read, names_used, users_function


def was_jitted(function: Any) -> bool:
    """Say whether this is one of the user's `@njit` functions, or a copy of one."""
    return isinstance(function, Dispatcher) or hasattr(function, "was_jitted")


class Copier:
    """Copies functions so that they call one another's copies.

    `finish(copy)` makes what stands in for each, and `preset` adds to each one's globals.
    """

    def __init__(
        self, finish: Callable[[FunctionType], Any] = lambda copy: copy, preset: Mapping[str, Any] | None = None
    ) -> None:
        self._finish, self._preset = finish, preset or {}
        self._copies: dict[int, Any] = {}
        self._namespaces: dict[int, dict[str, Any]] = {}
        self._cells: dict[int, CellType] = {}

    def copy(self, value: Any, attributes: list[str] | None = None, within: tuple[ModuleType, ...] = ()) -> Any:
        if function := users_function(value):
            return self._copies.get(id(value)) or self._copy_function(value, function)
        if is_users_module(value):
            return self._copy_module(value, attributes or [], within)
        if type(value) is tuple:
            return tuple(self.copy(item) for item in value)
        return value

    def _copy_function(self, original: Any, function: FunctionType) -> Any:
        # Functions that share their globals or a cell go on sharing them: one may assign what another reads.
        if id(function.__globals__) not in self._namespaces:
            self._namespaces[id(function.__globals__)] = {**function.__globals__, **self._preset}
        namespace = self._namespaces[id(function.__globals__)]
        cells = tuple(self._cells.setdefault(id(cell), CellType()) for cell in function.__closure__ or ())
        code, defaults = function.__code__, function.__defaults__
        twin = FunctionType(code, namespace, function.__name__, defaults, cells)
        twin.__kwdefaults__ = function.__kwdefaults__
        twin.__qualname__ = function.__qualname__
        if was_jitted(original):
            vars(twin)["was_jitted"] = True
        finished = self._copies[id(original)] = self._finish(twin)
        attributes = names_used(function)
        for name, value in globals_read(function).items():
            namespace[name] = self._preset[name] if name in self._preset else self.copy(value, attributes)
        for name, value in closure_read(function).items():
            cells[code.co_freevars.index(name)].cell_contents = self.copy(value, attributes)
        return finished

    def _copy_module(self, module: ModuleType, attributes: list[str], within: tuple[ModuleType, ...]) -> ModuleType:
        if id(module) not in self._copies:
            self._copies[id(module)] = ModuleType(f"copy of {module.__name__}")
            public = {name: value for name, value in vars(module).items() if not name.startswith("__")}
            vars(self._copies[id(module)]).update(public)
        twin = self._copies[id(module)]
        for name in attributes if module not in within else ():
            if name in vars(module):
                setattr(twin, name, self.copy(vars(module)[name], attributes, (*within, module)))
        return twin
