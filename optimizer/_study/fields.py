"""Checks that every section of a study needs."""

import contextlib
import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from optimizer._base.errors import InputError, suggestion
from optimizer._input.cells import as_float, is_number
from optimizer._input.text import quoted


@contextlib.contextmanager
def under(key: object) -> Iterator[None]:
    """Put this key before that of any error within."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        shown = key if isinstance(key, str) and key.isprintable() and len(key) < 100 else quoted(key)
        raise InputError(error.cause, key=f"{shown}.{error.key}" if error.key else shown) from None


def table_of(value: Any, keys: Collection[str] | None = None) -> dict[Any, Any]:
    """Return a section without the entries that are None. It may hold only `keys`, if they are given."""
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise InputError(
            f"{quoted(value)} is not a section. Write its name in single brackets, then lines of key = value."
        )
    for key in value:
        if keys is not None and key not in keys:
            with under(key):
                raise InputError(f"there is no such key. {suggestion(str(key)[:100], keys)}")
    return {key: entry for key, entry in value.items() if entry is not None}


def list_of(value: Any, most: int, what: str) -> list[Any] | None:
    """Return the entries of a list, tuple, range or array, and None for anything else."""
    if not isinstance(value, list | tuple | range) and getattr(value, "ndim", 0) < 1:
        return None
    if len(value[: most + 1]) > most:
        raise InputError(f"there are more {what} than the limit of {most:,}.")
    return value.tolist() if hasattr(value, "tolist") else list(value)


def finite(value: Any) -> float:
    if not is_number(value) or not math.isfinite(number := as_float(value)):
        advice = "Write it without quotes." if isinstance(value, str) else "Write a number."
        raise InputError(f"{quoted(value)} is not a finite number. {advice}")
    return number


def positive(value: Any) -> float:
    if (number := finite(value)) <= 0:
        raise InputError(f"{number:g} is not above 0. Write a positive number.")
    return number


def whole(value: Any, least: int, most: int) -> int:
    if finite(value) % 1 or not least <= int(value) <= most:
        raise InputError(f"{quoted(value)} is not allowed. Write a whole number from {least} to {most:,}.")
    return int(value)


def one_of(value: Any, names: Collection[str]) -> str:
    if not isinstance(value, str) or value.lower() not in names:
        raise InputError(f"{quoted(value)} is not known. {suggestion(str(value)[:100], names)}")
    return value.lower()
