"""Tables as CSV, Parquet and xlsx, written a batch at a time. No text becomes a formula."""

import csv
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimizer._report.cad import Outline
from optimizer._report.svg.markup import xml_safe
from optimizer._storage.designs_csv import as_text
from optimizer._storage.sweep_parts_table import FEASIBLE, VIOLATED, to_table
from optimizer._study.designs import Designs, Schema

MOST_SHEET_ROWS = 1_048_575  # below the header
_CELLS_AT_ONCE = 100_000


class Sheet(NamedTuple):
    name: str
    batches: Iterable[pa.RecordBatch]  # at least one, even if empty
    rows: int
    legend: Sequence[tuple[str, str, str]]  # a column's name, unit and meaning


def legend_of(schema: Schema) -> list[tuple[str, str, str]]:
    return [(quantity.name, quantity.unit, quantity.meaning) for quantity in schema.quantities]


def designs_batch(designs: Designs, key: str) -> pa.RecordBatch:
    """Return the columns of designs.csv. Designs past the end of a long list have no number."""
    numbers = pa.nulls(len(designs), pa.int64()) if designs.trials is None else pa.array(designs.trials)
    table = to_table(Designs(designs.schema, designs.table, np.arange(len(designs))))
    columns = {name: table[name].combine_chunks() for name in (*designs.schema.row, FEASIBLE, VIOLATED)}
    return pa.record_batch({key: numbers, **columns})


def outlines_sheet(shapes: Sequence[Outline]) -> Sheet:
    """Return a row per point. A closed outline ends on its first point again, as CAD programs expect."""
    lines = [np.append(shape.points, shape.points[:1] if shape.closed else []) for shape in shapes]
    numbers, points = np.repeat(np.arange(len(lines)), [len(line) for line in lines]), np.concatenate(lines)
    parts = pa.array([shape.part for shape in shapes]).take(numbers)
    batch = pa.record_batch({"part": parts, "x": points.real, "y": points.imag, "outline": numbers + 1})
    legend = [("x", "mm", ""), ("y", "mm", ""), ("outline", "", "rows with the same number form one line")]
    return Sheet("outlines", [batch], len(points), legend)


def write_parquet(sheet: Sheet, path: Path) -> None:
    import pyarrow.parquet as pq

    first, batches = _peek(map(_with_plain_text, sheet.batches))
    with pq.ParquetWriter(path, first.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)


def write_csv(sheet: Sheet, path: Path) -> None:
    import pyarrow.csv

    first, batches = _peek(map(_guarded, sheet.batches))
    with path.open("w", encoding="utf-8", newline="") as text:  # pyarrow would put every name in quotes
        csv.writer(text, lineterminator="\n").writerow(first.schema.names)
    options = pyarrow.csv.WriteOptions(include_header=False)
    with path.open("ab") as file, pyarrow.csv.CSVWriter(file, first.schema, write_options=options) as writer:
        for batch in batches:
            writer.write_batch(batch)


def write_xlsx(sheet: Sheet, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    table, legend = book.create_sheet(sheet.name), book.create_sheet("units")

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(table, xml_safe(value))
        text.data_type = "s"  # openpyxl takes a leading = for a formula
        return text

    first, batches = _peek(sheet.batches)
    table.freeze_panes = "B2"
    table.append(list(map(cell, first.schema.names)))
    step = max(1, _CELLS_AT_ONCE // first.num_columns)
    for part in (batch.slice(start, step) for batch in batches for start in range(0, len(batch), step)):
        for row in zip(*(column.to_pylist() for column in part.columns), strict=True):
            table.append(list(map(cell, row)))
    for row in [("name", "unit", "meaning"), *sheet.legend]:
        legend.append(list(map(cell, row)))
    book.save(path)


def _with_plain_text(batch: pa.RecordBatch) -> pa.RecordBatch:
    columns = [each.dictionary_decode() if pa.types.is_dictionary(each.type) else each for each in batch.columns]
    return pa.record_batch(columns, batch.schema.names)


def _guarded(batch: pa.RecordBatch) -> pa.RecordBatch:
    columns = []
    for column in batch.columns:
        if pa.types.is_string(column.type) or pa.types.is_dictionary(column.type):
            coded = pc.dictionary_encode(column)
            column = pa.array(map(as_text, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)
        columns.append(column)
    return pa.record_batch(columns, list(map(as_text, batch.schema.names)))


def _peek(batches: Iterable[pa.RecordBatch]) -> tuple[pa.RecordBatch, Iterator[pa.RecordBatch]]:
    rest = iter(batches)
    first = next(rest)
    return first, itertools.chain([first], rest)
