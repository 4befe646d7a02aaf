"""mechopt's Python interface. The names in `__all__` are public; every module beneath is private."""

from importlib import import_module
from typing import Any

# Imported on first use: Numba, Optuna and pandas take seconds together.
_HOMES = {
    "InputError": "_base.errors",
    "model": "_models.user.decorator",
    "evaluate": "_api.evaluate",
    "run": "_api.run",
    "sweep": "_api.sweep",
    "compare": "_api.compare",
    "sensitivity": "_api.sensitivity",
    "tolerance": "_api.tolerance",
    "report": "_api.report",
    "export": "_api.export",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
