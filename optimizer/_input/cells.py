"""Reading one column's cells as numbers or as text."""

import contextlib
import math
import numbers
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._base.errors import InputError
from optimizer._input.numerals import UNTOLD, Notation, is_numeral, read_numeral
from optimizer._input.sheet import is_empty
from optimizer._input.text import quoted
from optimizer._input.units import AS_IT_IS, Conversion, conversion, is_unit

_BEYOND_PLAIN = re.compile(r"[^0-9eE+\-. \n]")


class BadCell(Exception):
    def __init__(self, index: int, cause: str) -> None:
        self.index, self.cause = index, cause


def written_numbers(cells: Sequence[Any], among_text: bool) -> str:
    """Return the numbers that a column holds as text, one on each line."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind not in "OU":
        return ""
    if among_text:
        return "\n".join(filter(is_numeral, {cell for cell in cells if isinstance(cell, str)}))
    try:
        return "\n".join(cells)
    except TypeError:
        return "\n".join(cell for cell in cells if isinstance(cell, str))


def read_numbers(cells: Sequence[Any], text: str, notation: Notation, scale: Conversion, unit: str) -> Floats:
    """Return the cells in the model's `unit`, with NaN for an empty one. `text` is their `written_numbers`."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        return scale(cells.astype(np.float64))
    if (plain := _plain_numbers(text, len(cells), notation)) is not None:
        return scale(plain)
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            values[index] = _number(cell, notation, scale, unit)
        except InputError as error:
            raise BadCell(index, error.cause) from None
    return values


def read_texts(cells: Sequence[Any], notation: Notation) -> Any:
    """Return the cells as text. A number gets a decimal point, since an expression may stand in its place."""
    texts = []
    known: dict[str, str] = {}
    try:
        for cell in cells.tolist() if isinstance(cells, np.ndarray) else cells:
            if not isinstance(cell, str):
                texts.append(_spelt(cell))
            else:
                texts.append(known[cell] if cell in known else known.setdefault(cell, _tidied(cell, notation)))
    except InputError as error:
        raise BadCell(len(texts), error.cause) from None
    return np.array(texts, dtype=object)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool | np.timedelta64)


def as_float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


def read_quantity(text: str, unit: str, notation: Notation = UNTOLD, scale: Conversion = AS_IT_IS) -> float:
    """Return a written number in `unit`. A unit behind the number overrides `scale`."""
    number, own_unit = read_numeral(text, notation)
    if own_unit and own_unit != unit and not is_unit(own_unit):
        raise InputError(f"{quoted(text.strip())} is not a number.")
    return (conversion(own_unit, unit) if own_unit else scale)(number)


def _plain_numbers(text: str, count: int, notation: Notation) -> Floats | None:
    """Read a whole column at once, if each cell is empty or a bare number."""
    if "." in text and notation.point != "decimal":
        return None
    if notation.comma == "decimal":
        text = text.replace(",", ".")
    if text and not _BEYOND_PLAIN.search(text) and len(cells := text.split("\n")) == count:
        with contextlib.suppress(ValueError):
            filled = [cell or "nan" for cell in cells] if "" in cells else cells
            return np.fromiter(map(float, filled), np.float64, count)
    return None


def _number(cell: Any, notation: Notation, scale: Conversion, unit: str) -> float:
    if is_empty(cell):
        return math.nan
    if isinstance(cell, str) and cell.startswith("="):
        raise InputError(f"{quoted(cell)} is a formula with no result. Open the file in a spreadsheet, and save it.")
    if isinstance(cell, str):
        return read_quantity(cell, unit, notation, scale)
    if is_number(cell):
        return scale(as_float(cell))
    if hasattr(cell, "strftime"):
        raise InputError(f"{cell} is a date or a time. Format the column as numbers, and type the value again.")
    raise InputError(f"{quoted(cell)} is not a number.")


def _tidied(text: str, notation: Notation) -> str:
    text = unicodedata.normalize("NFC", text.strip())
    if is_numeral(text) and not (text.isascii() and text.isdigit()):  # 007 may be a name
        return _spelt(read_numeral(text, notation)[0])
    return text


def _spelt(cell: Any) -> str:
    if is_empty(cell):
        return ""
    if isinstance(cell, bool | np.bool_):
        return str(cell).lower()
    if not is_number(cell):
        raise InputError(f"{quoted(cell)} is neither text nor a number.")
    return repr(as_float(cell)).removesuffix(".0")  # 2 and 2.0 are the same data
