"""Where a table states its units: in the header, in a row beneath it, or in a title or comment."""

import re
from collections.abc import Collection, Iterator

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._input.headers import Heading
from optimizer._input.sheet import Sheet, is_empty
from optimizer._input.table import Column
from optimizer._input.units import AS_IT_IS, Conversion, conversion, is_unit, same_kind

_UNIT_IN_PROSE = re.compile(
    r"[(\[]([^()\[\]]{1,20})[)\]]"  # Path (cm)
    r"|\b(?:in|units?\s*[:=]?|в)\s+([^\s,;.()]+)"  # All in cm
    r"|[^\d\s]\s+([^\d\s]{2,20})$",  # Path, cm
    re.IGNORECASE,
)
_LONGEST_PROSE = 500


def take_units_row(sheet: Sheet, numeric: Collection[str]) -> None:
    """Move a first row that holds only units into the headings."""
    if not len(sheet.row_numbers):
        return
    first = [(heading.name, cells[0]) for heading, cells in zip(sheet.headings, sheet.columns, strict=True)]
    filled = {name: cell for name, cell in first if name and not is_empty(cell)}
    if filled.keys().isdisjoint(numeric) or not all(map(_names_unit, filled.values())):
        return
    notice(f"{sheet.source}: read row {sheet.row_numbers[0]} as the columns' units.")
    for place, (heading, cells) in enumerate(zip(sheet.headings, sheet.columns, strict=True)):
        if heading.name and not is_empty(cells[0]):
            if heading.unit not in (None, _unbracketed(cells[0])):
                raise InputError("it names two units. Keep one.", sheet.source, f"column {heading.name}")
            sheet.headings[place] = heading._replace(unit=_unbracketed(cells[0]))
        sheet.columns[place] = cells[1:]
    sheet.row_numbers = sheet.row_numbers[1:]


def _unbracketed(cell: str) -> str:
    return re.sub(r"^\((.*)\)$|^\[(.*)\]$", r"\1\2", cell.strip())


def _names_unit(cell: object) -> bool:
    return isinstance(cell, str) and is_unit(_unbracketed(cell)) and not cell.strip("()[]. ").isdigit()


def column_conversion(sheet: Sheet, heading: Heading, column: Column) -> Conversion:
    if heading.unit is None or not heading.unit.strip("-–—"):
        _check_prose(sheet, column)
        return AS_IT_IS
    scale = conversion(heading.unit, column.unit)
    if scale != AS_IT_IS:
        if column.text:
            raise InputError(f"this column cannot be converted from {heading.unit}. Give it in {column.unit}.")
        notice(f"{sheet.source}: converted {column.name} from {heading.unit} to {column.unit or 'a plain number'}.")
    return scale


def _check_prose(sheet: Sheet, column: Column) -> None:
    """Refuse a column without a unit if a title or a comment may be giving it another than the model's."""
    for unit in _units_in_prose(sheet) if column.unit else ():
        if same_kind(unit, column.unit) and conversion(unit, column.unit) != AS_IT_IS:
            raise InputError(
                f"a title or a comment speaks of {unit}, but a column without a unit is read in {column.unit}. "
                f'Head it "{column.name} ({unit})" or "{column.name} ({column.unit})".'
            )


def _units_in_prose(sheet: Sheet) -> Iterator[str]:
    for line in (*sheet.titles, *sheet.comments):
        text = line[:_LONGEST_PROSE].strip()
        words = re.findall(r"[^\s,;|#]+", text)
        yield from words if all(map(is_unit, words)) else map("".join, _UNIT_IN_PROSE.findall(text))
