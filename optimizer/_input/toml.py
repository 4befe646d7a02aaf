"""Reading TOML, with advice for the slips that people make in it."""

import re
import tomllib
from typing import Any

from optimizer._base.errors import InputError
from optimizer._input import caps
from optimizer._input.text import quoted

_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{caps.KEY_PARTS}}}")
_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*""")
_LIST_OF_WHOLE_NUMBERS = re.compile(r"\b(\w++)[ \t]*+=[ \t]*+\[([-\d,\s]*+)\]")
_TYPOGRAPHIC_QUOTES = "“”„‟«»‘’‚″"
_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r", "\x1b": r"\e"})
_LONGEST_LINE = 2_000  # characters that are searched for a slip


def parse_toml(text: str, source: str) -> dict[str, Any]:
    if _LONG_KEY.search(text):
        raise InputError(f"a dotted key has more parts than the limit of {caps.KEY_PARTS}.", source)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explained(str(error), text, source) from None
    except RecursionError:
        raise InputError("its lists or tables are nested too deeply.", source) from None
    except ValueError:  # Python's own cap on the digits of an integer
        raise InputError("a number has too many digits.", source) from None


def lists_with_decimal_commas(text: str) -> dict[str, str]:
    """Return advice, by key, on each list such as [1,5, 2,5]: valid TOML, but likely meant as two numbers."""
    advice = {}
    for key, inside in _LIST_OF_WHOLE_NUMBERS.findall(_STRING_OR_COMMENT.sub('""', text)):
        entries = re.split(r",\s+", inside.strip().rstrip(","))
        if len(entries) > 1 and max(entry.count(",") for entry in entries) == 1:
            advice[key] = (
                "some commas in this list may be decimal commas. "
                f"Write [{', '.join(entry.replace(',', '.') for entry in entries[:10])}], or a space after every comma."
            )
    return advice


def check_path(path: str) -> None:
    """Refuse a path such as "data\\new.csv", which is valid TOML but holds a line feed."""
    if (typed := path.translate(_ESCAPES)) != path:
        raise InputError(f"the path holds a control character. {_windows_path_advice(typed)}")


def _windows_path_advice(path: str) -> str:
    forward = re.sub(r"\\+", "/", path)
    return f"Between double quotes a backslash starts an escape. Write \"{forward}\", or use single quotes: '{path}'."


def _explained(message: str, text: str, source: str) -> InputError:
    lines = text.rstrip().split("\n")
    place = _PLACE.search(message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line = lines[number - 1].strip()
    cause = _PLACE.sub("", message)
    advice = _advice(line[:_LONGEST_LINE], cause)
    cause = f"not valid TOML ({cause[:1].lower()}{cause[1:]}) in {quoted(line)}."
    return InputError(f"{cause} {advice}".strip(), source, f"line {number}")


def _advice(line: str, cause: str) -> str:
    code = _STRING_OR_COMMENT.sub('""', line)
    if any(mark in code for mark in _TYPOGRAPHIC_QUOTES) or (
        line.count('"') % 2 and any(mark in line for mark in _TYPOGRAPHIC_QUOTES)
    ):
        straight = re.sub(f"[{_TYPOGRAPHIC_QUOTES}]", '"', line)
        return f"These are typographic quotes. Write straight ones: {straight}"
    if path := re.search(r'"([^"]*\\[^"]*)"', line):
        return _windows_path_advice(path[1])
    if number := re.search(r"=\s*(\d{1,3}(?:[,. ]\d{3}){2,})", code):
        return f"For {number[1]} write {re.sub('[,. ]', '_', number[1])}."
    if number := re.search(r"=\s*([+-]?\d+),(\d+)", code):
        written, decimal = f"{number[1]},{number[2]}", f"{number[1]}.{number[2]}"
        if len(number[2]) == 3 and int(number[1]):
            return f"A number takes no comma. For {written} write {decimal} or {number[1]}_{number[2]}."
        return f"A number takes a decimal point, not a decimal comma. For {written} write {decimal}."
    for pattern, advice in _SLIPS:
        if slip := re.search(pattern, code):
            return slip.expand(advice)
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        return "A key or a section may stand only once."
    return ""


_SLIPS = (
    (r"[\xa0\u2000-\u200b\u202f\ufeff]", "It holds an invisible character, such as a no-break space. Type it again."),
    (r"(\d+),(0\d+)", r"A number takes a decimal point, not a decimal comma. For \1,\2 write \1.\2."),
    (r"[−–—](\d[\d.]*)", r"That is a typographic dash. Write -\1."),
    (r"[=\[,]\s*(-?)\.(\d+)", r"A number needs a digit before its point. Write \g<1>0.\2."),
    (r"=\s*(-?[\d.]+?)\s*(?:\.\.+|-|:|to)\s*(-?\d[\d.]*)", r"Write a range as { min = \1, max = \2 }."),
    (r"[=\[,]\s*(-?\d+)\.(?![\d.])", r"A number needs a digit after its point. Write \1.0."),
    (r"=\s*(\d+) (\d{3})\b", r"A number takes no space. Write \1_\2."),
    (r"=\s*(-?\d[\d.]*+) ?(?![eE][+-]?\d)[^\W\d_]|=\s*(-?\d[\d.]*) ?[°%]", r"Write \1\2 alone, in the model's unit."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in small letters."),
    (r"=\s*\[?\s*(?!(?:true|false|inf|nan)\b)([^\W\d][^\]{}=\"]*?)\s*(?:\]|\"\"|$)", r'Text needs quotes: "\1".'),
    (r"(\w+)\s*:", r"A key takes an equals sign: \1 = …"),
    (r",\s*\}", "Delete the comma before the closing brace."),
    (r"\{[^}]*$", "A table in braces must end on the line where it starts."),
    (r"^(?://|;|%)", "A comment starts with #."),
)
