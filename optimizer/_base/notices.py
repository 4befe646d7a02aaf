"""Messages beside the result. They go to standard error, so that `--json` output stays clean."""

import functools
import sys


def notice(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@functools.cache
def notice_once(message: str) -> None:
    notice(message)
