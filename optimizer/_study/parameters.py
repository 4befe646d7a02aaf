"""A study's [parameters] and [tolerances]."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from optimizer._base.errors import InputError
from optimizer._input import caps
from optimizer._input.text import quoted
from optimizer._models.contract import Model
from optimizer._models.quantities import Domain, Options, Parameter, Range, Setting
from optimizer._models.values import check_given, kernel_number, parameter_named
from optimizer._study.fields import finite, list_of, positive, table_of, under, whole
from optimizer._study.spec import Tolerance


def read_settings(section: Any, model: Model) -> dict[str, Setting]:
    settings = {}
    for name, value in table_of(section).items():
        with under(name):
            parameter = parameter_named(model, name)
            settings[parameter.name] = _setting(parameter, value)
    searchable = {parameter.name for parameter in model.parameters} if model.plan else ()
    check_given(model, dict.fromkeys(settings, 0.0), lambda cause, name, _: InputError(cause, key=name), searchable)
    return {parameter.name: settings[parameter.name] for parameter in model.parameters if parameter.name in settings}


def read_tolerances(section: Any, model: Model) -> dict[str, Tolerance]:
    tolerances = {}
    for name, value in table_of(section).items():
        with under(name):
            parameter = parameter_named(model, name)
            tolerances[parameter.name] = _tolerance(parameter, value)
    return {each.name: tolerances[each.name] for each in model.parameters if each.name in tolerances}


def _setting(parameter: Parameter, value: Any) -> Setting:
    if isinstance(value, Mapping):
        return _range(parameter, table_of(value, ("min", "max", "step", "log")))
    if (entries := list_of(value, caps.LIST_ENTRIES, "entries")) is None:
        return kernel_number(parameter, value[()] if isinstance(value, np.ndarray) else value)
    if not entries:
        raise InputError("the list is empty. Give at least one value.")
    return Options(tuple(dict.fromkeys(kernel_number(parameter, entry) for entry in entries)))


def _range(parameter: Parameter, fields: Mapping[str, Any]) -> Domain:
    name = parameter.name
    if parameter.kind == "choice":
        example = ", ".join(f'"{choice}"' for choice in parameter.choices[:3])
        raise InputError(f"a choice has no range. Write a list, as {name} = [{example}].")
    if missing := [key for key in ("min", "max") if key not in fields]:
        raise InputError(f"a range needs {' and '.join(missing)}. Write {name} = {{ min = …, max = … }}.")
    with under("min"):
        low = kernel_number(parameter, fields["min"])
    with under("max"):
        high = kernel_number(parameter, fields["max"])
    if low > high:
        raise InputError(
            f"min {low:.15g} is above max {high:.15g}. Write {name} = {{ min = {high:.15g}, max = {low:.15g} }}."
        )
    if not math.isfinite(high - low):
        raise InputError("the range is too wide to compute with. Narrow it.")
    with under("step"):
        step = _step(parameter, fields.get("step"), low, high)
    with under("log"):
        log = _log(fields.get("log", False), low, stepped=step is not None and (step, parameter.kind) != (1, "whole"))
    if low == high:
        return Options((low,))
    if parameter.choices:
        values = map(float, parameter.choices)
        return Options(tuple(value for value in values if low <= value <= high and not (value - low) % (step or 1)))
    return Range(low, high, step, log)


def _step(parameter: Parameter, value: Any, low: float, high: float) -> float | None:
    if parameter.kind == "whole":
        return 1.0 if value is None else float(whole(value, 1, caps.WHOLE_NUMBER))
    if value is None:
        return None
    if (step := positive(value)) < 4 * math.ulp(max(abs(low), abs(high))):
        raise InputError(f"{step:g} is too fine to tell the values apart. Leave it out, for a continuous range.")
    return step


def _log(value: Any, low: float, stepped: bool) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{quoted(value)} is neither true nor false. Write log = true.")
    if value and low <= 0:
        raise InputError(f"a logarithmic range needs min above 0, not {low:g}. Raise min, or leave log out.")
    if value and stepped:
        raise InputError("a range cannot have both log and step. Leave one out, or write a list of values.")
    return bool(value)


def _tolerance(parameter: Parameter, value: Any) -> Tolerance:
    if parameter.kind != "real":
        kind = "a choice" if parameter.kind == "choice" else "a whole number"
        raise InputError(f"{parameter.name} is {kind}, and only a real parameter can have a tolerance.")
    normal = isinstance(value, Mapping)
    if normal:
        if "sigma" not in (fields := table_of(value, ("sigma",))):
            raise InputError(f"write {parameter.name} = 0.05 for an even ± band, or {{ sigma = 0.02 }} for a spread.")
        value = fields["sigma"]
    if (size := finite(value)) < 0:
        raise InputError(f"{size:g} is negative. Write {-size:g}: a tolerance reaches both ways.")
    return Tolerance(size, normal)
