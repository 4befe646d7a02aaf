"""A table's cells as they were found, before any is read as a number."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from optimizer._base.errors import InputError
from optimizer._input import caps
from optimizer._input.headers import Heading
from optimizer._input.numerals import is_numeral
from optimizer._input.text import listed, nearest, quoted

Row = tuple[int, Sequence[Any]]  # its number in the user's editor, and its cells

_ROWS_AT_ONCE = 500  # few enough to die young, which spares the garbage collector


@dataclass
class Sheet:
    source: str
    headings: list[Heading]
    columns: list[Any]  # one list or array per heading
    row_numbers: Sequence[int]
    titles: list[str] = field(default_factory=list)  # the rows above the header
    delimiter: str = ""
    comments: list[str] = field(default_factory=list)  # the first few among the rows


def check_size(source: str, rows: int, columns: int = 0, cells: int = 0) -> None:
    for count, most, what in (
        (rows, caps.TABLE_ROWS, "rows"),
        (columns, caps.TABLE_COLUMNS, "columns"),
        (cells or rows * columns, caps.TABLE_CELLS, "cells"),
    ):
        if count > most:
            raise InputError(f"the table has more {what} than the limit of {most:,}. Split it, or thin it out.", source)


def is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def is_data(cells: Sequence[Any]) -> bool:
    """Say whether a row holds numbers and nothing else."""
    filled = [cell for cell in cells if not is_empty(cell)]
    return bool(filled) and all(is_numeral(str(cell)) for cell in filled)


def title_of(row: Row, header: Sequence[Any], source: str) -> str:
    """Return the text of a row above the header, unless it looks like one of the table's own."""
    number, cells = row
    filled = [str(cell).strip() for cell in cells if not is_empty(cell)]
    if is_data(cells) and len(filled) >= sum(not is_empty(cell) for cell in header):
        raise InputError("these numbers stand above the header. Move the header to the top.", source, f"row {number}")
    return " ".join(filled)


def no_header(source: str, wanted: Sequence[str], first_row: str) -> InputError:
    if not first_row:
        return InputError("the table is empty.", source)
    hint = nearest(re.split(r"[\s,;|(\[]", first_row.strip()[:100])[0], wanted)
    hint = hint or f"Start with a header of names from: {listed(wanted)}."
    return InputError(f"no row names a column; the first reads {quoted(first_row)}. {hint}", source)


def gather(rows: Iterable[Row], width: int, source: str, delimiter: str = "") -> tuple[Sequence[int], list[Any]]:
    """Return the rows' numbers and their columns. Empty rows are skipped, and short ones filled up."""
    check_size(source, 0, width)
    numbers: list[int] = []
    columns: list[list[Any]] = [[] for _ in range(width)]
    fitted = _fitted(rows, width, source, delimiter)
    while block := list(itertools.islice(fitted, _ROWS_AT_ONCE)):
        block_numbers, block_cells = zip(*block, strict=True)
        numbers += block_numbers
        check_size(source, len(numbers), width)
        for column, cells in zip(columns, zip(*block_cells, strict=True), strict=True):
            column += cells
    return numbers, columns


def _fitted(rows: Iterable[Row], width: int, source: str, delimiter: str) -> Iterator[Row]:
    for row in rows:
        number, cells = row
        if not cells or (is_empty(cells[0]) and all(map(is_empty, cells))):
            continue
        if len(cells) == width:
            yield row
        elif all(map(is_empty, cells[width:])):
            yield number, [*cells[:width], *[""] * (width - len(cells))]
        else:
            raise _too_many_cells(source, number, len(cells), width, delimiter)


def _too_many_cells(source: str, number: int, count: int, width: int, delimiter: str) -> InputError:
    advice = "Give every column a name."
    if delimiter == ",":
        advice = "A decimal comma or a thousands separator splits a number in two: write 1.5 and 1234, or part the "
        advice += "columns with semicolons."
    return InputError(f"it has {count} cells, but the header has {width}. {advice}", source, f"row {number}")
