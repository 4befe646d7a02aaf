"""What reaches a terminal or a pipe."""

import io
import os
import subprocess
import sys

import numpy as np
import pytest

from optimizer._cli.output import print_designs, print_json, print_table, progress_bar
from optimizer._models.quantities import Output, Parameter
from optimizer._study.designs import Designs, Schema
from tests.helpers import cli, finish, spawn, strict_json


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["run", "--help"], ["rn"]])
def test_help_imports_nothing_heavy(arguments):
    script = "import sys; from optimizer._cli.main import execute; execute(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "click" in loaded and not loaded & {"numpy", "numba", "optuna", "pandas", "scipy", "rich"}


def test_every_command_in_the_help_has_its_own():
    listing = cli("--help").stdout.split("Commands:")[1]
    names = [line.split()[0] for line in listing.strip().splitlines()]
    assert len(names) == 10
    for name in names:
        assert cli(name, "--help").stdout.startswith(f"Usage: mechopt {name}")
    misspelt = cli("swep")
    assert misspelt.status == 2 and "Did you mean sweep?" in misspelt.stderr


def test_ascii_terminal_gets_no_traceback():
    outcome = finish(spawn("models", "planetary", env={"PYTHONIOENCODING": "ascii"}))
    assert (outcome.status, outcome.stderr) == (0, "") and "ring" in outcome.stdout


@pytest.mark.parametrize("arguments", [["--help"], ["models", "dwell"]])
def test_closed_pipe_gets_no_traceback(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    process = spawn(*arguments, stdout=writing)
    os.close(writing)
    assert finish(process).stderr == ""


@pytest.mark.parametrize("count", [1, 10, 30])
def test_sixty_outputs_fit_eighty_columns_with_no_number_lost(capsys, monkeypatch, count):
    monkeypatch.setenv("COLUMNS", "80")
    outputs = tuple(Output(f"root_stress_of_planet_{number}", "", "MPa") for number in range(60))
    table = 100.5 + np.arange(61.0 * count).reshape(61, count)
    print_designs(Designs(Schema((Parameter("module", "", "mm"),), outputs), table))
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) <= 80
    assert {*map(str, table.ravel().tolist()), *(output.name for output in outputs)} <= set(text.split())


def test_users_text_is_not_markup(capsys):
    print_table(["[bold]name"], [["[/red] :smile: \x1b[2J"]])
    assert capsys.readouterr().out.split() == ["[bold]name", "[/red]", ":smile:", "[2J"]


def test_json_is_strict(capsys):
    print_json({"a": [np.float64("nan"), np.int64(3), float("inf")], "b": np.array([True])})
    assert strict_json(capsys.readouterr().out) == {"a": [None, 3, None], "b": [True]}


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_bar_appears_only_on_a_terminal(monkeypatch, terminal):
    stream = type("Stream", (io.StringIO,), {"isatty": lambda self: terminal})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("[/beam]") as show:
        show(0.5, "12 evaluations")
    assert all((word in stream.getvalue()) is terminal for word in ("[/beam]", "50%", "12 evaluations"))


IN_A_CALLBACK = """
import ctypes, signal, time
from optimizer._cli import main

def command(*_, **__):
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))()
    {afterwards}

main.mechopt.main = command
main.main()
"""


@pytest.mark.parametrize(
    "afterwards", ["[time.sleep(0.1) for _ in range(600)]", "raise RuntimeError('no object code')"]
)
def test_signal_inside_a_callback_of_the_compiler_still_exits_130(afterwards):
    script = IN_A_CALLBACK.format(afterwards=afterwards)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")
