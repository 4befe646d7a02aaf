"""Ctrl-C and SIGTERM: the first asks the work to stop, and the second does not wait for it."""

import contextlib
import contextvars
import signal
import threading
from collections.abc import Callable, Iterator

_POLL_SECONDS = 0.2


@contextlib.contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """Yield an event that the first signal sets. A later one raises KeyboardInterrupt."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    with contextlib.ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if (previous := signal.getsignal(number)) is not None:  # None: not Python's, so not ours to replace
                    handlers.callback(signal.signal, number, previous)
                    signal.signal(number, handle)
        yield stop


def do_aside(work: Callable[[], None], meanwhile: Callable[[], None]) -> None:
    """Do the work on another thread, call `meanwhile` five times a second, and raise what either raises.

    Python handles signals on the main thread only, and not while that is in compiled code, which may never return.
    """
    done = threading.Event()
    raised: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            raised.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=contextvars.copy_context().run, args=[guarded], name="mechopt-search", daemon=True)
    thread.start()
    while not done.wait(_POLL_SECONDS):
        meanwhile()
    thread.join()
    if raised:
        raise raised[0]
