"""The one error that users are meant to see."""

import difflib
from collections.abc import Iterable

_MOST_NAMES_LISTED = 12


class InputError(ValueError):
    """Bad input. It reads `file: key: cause`, and the cause says what to write instead."""

    def __init__(self, cause: str, file: str = "", key: str = "") -> None:
        super().__init__(cause, file, key)
        self.cause, self.file, self.key = cause, file, key

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.cause) if part)

    def at(self, file: str = "", key: str = "") -> "InputError":
        """Return this error with the place filled in, unless it already names a file."""
        return self if self.file else InputError(self.cause, file, self.key or key)


def suggestion(misspelt: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or else lists the names."""
    names = {name.lower(): name for name in known}
    if nearest := difflib.get_close_matches(misspelt.lower(), names, n=1):
        return f"Did you mean {names[nearest[0]]}?"
    if not names:
        return "There are none to choose from."
    listed = ", ".join(list(names.values())[:_MOST_NAMES_LISTED])
    return f"Choose from {listed}{', …' if len(names) > _MOST_NAMES_LISTED else '.'}"
