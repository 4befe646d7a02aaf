"""Numba's pages of error text as one line."""

import re
from types import FunctionType

from optimizer._models.user.origins import is_users_file, shown

_PLACES = (re.compile(r'File "([^"]+)", line (\d+)'), re.compile(r"(?:Raised from| at) (.+?) \((\d+)\)"))
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_MODULE = re.compile(r"type Module\(<module '([\w.]+)'.*?>\)")
_PREAMBLE = ("Failed in ", "During:", "File ")


def refusal(error: Exception, function: FunctionType) -> str:
    """Return the warning for a function that does not compile: the line at fault, and Numba's reason."""
    text = _COLOUR.sub("", str(error))
    places = sorted((found.start(), found[1], int(found[2])) for pattern in _PLACES for found in pattern.finditer(text))
    own = [(file, line) for _, file, line in places if is_users_file(file) and file != "<string>"]
    file, line = own[0] if own else (function.__code__.co_filename, function.__code__.co_firstlineno)
    reasons = [part.strip() for part in text.splitlines() if part.strip() and not part.startswith(_PREAMBLE)]
    reason = reasons[0].partition(". Raised from")[0].rstrip(".:") if reasons else type(error).__name__
    reason = _MODULE.sub(r"module \1", reason)
    if places and not own and function.__code__.co_filename != "<string>":  # the fault lies in unpacking its result
        reason = "it does not return a tuple of numbers"
    return (
        f"Warning: {shown(file)}: line {line}: Numba cannot compile this ({reason:.200}), "
        f"so {function.__name__} runs as Python, which is much slower."
    )
