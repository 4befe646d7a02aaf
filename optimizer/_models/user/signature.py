"""A model's parameters and outputs, read from its function's signature."""

import inspect
import keyword
import math
import numbers
import typing
from types import FunctionType
from typing import Any, Literal, NamedTuple

import numpy as np

from optimizer._base.errors import InputError, suggestion
from optimizer._input.limits import Limits
from optimizer._models.quantities import Output, Parameter
from optimizer._models.user.decorator import Declaration

FINITE_OUTPUTS = "finite_outputs"
# The columns that every table of designs may have besides the model's own.
_TAKEN = ("trial", "feasible", "violated", "point", "pass_rate", FINITE_OUTPUTS)
_KINDS = 'Annotate it as float, int, bool or Literal["a", "b"].'


class Interface(NamedTuple):
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    # What the function gets for each of the kernel's numbers: float, int, bool, or the names that it indexes.
    arguments: tuple[type | tuple[str, ...], ...]


def read_interface(function: FunctionType, declaration: Declaration) -> Interface:
    arguments = inspect.signature(function).parameters
    if not arguments:
        raise InputError("it has no parameters. Give the function an argument for each number that may vary.")
    _check_names([*arguments, *declaration.outputs], declaration)
    namespace = inspect.unwrap(function).__globals__
    read = [_parameter(argument, namespace, declaration.units.get(name, "")) for name, argument in arguments.items()]
    outputs = tuple(Output(name, "", declaration.units.get(name, "")) for name in declaration.outputs)
    return Interface(tuple(parameter for parameter, _ in read), outputs, tuple(passed for _, passed in read))


def _check_names(names: list[str], declaration: Declaration) -> None:
    seen = set()
    for name in names:
        if not name.isidentifier() or keyword.iskeyword(name):
            raise InputError(f"{name!r} cannot stand in an expression. Use letters, digits and _, as in peak_stress.")
        if name in _TAKEN:
            raise InputError(f"the name {name} is taken by a column of the results. Choose another, such as {name}_.")
        if name in seen:
            raise InputError(f"two of its parameters and outputs are named {name}. Give each a name of its own.")
        seen.add(name)
    for name in declaration.units:
        if name not in seen:
            raise InputError(f"units names {name!r}, which is no parameter or output. {suggestion(str(name), names)}")


def _parameter(argument: inspect.Parameter, namespace: dict[str, Any], unit: str) -> tuple[Parameter, Any]:
    name = argument.name
    if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
        raise InputError(f"{argument} has no fixed names. Give the function one argument for each parameter.")
    passed, fields = _kind(name, _annotation(argument, namespace))
    default = None if argument.default is argument.empty else _default(argument, passed, fields.get("choices", ()))
    return Parameter(name, "", unit, default, **fields), passed


def _annotation(argument: inspect.Parameter, namespace: dict[str, Any]) -> Any:
    annotation = float if argument.annotation is argument.empty else argument.annotation
    try:
        # Twice: a quoted annotation is quoted again by `from __future__ import annotations`.
        for _ in range(2):
            if isinstance(annotation, str):
                annotation = eval(annotation, {"Literal": Literal, "typing": typing, **namespace})
    except Exception as error:
        raise InputError(f"the annotation of {argument.name} cannot be read ({error}). {_KINDS}") from error
    return typing.get_args(annotation)[0] if typing.get_origin(annotation) is typing.Annotated else annotation


def _kind(name: str, annotation: Any) -> tuple[Any, dict[str, Any]]:
    if typing.get_origin(annotation) is Literal:
        choices = typing.get_args(annotation)
        if all(type(choice) is str for choice in choices):
            return choices, {"kind": "choice", "choices": choices}
        if all(type(choice) is int for choice in choices):
            return int, {"kind": "whole", "choices": choices, "limits": Limits(min(choices), max(choices))}
        raise InputError(f"the choices of {name} must be all texts or all whole numbers. List reals in the study.")
    if annotation in (bool, np.bool_):
        return bool, {"kind": "whole", "choices": (0, 1), "limits": Limits(0, 1)}
    if isinstance(annotation, type) and issubclass(annotation, numbers.Integral):
        return int, {"kind": "whole"}
    if isinstance(annotation, type) and issubclass(annotation, numbers.Real):
        return float, {}
    raise InputError(f"the parameter {name} cannot be a {inspect.formatannotation(annotation)}. {_KINDS}")


def _default(argument: inspect.Parameter, passed: Any, choices: tuple[Any, ...]) -> float | str:
    value = argument.default
    if choices:
        if isinstance(value, str | numbers.Real) and value in choices:
            return value if isinstance(value, str) else int(argument.default)
        wanted = f"one of {', '.join(map(repr, choices))}"
    elif isinstance(value, numbers.Real) and math.isfinite(value) and (passed is float or value % 1 == 0):
        return passed(value)
    else:
        wanted = "a finite number" if passed is float else "a whole number"
    hint = f" {_KINDS}" if isinstance(value, str) and not choices else ""
    raise InputError(f"the default of {argument.name} is {value!r}, but must be {wanted}.{hint}")
