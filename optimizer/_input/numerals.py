"""Numbers as people write them: with a decimal point or comma, and perhaps with their thousands marked."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from optimizer._base.errors import InputError
from optimizer._input.text import quoted

_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009’０１２３４５６７８９．＋－", "--   '0123456789.+-", "\u200b")
_EXPONENT = r"(?:[eE][+-]?\d+)?"


def _numeral(decimal: str, grouping: str) -> str:
    whole = rf"[1-9]\d{{0,2}}(?:[ '{grouping}]\d{{3}})+(?!\d)|\d+"
    return rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}"


_WITH_POINT = re.compile(_numeral(".", ","), re.ASCII)
_WITH_COMMA = re.compile(_numeral(",", "."), re.ASCII)

# These search a column's cells, joined by line feeds, for what settles the meaning of 1,234 and 1.234.
_THOUSANDS_COMMA = re.compile(r",\d{3}(?:\.\d|,\d{3})")
_THOUSANDS_POINT = re.compile(r"\.\d{3}(?:,\d|\.\d{3})")
_SURE_DECIMAL = {
    mark: re.compile(rf"[{mark}](?:(?=\d)(?!\d{{3}}(?![\deE]))|(?<=\d{{4}}.)|(?<!\d.)(?=\d)|(?<=0.)(?<!\d0.))")
    for mark in ".,"
}


@dataclass(frozen=True)
class Notation:
    """What a mark means where it could be either, as in 1,234: "decimal", "thousands", or "" if nothing tells."""

    point: str = "decimal"
    comma: str = ""
    assumed: str = ""  # a mark that only custom makes decimal, which the user should be told


UNTOLD = Notation()


def notation_of(columns: Iterable[str], delimiter: str) -> Notation:
    """Work out a table's notation from all its numbers, given as one text per column."""
    texts = list(columns)

    def shows(pattern: re.Pattern[str]) -> bool:
        return any(pattern.search(text) for text in texts)

    if not any("," in text for text in texts):
        if any(text.count(".") for text in texts) and delimiter == ";" and not shows(_SURE_DECIMAL["."]):
            return Notation(assumed=".")
        return UNTOLD
    points, commas = shows(_SURE_DECIMAL["."]), shows(_SURE_DECIMAL[","])
    if shows(_THOUSANDS_COMMA) and not commas:
        return Notation("decimal", "thousands")
    if shows(_THOUSANDS_POINT) and not points:
        return Notation("thousands", "decimal")
    if points:
        return Notation("" if commas else "decimal", "")
    if commas or delimiter == ";":
        return Notation("", "decimal", "" if commas else ",")
    return UNTOLD


def is_numeral(text: str) -> bool:
    text = text.translate(_TYPOGRAPHY).strip()
    return bool(_WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text))


def read_numeral(text: str, notation: Notation) -> tuple[float, str]:
    """Return the number that a text starts with, and whatever follows it, such as a unit."""
    tidy = text.translate(_TYPOGRAPHY).strip().removeprefix("'")  # a spreadsheet's mark for text
    with_point, with_comma = _WITH_POINT.match(tidy), _WITH_COMMA.match(tidy)
    length = max(match.end() if match else 0 for match in (with_point, with_comma))
    numeral, rest = tidy[:length].replace(" ", "").replace("'", ""), tidy[length:].strip()
    if not length or (rest and not (rest[0].isalpha() or rest[0] in '°º%"″')):
        raise InputError(f"{quoted(text.strip())} is not a number.")
    by_point = float(numeral.replace(",", "")) if with_point and with_point.end() == length else None
    by_comma = float(numeral.replace(".", "").replace(",", ".")) if with_comma and with_comma.end() == length else None
    if by_point is None or by_comma is None or by_point == by_comma:
        return (by_comma if by_point is None else by_point) or 0.0, rest
    meaning = notation.comma if "," in numeral else notation.point
    small, large = sorted((by_point, by_comma), key=abs)
    if not meaning:
        decimal = f"{numeral}0" if "." in numeral else numeral.replace(",", ".")
        raise InputError(
            f"{quoted(text.strip())} is ambiguous: the {'comma' if ',' in numeral else 'point'} may be a decimal mark "
            f"or a thousands separator. Write {decimal} or {large:.0f}."
        )
    return small if meaning == "decimal" else large, rest
