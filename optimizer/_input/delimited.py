"""Tables in text: CSV, TSV, and columns lined up with spaces."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._input import caps
from optimizer._input.headers import Names
from optimizer._input.sheet import Row, Sheet, check_size, gather, no_header, title_of

_SPACES, _WIDE_SPACES, _ONE_COLUMN = " ", "  ", ""
_MARKS = ("\t", ";", ",", "|")
_HEAD = 60_000  # characters that are searched for the header; twice this is within what `csv` takes as a cell
_FILLED_LINE = re.compile(r"^.*[^\s,;|\"].*", re.MULTILINE)
_HEADER_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]{0,40}[)\]]+)?)')  # a unit in brackets stays with its name
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_COMMENT_OR_RULE = re.compile(r"^[ \t]*+(?:#(?![A-Z/0]{3,}[!?]|N/A).*|```|[ |+:]*+[-=]{3}[-=+|: \t]*+)$", re.MULTILINE)
_BLOCK = 1 << 16  # characters


def read_delimited(text: str, source: str, names: Names, wanted: Sequence[str]) -> Sheet:
    check_size(source, text.count("\n") - caps.ROWS_ABOVE_HEADER - 1)
    lines = _first_lines(text)
    line, delimiter = _find_header(lines, names)
    if line is None:
        raise no_header(source, wanted, lines[0][0] if lines else "")
    if text[line.end() : line.end() + 1].strip("\n"):
        raise InputError(f"the header is longer than the limit of {2 * _HEAD:,} characters.", source)
    header = _header_cells(line[0], delimiter)
    above = [(_line_number(text, other), _header_cells(other[0], delimiter)) for other in lines[: lines.index(line)]]
    titles = [title_of(row, header, source) for row in above]
    body, first = text[line.end() + 1 :], _line_number(text, line) + 1
    check_size(source, body.count("\n", 0, -1) + 1, len(header))
    if delimiter in _MARKS:
        check_size(source, 0, cells=body.count(delimiter))
    body, comments = _without_comments(body, first, source)
    if delimiter not in _MARKS:
        numbers, columns = gather(_spaced_rows(body, first, len(header), source), len(header), source)
    elif columns := _regular_columns(body, delimiter, len(header)):
        numbers = range(first, first + len(columns[0]))
    else:
        numbers, columns = gather(_marked_rows(body, first, delimiter, source), len(header), source, delimiter)
    return Sheet(source, [names.heading(cell) for cell in header], columns, numbers, titles, delimiter, comments)


def _first_lines(text: str) -> list[re.Match[str]]:
    """Return the lines among which the header must be."""
    start = len(text) - len(text.lstrip("\n"))
    end = text.find("\n", start + _HEAD, start + 2 * _HEAD)
    lines = _FILLED_LINE.finditer(text, start, end if end > 0 else start + 2 * _HEAD)
    return list(itertools.islice(lines, caps.ROWS_ABOVE_HEADER + 1))


def _line_number(text: str, line: re.Match[str]) -> int:
    return text.count("\n", 0, line.start()) + 1


def _find_header(lines: Sequence[re.Match[str]], names: Names) -> tuple[re.Match[str] | None, str]:
    """Return the line and the delimiter that together name the most columns."""
    best: tuple[re.Match[str] | None, str] = (None, "")
    best_fit = (0, 1)
    for line in lines:
        if not re.search(r"[^\W\d_eE]|\b[eE]", line[0]):
            continue
        marks = [mark for mark in _MARKS if mark in line[0]]
        for delimiter in (*marks, _ONE_COLUMN, _WIDE_SPACES, _SPACES):
            cells = _header_cells(line[0], delimiter)
            named, tidiness = names.fit(cells)
            if named and (named, tidiness) > best_fit:
                best, best_fit = (line, delimiter), (named, tidiness)
    return best


def _header_cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^ *(?:#+|%|//) *(?=[\w\"])", "", line)  # NumPy and MATLAB write the header as a comment
    if delimiter in _MARKS:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    if delimiter == _SPACES:
        return [inside or bare for inside, bare in _HEADER_WORD.findall(line)]
    cells = re.split(r"\s{2,}|\t", line.strip()) if delimiter == _WIDE_SPACES else [line.strip()]
    return [cell.strip('"') for cell in cells]


def _without_comments(body: str, first: int, source: str) -> tuple[str, list[str]]:
    """Empty the lines that start with #, or that only draw a rule. Return the first few of them too."""
    found = _COMMENT_OR_RULE.search(body) if any(sign in body for sign in ("#", "---", "===", "```")) else None
    if found is None:
        return body, []
    comments = [line[0] for line in itertools.islice(_COMMENT_OR_RULE.finditer(body), caps.ROWS_ABOVE_HEADER)]
    number = first + body.count("\n", 0, found.start())
    body, count = _COMMENT_OR_RULE.subn("", body)
    more = f" and {count - 1} more" if count > 1 else ""
    notice(f"{source}: passed over row {number}{more}, as a comment or a rule.")
    return body, comments


def _blocks(body: str) -> Iterator[str]:
    """Yield whole lines, a few at a time and without the last one's end, to spare a second copy of the text."""
    start = 0
    while start < len(body):
        end = body.find("\n", start + _BLOCK) + 1 or len(body)
        yield body[start:end].removesuffix("\n")
        start = end


def _lines(body: str) -> Iterator[str]:
    for block in _blocks(body):
        yield from [line + "\n" for line in block.split("\n")]


def _regular_columns(body: str, delimiter: str, width: int) -> list[list[str]]:
    """Split a text with no quotes and no short or empty rows, which is several times as fast. Return [] for others."""
    mark = re.escape(delimiter)
    cell = rf'[^{mark}"\n]{{0,{_HEAD}}}+'
    regular = re.compile(rf"(?:(?!(?:{mark}|[^\S\n])*+\n)(?:{cell}{mark}){{{width - 1}}}{cell}\n)*+")
    columns: list[list[str]] = [[] for _ in range(width)]
    for block in _blocks(body.rstrip("\n")):
        if not regular.fullmatch(block + "\n"):
            return []
        cells = block.replace("\n", delimiter).split(delimiter)
        for place, column in enumerate(columns):
            column += cells[place::width]
    return columns


def _marked_rows(body: str, first: int, delimiter: str, source: str) -> Iterator[Row]:
    if '" ' in body:
        body = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', body)
    reader = csv.reader(_lines(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = first
    try:
        for cells in reader:
            yield number, cells
            number = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"a quotation mark is out of place, or a cell is too long ({error}).", source, f"row {number}"
        ) from None


def _spaced_rows(body: str, first: int, width: int, source: str) -> Iterator[Row]:
    for number, line in enumerate(_lines(body), first):
        if width == 1:
            cells = [line.strip().strip('"')]
        elif '"' in line:
            cells = [inside or bare for inside, bare in _WORD.findall(line)]
        else:
            cells = line.split(maxsplit=caps.TABLE_COLUMNS)
        if cells and len(cells) != width:
            raise InputError(
                f"it has {len(cells)} cells, but the header has {width}. Spaces cannot mark an empty cell or stand "
                "within one: part the columns with commas, semicolons or tabs, in the header too.",
                source,
                f"row {number}",
            )
        yield number, cells
