"""The one table reader: a file, rows or a DataFrame in; checked columns in the model's units out."""

import os
import re
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from optimizer._base.errors import InputError, suggestion
from optimizer._base.notices import notice
from optimizer._input import caps
from optimizer._input.cells import BadCell, read_numbers, read_texts, written_numbers
from optimizer._input.delimited import read_delimited
from optimizer._input.headers import Heading, Names, folded
from optimizer._input.memory import read_memory
from optimizer._input.numerals import Notation, notation_of
from optimizer._input.sheet import Sheet, is_empty
from optimizer._input.stated_units import column_conversion, take_units_row
from optimizer._input.table import Column, Table, TableSpec
from optimizer._input.text import decode, listed, nearest, quoted, read_bytes

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(
    given: Any,
    spec: TableSpec,
    source: str = "",
    passed_over: Collection[str] | None = None,
    is_formula: Callable[[str], bool] | None = None,
) -> Table:
    """Read a path, a list of rows, a dict of columns or a DataFrame. `source` names any but a file in messages.

    A column that the spec lacks is passed over with a notice, unless it may be a misspelling. With `passed_over`,
    only those names are; any other is refused, except in a sweep's table one that `is_formula` accepts.
    """
    wanted = [column.name for column in spec.columns]
    names = Names([*wanted, *(passed_over or ())])
    if isinstance(given, str | os.PathLike):
        sheet = _read_file(Path(given), names, wanted, spec.name)
    else:
        sheet = read_memory(given, source or spec.name, names)
    take_units_row(sheet, {column.name for column in spec.columns if not column.text})
    if not len(sheet.row_numbers):
        raise InputError("the table has no rows.", sheet.source)
    of_sweep = any(heading.name == "point" for heading in sheet.headings)
    formulas = {heading.text for heading in sheet.headings if of_sweep and is_formula and is_formula(heading.text)}
    places = _places(sheet, spec, formulas, strict=passed_over is not None)
    present = [column for column in spec.columns if column.name in places and not _unused(sheet, places, column)]
    texts = {column.name: written_numbers(sheet.columns[places[column.name]], column.text) for column in present}
    notation = notation_of(texts.values(), sheet.delimiter)
    columns: dict[str, Any] = {}
    table = Table(columns, sheet.source, sheet.row_numbers)
    for column in present:
        try:
            columns[column.name] = _read_column(sheet, places[column.name], column, texts[column.name], notation)
        except BadCell as bad:
            raise table.error(bad.cause, bad.index, column.name) from None
        except InputError as error:
            raise table.error(error.cause, column=column.name) from None
    _tell_assumptions(sheet, notation)
    return table


def _read_file(path: Path, names: Names, wanted: Sequence[str], table_name: str) -> Sheet:
    content = read_bytes(path, caps.TABLE_BYTES)
    if content.startswith(_ZIP):
        from optimizer._input.workbook import read_workbook

        return read_workbook(content, str(path), names, wanted, table_name)
    if content.startswith(_OLD_EXCEL):
        raise InputError("this is an old or a locked Excel file. Save it as xlsx or CSV, with no password.", str(path))
    return read_delimited(decode(content, str(path)), str(path), names, wanted)


def _places(sheet: Sheet, spec: TableSpec, formulas: Collection[str], strict: bool) -> dict[str, int]:
    """Return where each of the spec's columns stands, and deal with the others."""
    wanted = {column.name for column in spec.columns}
    places: dict[str, int] = {}
    for place, heading in enumerate(sheet.headings):
        if heading.name in wanted and places.setdefault(heading.name, place) != place:
            raise InputError("two columns bear this name. Keep one.", sheet.source, f"column {heading.name}")
    absent = [column.name for column in spec.columns if column.name not in places]
    others = [
        (place, heading)
        for place, heading in enumerate(sheet.headings)
        if heading.name not in wanted and (heading.text or not all(map(is_empty, sheet.columns[place])))
    ]
    for place, heading in others:
        if heading.name is None and heading.text not in formulas:
            _check_unknown(sheet, place, absent, strict)
    for column in spec.columns:
        if column.name in absent and not column.optional:
            found = listed([quoted(heading.text) for heading in sheet.headings])
            raise InputError(f"there is no column {column.name} ({column.meaning}); found {found}.", sheet.source)
    if not places:
        raise InputError(f"no column is one that is read. {suggestion('', absent)}", sheet.source)
    if others:
        unused = f" It could also hold {', '.join(absent)}." if absent and not strict else ""
        notice(f"{sheet.source}: passed over columns {listed([_label(*other) for other in others])}.{unused}")
    return places


def _unused(sheet: Sheet, places: dict[str, int], column: Column) -> bool:
    if column.sparse or not column.optional or not all(map(is_empty, sheet.columns[places[column.name]])):
        return False
    notice(f"{sheet.source}: column {column.name} is empty, and counts as left out.")
    return True


def _label(place: int, heading: Heading) -> str:
    return heading.name or (quoted(heading.text) if heading.text else f"number {place + 1}")


def _check_unknown(sheet: Sheet, place: int, absent: Sequence[str], strict: bool) -> None:
    heading = sheet.headings[place]
    key = f"column {_label(place, heading)}"
    if not heading.text:
        if any(other.text for other in sheet.headings[:place]):  # a first one is pandas' row number
            raise InputError("it holds values but has no name. Name it or delete it.", sheet.source, key)
        return
    words = folded(re.sub(r"\W", "_", f"_{heading.text}_"))
    within = [name for name in absent if len(name) > 1 and f"_{folded(name)}_" in words]
    hint = nearest(within[0] if within else re.split(r"\s*[(\[,]", heading.text)[0], absent)
    if strict or hint:
        advice = f"{hint or suggestion('', absent)} If it is not needed, delete it." if absent else "Delete it."
        raise InputError(f"there is no such column. {advice}", sheet.source, key)


def _read_column(sheet: Sheet, place: int, column: Column, text: str, notation: Notation) -> Any:
    scale = column_conversion(sheet, sheet.headings[place], column)
    if column.text:
        values = read_texts(sheet.columns[place], notation)
        empty = values == ""
    else:
        with np.errstate(over="ignore"):
            values = read_numbers(sheet.columns[place], text, notation, scale, column.unit)
        empty = np.isnan(values)
        for index in np.flatnonzero(~(empty | column.limits.admit(values)))[:1]:
            amount = f"{values[index]:.15g} {column.unit}".strip()
            raise BadCell(index, f"{amount} is outside the limits: it must be {str(column.limits) or 'finite'}.")
    if not column.sparse and empty.any():
        raise BadCell(int(empty.argmax()), "the cell has no value. Fill it in, or delete the row.")
    return values


def _tell_assumptions(sheet: Sheet, notation: Notation) -> None:
    if sheet.titles:
        more = f" and {len(sheet.titles) - 1} more rows" if len(sheet.titles) > 1 else ""
        notice(f"{sheet.source}: passed over {quoted(sheet.titles[0])}{more}, above the header.")
    if notation.assumed:
        notice(f"{sheet.source}: numbers such as 1{notation.assumed}234 are read as decimals, not as thousands.")
