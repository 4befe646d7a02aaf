"""Finding a table's header, and matching its cells to the names that a model knows."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from optimizer._input.units import is_unit

# A Russian keyboard types these for the Latin letters that they look like.
_LOOKALIKES = str.maketrans("асерху", "acepxy")
_SEPARATORS = re.compile(r"[\s_-]+")
_BRACKETED = re.compile(r"(.*?)[\s,_/]*(?:\((.*)\)|\[(.*)\]|\{(.*)\})")
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[,/]\s*|[\s_]+|(?=[°%])")
_LONGEST_HEADING = 300


class Heading(NamedTuple):
    text: str  # as written
    name: str | None  # None if it is not known
    unit: str | None = None  # None if it names none


class Names:
    """The names that a header may hold, in any letter case, with spaces for underscores and a unit behind."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._folded: dict[str, str | None] = {}
        for name in self._exact:
            self._folded[folded(name)] = None if folded(name) in self._folded else name  # d and D must be exact

    def heading(self, cell: object) -> Heading:
        text = "" if cell is None else " ".join(str(cell).split()).strip("\ufeff\u200b")
        if len(text) > _LONGEST_HEADING:
            return Heading(text, None)
        if name := self._name(text):
            return Heading(text, name)
        if (match := _BRACKETED.fullmatch(text)) and (name := self._name(match[1])):
            return Heading(text, name, match[match.lastindex or 0].strip().removeprefix("in "))
        for gap in reversed(list(_BEFORE_UNIT.finditer(text))):
            name, unit = self._name(text[: gap.start()]), text[gap.end() :]
            if name and unit and not unit.isdigit() and (is_unit(unit) or "," in gap[0]):
                return Heading(text, name, unit)
        return Heading(text, None)

    def fit(self, cells: Sequence[object]) -> tuple[int, int]:
        """Score a row as a header: first by the names that it holds, then by how little else it holds."""
        headings = [self.heading(cell) for cell in cells]
        unknown = sum(bool(heading.text and not heading.name) for heading in headings)
        odd_units = sum(heading.unit is not None and not is_unit(heading.unit) for heading in headings)
        return len({heading.name for heading in headings if heading.name}), -unknown - 2 * odd_units

    def _name(self, text: str) -> str | None:
        return text if text in self._exact else self._folded.get(folded(text))


def folded(name: str) -> str:
    return _SEPARATORS.sub("_", unicodedata.normalize("NFKC", name).casefold().strip(" :*")).translate(_LOOKALIKES)
