"""Keeping what a user's code prints out of standard output, where `--json` goes."""

import contextlib
import os
import sys
import threading
from collections.abc import Iterator

# The streams and the table of modules belong to the whole process, and a user's code need not be safe on threads.
_ONE_AT_A_TIME = threading.RLock()


@contextlib.contextmanager
def running_users_code() -> Iterator[None]:
    """Let one thread at a time in, and send what it prints, or a program that it starts, to standard error."""
    with _ONE_AT_A_TIME, contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError, AttributeError):  # there may be no console
            sys.stdout.flush()
            kept = os.dup(1)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, 1)
            os.dup2(2, 1)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield
