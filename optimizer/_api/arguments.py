"""Checks on arguments that the command line leaves to click."""

from numbers import Integral

from optimizer._base.errors import InputError


def check_count(value: object, key: str, least: int) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least):
        raise InputError(f"{value!r} will not do. Write a whole number, {least} or more.", key=key)
