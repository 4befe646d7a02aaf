"""Designs as the columns of a sweep's Parquet files, and back."""

from typing import Any

import numpy as np
import pyarrow as pa

from kernels.jit import Floats
from optimizer._models.quantities import Output, Parameter
from optimizer._study.designs import Designs, Schema

POINT, FEASIBLE, VIOLATED = "point", "feasible", "violated"
SEPARATOR = "; "


def to_table(designs: Designs) -> Any:
    """Return the point number, parameters, outputs, any objective that is no plain name, and the verdict."""
    schema = designs.schema
    columns = {POINT: _array(np.asarray(designs.trials), pa.int64())}
    for quantity, numbers in zip(schema.quantities, designs.table, strict=False):
        columns[quantity.name] = _column(quantity, numbers)
    for aim, numbers in zip(schema.objectives, designs.objectives, strict=True):
        if aim.text not in columns:
            columns[aim.text] = _array(numbers, pa.float64(), np.isfinite(numbers))
    feasible = designs.feasible
    columns[FEASIBLE] = pa.Array.from_buffers(pa.bool_(), len(feasible), [None, _bits(feasible)])
    columns[VIOLATED] = _violated(designs)
    return pa.Table.from_arrays(list(columns.values()), names=list(columns))


def to_designs(batch: Any, schema: Schema) -> Designs:
    """Return stored rows as designs, with their point numbers as `trials`. A margin is 1 if violated, and else 0."""
    table = np.empty((schema.height, batch.num_rows))
    choices = {parameter.name: parameter.choices for parameter in schema.parameters if parameter.kind == "choice"}
    for row, name in enumerate([*schema.row, *(aim.text for aim in schema.objectives)]):
        if name in choices:
            texts, places = _encoded(batch.column(name))
            table[row] = np.array([*map(choices[name].index, texts), np.nan])[places]
        else:
            table[row] = batch.column(name).to_numpy(zero_copy_only=False)
    texts, places = _encoded(batch.column(VIOLATED))
    blamed = [[name in text.split(SEPARATOR) for text in texts] for name in schema.constraints]
    margins = np.array(blamed, np.float64).reshape(len(schema.constraints), len(texts))
    table[schema.height - len(margins) :] = margins[:, places]
    return Designs(schema, table, batch.column(POINT).to_numpy())


def _encoded(column: Any) -> tuple[list[str], Any]:
    """Return a text column's distinct values, and each row's place among them: -1 for null."""
    encoded = column.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.fill_null(-1).to_numpy()


def _column(quantity: Parameter | Output, numbers: Floats) -> Any:
    exists = np.isfinite(numbers)
    kind = quantity.kind if isinstance(quantity, Parameter) else "whole" if quantity.whole else "real"
    if kind == "real":
        return _array(numbers, pa.float64(), exists)
    whole = np.where(exists, numbers, 0).astype(np.int64)
    if isinstance(quantity, Parameter) and kind == "choice":
        return _texts(_array(whole, pa.int64(), exists), [str(choice) for choice in quantity.choices])
    return _array(whole, pa.int64(), exists)


def _violated(designs: Designs) -> Any:
    """Return each design's broken constraints as one text. Few texts occur, so each is made only once."""
    flags = designs.violated
    places = np.zeros(len(designs), np.int64)
    patterns: list[tuple[str, ...]] = [()]
    for name, row in zip(designs.schema.constraints, flags, strict=True):
        if row.any():
            places = 2 * places + row
            occurs = np.flatnonzero(np.bincount(places))
            patterns = [patterns[code // 2] + (name,) * (code % 2) for code in occurs.tolist()]
            renumbered = np.zeros(occurs[-1] + 1, np.int64)
            renumbered[occurs] = np.arange(len(occurs))
            places = renumbered[places]
    return _texts(_array(places, pa.int64()), [SEPARATOR.join(pattern) for pattern in patterns])


# Arrays are made from buffers: `pyarrow.array` would copy them, and import pandas.
def _array(numbers: Any, kind: Any, exists: Any = None) -> Any:
    validity = None if exists is None or exists.all() else _bits(exists)
    return pa.Array.from_buffers(kind, len(numbers), [validity, pa.py_buffer(np.ascontiguousarray(numbers))])


def _bits(flags: Any) -> Any:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def _texts(places: Any, texts: list[str]) -> Any:
    encoded = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.DictionaryArray.from_arrays(places, pa.Array.from_buffers(pa.string(), len(texts), buffers), safe=False)
