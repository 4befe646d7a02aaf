"""Tables that a study or a program holds: a list of rows, a dict of columns, or a DataFrame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimizer._base.errors import InputError
from optimizer._input.headers import Names
from optimizer._input.sheet import Sheet, check_size
from optimizer._input.text import quoted


def read_memory(given: Any, source: str, names: Names) -> Sheet:
    if isinstance(given, np.ndarray) and given.dtype.names:
        columns = [(name, given[name]) for name in given.dtype.names]
    elif hasattr(given, "items"):
        columns = list(given.items())
    elif isinstance(given, list | tuple):
        columns = _columns_of_rows(given, source)
    else:
        raise InputError(
            f'{quoted(given)} is not a table. Name a file, as "points.csv", or give rows, as [{{ x = 0, y = 1 }}, …].',
            source,
        )
    arrays = [_column(name, cells, source) for name, cells in columns]
    count = len(arrays[0]) if arrays else 0
    check_size(source, count, len(arrays))
    for (name, _), cells in zip(columns, arrays, strict=True):
        if len(cells) != count:
            raise InputError(f"it has {len(cells)} rows, but {columns[0][0]} has {count}.", source, f"column {name}")
    return Sheet(source, [names.heading(name) for name, _ in columns], arrays, range(1, count + 1))


def plain_array(cells: Any) -> Any:
    """Return an array of numbers if it can, and else one of objects, with None for what pandas calls missing."""
    if hasattr(cells, "isna") and hasattr(cells, "to_numpy"):
        if cells.dtype.kind in "fiu":
            return cells.to_numpy(np.float64, na_value=np.nan)
        return np.where(cells.isna(), None, cells.to_numpy(object))
    if isinstance(cells, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(cells), np.array(None), cells.data.astype(object))
    if hasattr(cells, "__array__"):
        array = np.asarray(cells)
        return array.astype(str) if array.dtype.kind in "mM" else array  # a time's number alone would lose its unit
    if isinstance(cells, list | tuple | range) and set(map(type, cells)) <= {int, float}:
        return np.array(cells)
    return np.array(cells, dtype=object)


def _columns_of_rows(rows: Sequence[Any], source: str) -> list[tuple[Any, Any]]:
    check_size(source, len(rows))
    keys: dict[Any, Any] = {}
    for number, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise InputError(
                f"{quoted(row)} does not name its columns. Write a row as {{ x = 0, y = 1 }}.", source, f"row {number}"
            )
        keys.update(row)
    check_size(source, len(rows), len(keys))
    return [(key, [row.get(key) for row in rows]) for key in keys]


def _column(name: Any, cells: Any, source: str) -> Any:
    if isinstance(cells, range):
        check_size(source, len(cells))
    array = plain_array(cells)
    if array.ndim != 1:
        raise InputError(f"{quoted(cells)} is not a list with one value per row.", source, f"column {name}")
    return array
