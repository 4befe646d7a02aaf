"""Messages beside the result. They go to standard error, so that `--json` output stays clean."""

import functools
import sys


def notice(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@functools.cache
def notice_once(message: str) -> None:
    notice(message)
