"""Tables in xlsx workbooks."""

import contextlib
import functools
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._input import caps
from optimizer._input.headers import Names, folded
from optimizer._input.sheet import Row, Sheet, check_size, gather, is_empty, no_header, title_of
from optimizer._input.units import is_unit

_FORMAT_LITERALS = re.compile(r'"([^"]*)"|\\(.)')


def read_workbook(content: bytes, source: str, names: Names, wanted: Sequence[str], table_name: str) -> Sheet:
    """Read the sheet that bears the table's name, or else the one whose header fits best."""
    with _opened(content, source, values=True) as book, _opened(content, source, values=False) as formulas:
        heads = {page.title: list(_head(_rows(page, formulas[page.title], source))) for page in book.worksheets}
        fits = {title: max((names.fit(cells)[0] for _, cells in head), default=0) for title, head in heads.items()}
        titles = [title for title, fit in fits.items() if fit]
        if not titles:
            first = next((cells for head in heads.values() for _, cells in head), ())
            raise no_header(source, wanted, " ".join(str(cell) for cell in first if cell is not None))
        title = max(titles, key=lambda title: (folded(title) == folded(table_name), fits[title]))
        if rivals := [other for other in titles if other != title and 2 * fits[other] >= fits[title]]:
            notice(f"{source}: read the sheet {title!r}, and not {', '.join(map(repr, rivals))}.")
        header_number, header = max(heads[title], key=lambda row: names.fit(row[1]))
        rows = (row for row in _rows(book[title], formulas[title], source) if row[0] > header_number)
        numbers, columns = gather(rows, len(header), source)
    above = [title_of(row, header, source) for row in heads[title] if row[0] < header_number]
    return Sheet(source, [names.heading(cell) for cell in header], columns, numbers, above)


@contextlib.contextmanager
def _opened(content: bytes, source: str, values: bool) -> Iterator[Any]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > caps.WORKBOOK_BYTES:
                raise InputError(
                    f"unpacked, the workbook is larger than the limit of {caps.WORKBOOK_BYTES // 2**20} MiB. "
                    "Save the sheet as CSV.",
                    source,
                )
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it does not know
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False)
            with contextlib.closing(book):
                yield book
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"this is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.", source) from None


def _head(rows: Iterator[Row]) -> Iterator[Row]:
    return itertools.islice((row for row in rows if not all(map(is_empty, row[1]))), caps.ROWS_ABOVE_HEADER + 1)


def _rows(page: Any, formula_page: Any, source: str) -> Iterator[Row]:
    for each in (page, formula_page):
        each.reset_dimensions()  # some programs declare a wrong size, which would cut rows off
    formula_rows = enumerate(formula_page.iter_rows(values_only=True), 1)  # read only as far as needed
    cells_read = 0
    for number, cells in enumerate(page.iter_rows(), 1):
        cells_read += len(cells)
        check_size(source, number, cells=cells_read)
        values = [_value(cell) for cell in cells]
        unsure = [
            place
            for place, cell in enumerate(cells)
            if cell.value is None and cell is not EMPTY_CELL and cell.data_type == "n"
        ]
        if unsure:
            # A formula that no spreadsheet has calculated looks empty. Its text is then refused as no number.
            formulas = next(row for formula_number, row in formula_rows if formula_number == number)
            for place in unsure:
                values[place] = formulas[place]
        yield number, values


def _value(cell: Any) -> Any:
    """Return a cell's value. A number that is shown with a unit becomes text that names the unit."""
    value = cell.value
    if type(value) not in (int, float) or not (shown := _shown_unit(cell.number_format or "")):
        return value
    factor, unit = shown
    return f"{value * factor:.14e} {unit}"  # the 15 digits that a spreadsheet shows


@functools.lru_cache
def _shown_unit(number_format: str) -> tuple[int, str] | None:
    for_positive = number_format.partition(";")[0]
    if "%" in _FORMAT_LITERALS.sub("", for_positive):
        return 100, "%"  # it holds 0.05 and shows 5%
    text = "".join(quoted or escaped for quoted, escaped in _FORMAT_LITERALS.findall(for_positive)).strip("()-–— ")
    return (1, text) if text and not text[0].isdigit() and is_unit(text) else None
