"""Binding a model to its data, and running its kernel on checked numbers."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from optimizer._base.compiling import MATRIX, VECTOR, entry
from optimizer._base.errors import InputError
from optimizer._input.table import Table
from optimizer._models.contract import Model
from optimizer._models.quantities import LeftOut, Parameter

BATCH_SIGNATURE = (MATRIX, VECTOR, MATRIX, MATRIX)


class Evaluated(NamedTuple):
    values: dict[str, Floats]  # every declared parameter and output
    margins: dict[str, Floats]  # every declared condition


def with_data(model: Model, data: Mapping[str, Table]) -> Model:
    for table in model.tables:
        if table.required and table.name not in data:
            columns = ", ".join(column.name for column in table.columns if not column.optional)
            raise InputError(
                f'{model.name} needs this table, with columns {columns}. Write {table.name} = "{table.name}.csv" '
                f"under [data], or give --data {table.name}={table.name}.csv to eval.",
                key=f"data.{table.name}",
            )
    model = dataclasses.replace(model, data=dict(data))
    return model.bind(model) if model.bind else model


def default_number(parameter: Parameter) -> float:
    """Return what the kernel gets for a parameter that is left out."""
    if parameter.default is None or isinstance(parameter.default, LeftOut):
        return math.nan
    if isinstance(parameter.default, str):
        return float(list(parameter.choices).index(parameter.default))
    return float(parameter.default)


@contextlib.contextmanager
def explained(model: Model) -> Iterator[None]:
    """Turn what a user's model raises into a message that names its file."""
    try:
        yield
    except Exception as error:
        if model.explain is None or isinstance(error, InputError | MemoryError):
            raise
        raise model.explain(error) from error


def evaluate_batch(model: Model, given: Mapping[str, Floats | float]) -> Evaluated:
    """Evaluate a bound model on the kernel's own numbers, already checked. NaN means left out."""
    kernel = model.kernel
    count = max((np.size(column) for column in given.values() if np.ndim(column)), default=1)
    parameters = np.full((len(kernel.parameters), count), np.nan)
    parameter_rows = dict(zip(kernel.parameters, parameters, strict=True))
    for parameter in model.parameters:
        column = given.get(parameter.name, math.nan)
        parameter_rows[parameter.name][:] = np.where(np.isnan(column), default_number(parameter), column)
    outputs = np.empty((len(kernel.outputs), count))
    margins = np.empty((len(kernel.conditions), count))
    run = entry(kernel.evaluate, BATCH_SIGNATURE).run
    with explained(model):
        run(parameters, kernel.constants, outputs, margins)
    output_rows = dict(zip(kernel.outputs, outputs, strict=True))
    margin_rows = dict(zip(kernel.conditions, margins, strict=True))
    values = {parameter.name: parameter_rows[parameter.name] for parameter in model.parameters}
    values |= {output.name: output_rows[output.name] for output in model.outputs}
    return Evaluated(values, {condition.name: margin_rows[condition.name] for condition in model.conditions})
