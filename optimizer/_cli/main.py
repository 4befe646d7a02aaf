"""The `mechopt` command: it finds the subcommand, and turns what that raises into an exit status."""

import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from optimizer._base.errors import InputError, suggestion
from optimizer._base.notices import notice

BAD_INPUT = 2
NO_FEASIBLE_DESIGN = 3
INTERRUPTED = 130
PIPE_CLOSED = 141

# Kept here so that `--help` imports no command.
_SUMMARIES = {
    "models": "List the models, or describe one.",
    "new": "Write a study file that runs as it is.",
    "eval": "Evaluate one design, or one per row of a table.",
    "run": "Search for a study's best designs.",
    "sweep": "Evaluate a study at every point of a grid or sample.",
    "compare": "Put designs side by side.",
    "sensitivity": "Show which parameters drive each output.",
    "tolerance": "Show a design's pass rate and spreads.",
    "report": "Write an output folder's report.html.",
    "export": "Write designs as CSV, Parquet, xlsx, SVG or DXF.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUMMARIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _SUMMARIES:
            return import_module(f"optimizer._cli.commands.{cmd_name}").command
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        raise click.UsageError(f"There is no command {cmd_name!r}. {suggestion(cmd_name, _SUMMARIES)}", ctx)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_SUMMARIES.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:  # click's own answer is exit status 1
            _discard_output()
            ctx.exit(PIPE_CLOSED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mechopt", message="mechopt %(version)s")
def mechopt() -> None:
    """Find the best designs of a mechanism.

    Start with `mechopt new planetary`, then `mechopt run planetary.toml`.
    """


def execute(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        return mechopt.main(list(arguments), prog_name="mechopt", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return _interrupted()
    except InputError as error:
        notice(f"Error: {error}")
    except OSError as error:
        notice(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}.")
    except MemoryError:
        notice("Error: out of memory. Ask for fewer designs or points at a time.")
    return BAD_INPUT


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # °, µ and users' names, on a terminal without them
    # Numba and Optuna make a million objects that live to the end. Looking through them for garbage, again and again
    # while they load and once more at exit, would take a third of a short command's time.
    gc.set_threshold(200_000)
    signalled = _interrupt_on_signal()
    try:
        status = execute(sys.argv[1:])
    except Exception:
        if not signalled.is_set():
            raise
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        status = _interrupted()  # an import or the compiler, cut short, raises errors of its own
    try:
        sys.stdout.flush()
    except OSError:
        _discard_output()
    if status == INTERRUPTED:
        os._exit(status)  # all is stored and closed, but Python would wait for a thread whose model hangs
    gc.freeze()
    sys.exit(status)


def _interrupt_on_signal() -> threading.Event:
    """Make SIGINT and SIGTERM raise KeyboardInterrupt, and return an event that says whether one came."""
    signalled = threading.Event()

    def interrupt(*_: object) -> None:
        signalled.set()
        raise KeyboardInterrupt

    def try_again(lost: Any) -> None:
        """Python drops what is raised in a callback, and those are where a signal lands while LLVM compiles."""
        if lost.exc_type is KeyboardInterrupt:
            threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
        elif not signalled.is_set():
            sys.__unraisablehook__(lost)

    signal.signal(signal.SIGINT, interrupt)
    signal.signal(signal.SIGTERM, interrupt)
    sys.unraisablehook = try_again
    return signalled


def _interrupted() -> int:
    notice("Interrupted.")
    return INTERRUPTED


def _discard_output() -> None:
    """Keep Python from trying again, at exit, to write what could not be written."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
