"""Files as bytes and as text, in whatever encoding an editor or a spreadsheet chose."""

import codecs
import os
import re
import reprlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from optimizer._base.errors import InputError, suggestion

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 65_536
_MOST_NEIGHBOURS = 2_000
_DOS_END_OF_FILE = "\x1a"
_LONGEST_QUOTE = 60
_MOST_LISTED = 10


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            too_large = os.fstat(file.fileno()).st_size > most or len(content := file.read(most + 1)) > most
    except FileNotFoundError:
        raise InputError(f"there is no such file. {_similar_file(path)}".strip(), str(path)) from None
    except IsADirectoryError:
        raise InputError("this is a folder. Name a file.", str(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read this file: {getattr(error, 'strerror', None) or error}.", str(path)) from None
    if too_large:
        raise InputError(f"the file is larger than the limit of {most // 2**20} MiB.", str(path))
    return content


def decode(content: bytes, source: str) -> str:
    """Return the text, with every line end as a line feed."""
    try:
        text = _decoded(content)
    except UnicodeDecodeError as error:
        raise InputError(
            f"the text is damaged at byte {error.start} ({error.encoding}). Save the file again as UTF-8.", source
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file. Save it as text, in UTF-8.", source)
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def quoted(value: object) -> str:
    """Return a user's value as a message shows it: short, on one line, and with no control characters."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "item"):
        value = value.item()
    try:
        shown = repr(value[:_LONGEST_QUOTE]) if isinstance(value, str) else " ".join(reprlib.repr(value).split())
    except ValueError:  # Python's own cap on the digits of an integer
        return "a value this large"
    return shown if len(shown) <= _LONGEST_QUOTE else f"{shown[:_LONGEST_QUOTE]}…"


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def nearest(misspelt: str, known: Iterable[str]) -> str:
    """Return a sentence that offers a near name, or "" if none is near."""
    hint = suggestion(misspelt, known)
    return hint if hint.startswith("Did you mean") else ""


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 10 + 10 * min(even, odd):  # digits and Latin letters have one zero byte
        return content.decode("utf-16-be" if even > odd else "utf-16-le")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        patched = sample.decode("utf-8", errors="replace")
        mostly_utf8 = len(re.findall("[^\0-\x7f\ufffd]", patched)) > patched.count("\ufffd")
        return content.decode("utf-8" if mostly_utf8 else _code_page(sample), errors="replace")


def _code_page(sample: bytes) -> str:
    """Tell Cyrillic, whose words hold no ASCII letter, from Western text, whose accents stand among them.

    Numbers and the models' names are ASCII either way. A unit read in the wrong code page is unknown, and refused.
    """
    words = re.findall(rb"[A-Za-z\xc0-\xff]+", sample)
    accented = [word for word in words if not word.isascii()]
    cyrillic = sum(min(word) >= 0xC0 for word in accented)
    return "cp1251" if 2 * cyrillic > len(accented) else "cp1252"


def _similar_file(path: Path) -> str:
    try:
        with os.scandir(path.parent) as entries:
            names = [entry.name for entry, _ in zip(entries, range(_MOST_NEIGHBOURS), strict=False)]
    except OSError:
        return ""
    return nearest(path.name, [name for name in names if path.suffix.lower() in name.lower()])
