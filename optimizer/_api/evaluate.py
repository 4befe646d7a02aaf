"""`optimizer.evaluate`, and the work behind `mechopt eval`."""

import dataclasses
import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from kernels.jit import Floats
from optimizer._base.compiling import entry
from optimizer._base.errors import InputError
from optimizer._base.threads import thread_count
from optimizer._expressions.parser import parse
from optimizer._input import caps
from optimizer._input.cells import BadCell
from optimizer._input.memory import plain_array
from optimizer._input.reader import read_table
from optimizer._input.table import Column, Table, TableSpec
from optimizer._input.text import quoted
from optimizer._models.batch import BATCH_SIGNATURE, evaluate_batch, explained, with_data
from optimizer._models.contract import Model
from optimizer._models.data import read_data
from optimizer._models.loading import load_model
from optimizer._models.values import check_given, kernel_column, parameter_named
from optimizer._study.designs import Designs, Schema
from optimizer._study.spec import PASS_RATE

if TYPE_CHECKING:
    from optimizer._api.frames import ResultFrame

Given = dict[str, Floats | float]  # the kernel's numbers by parameter; NaN is left out

_VERDICTS = ("trial", "point", "feasible", "violated", PASS_RATE)  # what results hold beside parameters and outputs
_REMARKS = ("name", "label", "note", "notes", "comment", "comments")
_BATCH_SECONDS = 0.02  # short enough for Ctrl-C to be prompt
_BATCH_SIZES = (8, 8192)  # the largest still fits the processor's cache


def evaluate(model: str | Callable[..., Any] | None = None, /, **columns: Any) -> "ResultFrame":
    """Evaluate designs, and return a DataFrame with one row each: parameters, outputs, `feasible` and `violated`.

    `model` is a built-in model's name, "file.py:function", or a function under `@model`. Each keyword gives a
    parameter one value or an array; arrays broadcast as in NumPy. None leaves a value out, as does NaN in a pandas
    column. `data={"name": path, rows or DataFrame}` gives the model's tables. A result can be fed back whole, as
    `evaluate(model, **result.designs)`.
    """
    from optimizer._api.frames import designs_frame, result_frame

    # `model` is positional only, so that a parameter may bear that name too.
    unbound = load_model(columns.pop("model", "") if model is None else model, Path())
    data = {} if any(each.name == "data" for each in unbound.parameters) else columns.pop("data", None)
    if not isinstance(data, Mapping | None):
        raise InputError('give tables by name, as data={"path": "points.csv"}.', key="data")
    bound = bind(unbound, data or {})
    fed_back = "feasible" in columns
    if fed_back:
        columns = {name: cells for name, cells in columns.items() if name not in _result_names(bound)}
    given, count = _broadcast(bound, columns, fed_back)
    check_given(bound, given, lambda cause, name, index: InputError(cause, key=_key(name, index)))
    designs, seconds = evaluate_given(bound, given, count)
    return result_frame(designs_frame(designs, copy=False), evaluations=count, seconds=seconds)


def bind(model: Model, data: Mapping[str, Any]) -> Model:
    return with_data(model, read_data(model, data, Path()))


def read_designs(model: Model, path: Path) -> tuple[Given, Table]:
    """Read a table with a column per parameter, and a design in each row."""
    columns = tuple(
        Column(each.name, each.meaning, each.unit, text=each.kind == "choice" or each.choices == (0, 1))
        for each in model.parameters
    )
    spec = TableSpec("designs", "", tuple(dataclasses.replace(each, optional=True, sparse=True) for each in columns))
    table = read_table(
        path, spec, passed_over={*_result_names(model), *_REMARKS}, is_formula=lambda text: _is_formula(model, text)
    )
    given: Given = {}
    for parameter in model.parameters:
        if parameter.name in table:
            try:
                given[parameter.name] = kernel_column(parameter, table[parameter.name], nan_is_empty=True)
            except BadCell as bad:
                raise table.error(bad.cause, bad.index, parameter.name) from None
    return given, table


def evaluate_given(model: Model, given: Given, count: int) -> tuple[Designs, float]:
    """Evaluate checked numbers on every thread. Return the designs, and the seconds taken once compiled."""
    schema = Schema(model.parameters, model.outputs, conditions=tuple(each.name for each in model.conditions))
    _check_count(model, count)
    with explained(model):
        entry(model.kernel.evaluate, BATCH_SIGNATURE)
    started = time.perf_counter()
    table = np.empty((schema.height, count))
    size = int(np.clip(_BATCH_SECONDS / model.kernel.cost, *_BATCH_SIZES))

    def fill(first: int) -> None:
        part = slice(first, first + size)
        batch = {name: cells[part] if isinstance(cells, np.ndarray) else cells for name, cells in given.items()}
        values, margins = evaluate_batch(model, batch)
        for row, cells in zip(table, (*values.values(), *margins.values()), strict=True):
            row[part] = cells

    if count > size:
        with ThreadPoolExecutor(1 if model.kernel.interpreted else thread_count()) as pool:
            list(pool.map(fill, range(0, count, size)))  # an error or Ctrl-C cancels the batches that wait
    elif count:
        fill(0)
    return Designs(schema, table), time.perf_counter() - started


def _is_formula(model: Model, text: str) -> bool:
    try:
        parse(text.removeprefix("'"), {*_result_names(model), *(each.name for each in model.parameters)})
    except InputError:
        return False
    return True


def _result_names(model: Model) -> set[str]:
    return {*_VERDICTS, *(output.name for output in model.outputs)} - {each.name for each in model.parameters}


def _broadcast(model: Model, columns: Mapping[str, Any], fed_back: bool) -> tuple[Given, int]:
    """Return each column flat and as long as the others, or as one number."""
    given: dict[str, Any] = {}
    shape: tuple[int, ...] = ()
    for name, cells in columns.items():
        try:
            parameter = parameter_named(model, name)
            _check_count(model, len(cells) if isinstance(cells, range) else getattr(cells, "size", 1))
            array = plain_array(cells)
            shape = _common_shape(shape, array.shape)
            numbers = kernel_column(parameter, array.ravel(), nan_is_empty=fed_back or hasattr(cells, "isna"))
        except InputError as error:
            raise InputError(error.cause, key=name) from None
        except BadCell as bad:
            raise InputError(bad.cause, key=_key(name, bad.index if array.ndim else None)) from None
        given[parameter.name] = numbers.reshape(array.shape) if array.ndim else float(numbers[0])
    _check_count(model, count := math.prod(shape))
    return {
        name: np.broadcast_to(cells, shape).ravel() if np.ndim(cells) else cells for name, cells in given.items()
    }, count


def _common_shape(shape: tuple[int, ...], other: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(shape, other)
    except ValueError:
        raise InputError(
            f"its shape {quoted(other)} does not fit the others' {quoted(shape)}. Give one value, or one per design."
        ) from None


def _check_count(model: Model, count: int) -> None:
    most = caps.EVALUATED_VALUES // (len(model.parameters) + len(model.outputs) + len(model.conditions))
    if count > most:
        raise InputError(f"{count:,} designs are more than the limit of {most:,} for this model. Use a sweep.")


def _key(name: str, index: int | None) -> str:
    return name if index is None else f"{name}[{index}]"
