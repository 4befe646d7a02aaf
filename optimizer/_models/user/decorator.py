"""The `@model` decorator. It only marks the function, so that a file of models imports at once."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from optimizer._base.errors import InputError

_Function = TypeVar("_Function", bound=Callable[..., Any])
_MARK = "_mechopt_declaration"
EXAMPLE = '@model(outputs=["mass", "stress"])'


class Declaration(NamedTuple):
    outputs: tuple[str, ...]
    units: dict[str, str]


def model(outputs: Sequence[str] = (), *, units: Mapping[str, str] | None = None) -> Callable[[_Function], _Function]:
    """Make a function of numbers a model. It can still be called as before.

    Its arguments are the parameters: real unless annotated `int`, `bool` or `Literal[...]`. It returns one number
    for each name in `outputs`. `units` gives parameters and outputs a unit to be shown with.
    """
    names = [outputs] if isinstance(outputs, str) else outputs
    if not isinstance(names, Sequence) or not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"@model needs the names of the function's outputs. Write {EXAMPLE}.")
    if units is not None and not (isinstance(units, Mapping) and all(isinstance(u, str) for u in units.values())):
        raise InputError('units must give a text for each name. Write units={"mass": "kg"}.')
    # As Python respells the arguments' names.
    respelt = {
        key if key in names else unicodedata.normalize("NFKC", str(key)): unit for key, unit in (units or {}).items()
    }

    def mark(function: _Function) -> _Function:
        setattr(function, _MARK, Declaration(tuple(names), respelt))
        return function

    return mark


def declaration_of(function: object) -> Declaration | None:
    """Return what `@model` was given, or None if this is no model."""
    found = getattr(function, "__dict__", {}).get(_MARK)
    return found if isinstance(found, Declaration) else None
