"""An unchanged model is not compiled again, and a changed one never gets old code."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from optimizer import model
from optimizer._base.notices import notice_once
from optimizer._models.loading import load_model
from optimizer._models.user import translating
from optimizer._models.user.packing import packed, unpacked
from tests.helpers import finish, spawn
from tests.user_models.helpers import evaluated, load, write

USES_HELPER = """
import tools
@model(outputs=["y"])
def part(x):
    {first}
    return tools.scaled(x) + tools.AT_IMPORT
"""
TOOLS = """
from deep.factors import factor
@njit(cache=True)
def scaled(x): return factor() * x
AT_IMPORT = 100 * scaled(1.0)
"""


def write_factor(folder, value):
    """Keep size and time stamp, as an edit within one second does: Python's own cache then misses it."""
    path = write(folder, f"@njit(cache=True)\ndef factor(): return {value}", "deep/factors.py")
    os.utime(path, (1e9, 1e9))


@pytest.mark.parametrize("first", ["pass", "object()"], ids=["compiled", "python"])
def test_an_edit_to_a_helpers_helper_takes_effect(tmp_path, first):
    write(tmp_path, TOOLS, "tools.py")
    models = []
    for factor in (2, 3):
        write_factor(tmp_path, factor)
        models.append(load(tmp_path, USES_HELPER.format(first=first)))
    assert [evaluated(part, x=[5])["y"] for part in models] == [[210], [315]]
    assert {"part.py", "tools.py", "deep/factors.py"} <= set(models[0].sources)
    assert not [module for module in list(sys.modules.values()) if str(tmp_path) in str(vars(module).get("__file__"))]
    assert not list(tmp_path.rglob("__pycache__"))


def test_a_later_process_compiles_nothing_and_keeps_namesakes_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("MECHOPT_CACHE", str(tmp_path / "cache"))
    body = "TABLE = np.loadtxt(__file__[:-2] + 'txt')\n@model(outputs='y')\ndef part(row: int): return TABLE[row] / 7"
    for name, table in (("a", "7 14"), ("b", "7 21")):
        write(tmp_path / name, body)
        (tmp_path / name / "part.txt").write_text(table)
    a, b = (load_model(f"{name}/part.py:part", tmp_path) for name in "ab")
    assert a.sources["part.py"] == b.sources["part.py"]
    assert a.sources != b.sources  # so their results cannot mix in one folder
    script = (
        "from optimizer._models.loading import load_model\n"
        "from optimizer._models.batch import evaluate_batch\n"
        "print([evaluate_batch(load_model(f'{n}/part.py:part'), {'row': 1.0}).values['y'].item() for n in 'ab'])"
    )
    later = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (later.stdout.strip(), later.stderr) == ("[2.0, 3.0]", "")


def test_closures_and_arrays_changed_in_place_are_seen():
    weights = np.array([1.0, 2.0])

    def make(offset):
        @model(outputs=["y"])
        def part(x):
            return weights[1] * x + offset

        return part

    assert evaluated(make(1.0), x=[1])["y"] == [3]
    assert evaluated(make(2.0), x=[1])["y"] == [4]
    weights[1] = 5.0
    assert evaluated(make(2.0), x=[1])["y"] == [7]


def test_a_new_comment_does_not_compile_again(tmp_path):
    body = "@model(outputs='y')\ndef part(x): return x + 1.25"
    assert load(tmp_path, body).kernel.evaluate is load(tmp_path, f"# a note\n{body}").kernel.evaluate


def test_a_function_with_no_file_works_as_in_a_notebook():
    cell = {"model": model, "__name__": "__main__"}
    exec(compile("LOAD = 3.0\n@model(outputs='y')\ndef part(x): return LOAD * x", "<cell 1>", "exec"), cell)
    before = load_model(cell["part"])
    cell["LOAD"] = 4.0
    after = load_model(cell["part"])
    assert [evaluated(part, x=[2])["y"] for part in (before, after)] == [[6], [8]]
    assert before.sources != after.sources


@dataclass
class Metal:
    density: float

    def mass(self, volume):
        return self.density * volume


def test_a_change_inside_an_object_is_seen_and_the_object_travels():
    metal = Metal(7.8)

    @model(outputs=["y"])
    def part(x):
        return metal.mass(x)

    steel = load_model(part)
    assert load_model(part).sources == steel.sources
    assert evaluated(unpacked(packed(steel)), x=[10])["y"] == [78]
    metal.density = 2.7
    assert load_model(part).sources != steel.sources


@pytest.mark.parametrize(
    "body",
    [
        "@model(outputs='y')\ndef part(x):\n    from tools import twice\n    return twice(x)",
        "import functools, tools\nf = functools.cache(tools.twice)\n@model(outputs='y')\ndef part(x): return f(x)",
        "import threading\nL = threading.Lock()\n@model(outputs='y')\ndef part(x):\n    with L: return 2 * x",
    ],
    ids=["late import", "wrapped helper", "lock"],
)
def test_a_model_that_cannot_be_pickled_travels_as_text(tmp_path, body):
    write(tmp_path / "here", "def twice(x): return 2 * x", "tools.py")
    part = load(tmp_path / "here", body)
    content = packed(part)
    (tmp_path / "here").rename(tmp_path / "gone")
    assert [evaluated(each, x=[4])["y"] for each in (part, unpacked(content))] == [[8], [8]]


def test_the_loop_over_designs_is_vectorised_even_with_many_rows(tmp_path, monkeypatch):
    monkeypatch.setenv("MECHOPT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(translating, "_kernels", {})
    names = [f"x{row}" for row in range(12)]
    outputs = [f"y{row}" for row in range(12)]
    results = ", ".join(f"math.sqrt({name}) / x0" for name in names)
    kernel = load(tmp_path, f"@model({outputs})\ndef part({', '.join(names)}): return {results}").kernel.evaluate
    assert re.search(r"fdiv <\d+ x double>", kernel.inspect_llvm(kernel.signatures[0]))


def test_a_model_that_does_not_compile_is_tried_once_and_warned_of_each_time(tmp_path, monkeypatch, capsys):
    body = "@model(outputs='y')\ndef part(x): return x if object() else 0"
    load(tmp_path, body)
    warning = capsys.readouterr().err.splitlines()[-1]
    notice_once.cache_clear()
    monkeypatch.delattr(translating, "_translate")
    assert evaluated(load(tmp_path, body), x=[3])["y"] == [3]
    assert warning in capsys.readouterr().err


RECURSIVE = """
def even(n): return 1.0 if n <= 0 else odd(n - 1)
def odd(n): return 0.0 if n <= 0 else even(n - 1)
def factorial(n): return 1.0 if n < 2 else n * factorial(n - 1)
@model(outputs=["y"])
def part(n: int): return factorial(n) + odd(n)
"""


def test_a_recursive_helper_works_in_a_second_process_too(tmp_path):
    path = write(tmp_path, RECURSIVE)
    for _ in range(2):
        outcome = finish(spawn("eval", f"{path}:part", "n=5", "--json", env={"MECHOPT_CACHE": tmp_path / "cache"}))
        assert outcome.status == 0
        assert outcome.json["designs"][0]["y"] == 121
