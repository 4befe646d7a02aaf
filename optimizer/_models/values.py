"""Checking what a user gives for a parameter, and turning it into the kernel's number."""

import math
import unicodedata
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._base.errors import InputError, suggestion
from optimizer._input import caps
from optimizer._input.cells import BadCell, as_float, is_number, read_quantity
from optimizer._input.text import quoted
from optimizer._models.contract import Model
from optimizer._models.quantities import Parameter


def parameter_named(model: Model, name: object) -> Parameter:
    # Python respells a function's argument names, turning a keyboard's µ into the Greek μ for one.
    spellings = (name, unicodedata.normalize("NFKC", str(name)))
    for parameter in model.parameters:
        if parameter.name in spellings:
            return parameter
    if any(output.name == name for output in model.outputs):
        raise InputError(
            f"{name} is an output of {model.name}, not a parameter. "
            f'To ask for a value, write require = ["{name} >= …"] under [goal] in a study.'
        )
    if any(table.name == name for table in model.tables):
        raise InputError(f'{name} is a table. Write {name} = "{name}.csv" under [data], or give it to eval as data.')
    names = [parameter.name for parameter in model.parameters]
    raise InputError(f"{model.name} has no parameter {quoted(name)}. {suggestion(str(name), names)}")


def kernel_number(parameter: Parameter, value: Any) -> float:
    """Return the kernel's number for one value, or refuse it."""
    if parameter.kind == "choice":
        return _choice_index(parameter, value)
    if isinstance(value, bool | np.bool_) and _is_switch(parameter):
        return float(value)
    if not is_number(value):
        raise InputError(f"{quoted(value)} is not a number. {_number_advice(value)}".strip())
    number = as_float(value)
    if not _admitted(parameter, number) or (parameter.kind == "whole" and number != value):
        raise InputError(_refusal(parameter, number, value))
    return number + 0.0  # no −0


def written_number(parameter: Parameter, text: str) -> float:
    """Return the kernel's number for a value that was typed, perhaps with a unit."""
    if parameter.kind == "choice":
        return _choice_index(parameter, text)
    if _is_switch(parameter) and text.lower() in ("true", "false"):
        return float(text.lower() == "true")
    return kernel_number(parameter, read_quantity(text, parameter.unit))


def kernel_column(parameter: Parameter, cells: np.ndarray, nan_is_empty: bool) -> Floats:
    """Return the kernel's numbers for a flat array, with NaN where it is left out. Raises `BadCell`."""
    if parameter.kind != "choice" and cells.dtype.kind in "fiu":
        numbers = cells.astype(np.float64, copy=False)
        good = _admitted(parameter, numbers)
        if nan_is_empty:
            good |= np.isnan(numbers)
        if not good.all():
            index = int(good.argmin())
            raise BadCell(index, _refusal(parameter, float(numbers[index]), numbers[index]))
        return numbers
    numbers = np.empty(len(cells))
    known: dict[str, float] = {}
    for index, cell in enumerate(cells.tolist()):
        try:
            if isinstance(cell, str):
                if cell not in known:
                    known[cell] = written_number(parameter, cell) if cell.strip() else math.nan
                numbers[index] = known[cell]
            elif cell is None or (nan_is_empty and isinstance(cell, float) and math.isnan(cell)):
                numbers[index] = math.nan
            else:
                numbers[index] = kernel_number(parameter, cell)
        except InputError as error:
            raise BadCell(index, error.cause) from None
    return numbers


def check_given(
    model: Model,
    given: Mapping[str, Any],
    error: Callable[[str, str, int | None], InputError],
    searchable: Collection[str] = (),
) -> None:
    """Refuse a required parameter that is left out, and one that is given without the other that it needs.

    `given` holds numbers or columns, with NaN for left out. `error(cause, name, row)` says where the fault lies.
    """

    def refuse(faulty: Any, cause: str, name: str) -> None:
        if np.any(faulty):
            raise error(cause, name, int(np.argmax(faulty)) if np.ndim(faulty) else None)

    def left_out(name: str) -> Any:
        return np.isnan(given.get(name, math.nan))

    required = [each.name for each in model.parameters if each.default is None and each.name not in searchable]
    for parameter in model.parameters:
        name = parameter.name
        if name in required:
            others = [other for other in required if other != name and other not in given]
            also = f" Likewise {', '.join(others)}." if others and name not in given else ""
            refuse(left_out(name), f"it has no default. Give it a value.{also}", name)
        if parameter.needs and name in given:
            cause = f"it needs {parameter.needs}. Give both, or leave {name} out."
            refuse(~left_out(name) & left_out(parameter.needs), cause, name)


def _is_switch(parameter: Parameter) -> bool:
    limits = parameter.limits
    return parameter.kind == "whole" and (set(parameter.choices) or {limits.at_least, limits.at_most}) == {0, 1}


def _admitted(parameter: Parameter, numbers: Any) -> Any:
    good = parameter.limits.admit(numbers)
    if parameter.kind == "whole":
        good = good & (np.rint(numbers) == numbers) & (abs(numbers) <= caps.WHOLE_NUMBER)
    if parameter.choices:
        good = good & np.isin(numbers, parameter.choices)
    return good


def _refusal(parameter: Parameter, number: float, value: Any) -> str:
    shown = repr(number).removesuffix(".0")
    if not math.isfinite(number):
        return f"{quoted(value)} is not a finite number. Give a number, or leave it out."
    if parameter.choices:
        return f"{shown} is not allowed. Choose from {', '.join(map(str, parameter.choices))}."
    if not parameter.limits.admit(number):
        allowed = f"{parameter.limits} {parameter.unit}".strip()
        meaning = f" ({parameter.name}: {parameter.meaning})" if parameter.meaning else ""
        return f"{shown} is outside the limits: it must be {allowed}.{meaning}"
    if abs(number) >= caps.WHOLE_NUMBER:
        return f"{quoted(value)} is beyond the limit of {caps.WHOLE_NUMBER:,} for a whole number."
    return f"{shown} is not a whole number. Write {math.floor(number)} or {math.ceil(number)}."


def _number_advice(value: Any) -> str:
    if not isinstance(value, str):
        return ""
    try:
        return f"Write {read_quantity(value, ''):.15g}, without quotes."
    except InputError:
        return "Write a plain number with a decimal point, without quotes or a unit."


def _same_number(one: str, other: str) -> bool:
    """Say whether both spell one number: a spreadsheet saves the choice 1.50 as 1.5."""
    try:
        return float(one) == float(other)
    except ValueError:
        return False


def _choice_index(parameter: Parameter, value: Any) -> float:
    names = [str(choice) for choice in parameter.choices]
    text = repr(as_float(value)).removesuffix(".0") if is_number(value) else value
    if isinstance(text, str):
        if text in names:
            return float(names.index(text))
        # A spreadsheet's apostrophe guards a name such as -x from being read as a formula.
        spellings = {text.strip().casefold(), text.strip().removeprefix("'").casefold()}
        alike = [index for index, name in enumerate(names) if name.casefold() in spellings or _same_number(name, text)]
        if len(alike) == 1:
            return float(alike[0])
    raise InputError(f"{quoted(value)} is not one of its choices. {suggestion(str(text)[:100], names)}")
