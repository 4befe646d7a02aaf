"""Inputs past each stated limit, in a process of their own under a cap on memory and on processor time."""

import subprocess
import sys
import zipfile

import pytest

from optimizer._input import caps
from tests.helpers import ROOT

CAPPED = """
import resource, sys
from pathlib import Path
import numpy as np
import openpyxl, pandas
import optimizer
from optimizer._input.reader import read_table
from optimizer._study.loading import load_study
from tests.input.bracket import POINTS

in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 500 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
jobs = {
    path.name: lambda path=path: load_study(path) if path.suffix == ".toml" else read_table(path, POINTS)
    for path in Path(sys.argv[1]).iterdir()
}
jobs["grid"] = lambda: optimizer.evaluate("dwell", ratio=np.full((10**5, 1), 4), pin_offset=np.ones(10**5))
jobs["range"] = lambda: load_study({"model": "dwell", "parameters": {"ratio": range(3, 10**30)}})
for name, job in jobs.items():
    try:
        job()
    except optimizer.InputError as error:
        print(name, error.cause[-200:].replace("\\n", " "))
"""
DWELL = 'model = "dwell"\n'


def goal(key, texts):
    return f"{DWELL}goal.{key} = {texts!r}"


TOO_LARGE = {
    "rows.csv": (lambda: "x,y\n" + "1,2\n" * (caps.TABLE_ROWS + 1), "more rows than the limit"),
    "columns.csv": (lambda: "x,y" + ",z" * caps.TABLE_COLUMNS + "\n1,2\n", "more columns than the limit"),
    "cells.csv": (lambda: "x y" + " z" * 98 + "\n1" * (caps.TABLE_CELLS // 100 + 2), "more cells than the limit"),
    "line.csv": (lambda: "x,y\n" + "," * (caps.TABLE_CELLS + 1), "more cells than the limit"),
    "header.csv": (lambda: "x,y," + "z" * 10**6 + "\n1,2\n", "longer than the limit"),
    "cell.csv": (lambda: "x,y\n1," + "2" * 10**6, "too long"),
    "nested.toml": (lambda: "a = " + "[" * 10**5 + "]" * 10**5, "nested too deeply"),
    "key.toml": (lambda: "a" + ".a" * 10**5 + " = 1", "more parts than the limit"),
    "digits.toml": (lambda: "a = " + "9" * 10**5, "too many digits"),
    "hex.toml": (lambda: f"{DWELL}parameters.ratio = [[0x{'f' * 10**5}]]", "not a number"),
    "parameters.toml": (
        lambda: DWELL + "".join(f"parameters.p{number} = 1\n" for number in range(caps.PARAMETERS + 1)),
        "more parameters than the limit",
    ),
    "list.toml": (
        lambda: f"{DWELL}parameters.ratio = [{'4,' * (caps.LIST_ENTRIES + 1)}]",
        "more entries than the limit",
    ),
    "requirements.toml": (lambda: goal("require", ["ratio > 1"] * (caps.REQUIREMENTS + 1)), "than the limit"),
    "objectives.toml": (lambda: goal("minimize", ["ratio"] * (caps.OBJECTIVES + 1)), "than the limit"),
    "power.toml": (lambda: goal("minimize", "9**9**9"), "too large"),
    "brackets.toml": (lambda: goal("minimize", "(" * 4000 + "ratio" + ")" * 4000), "nested too deeply"),
    "signs.toml": (lambda: goal("minimize", "-" * 9000 + "ratio"), "nested too deeply"),
    "sum.toml": (lambda: goal("minimize", "ratio+" * 10**5 + "1"), "characters"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's caps on a process")
def test_past_a_limit_is_refused_at_once(tmp_path):
    expected = {"grid": "more than the limit", "range": "more entries", "bomb.xlsx": "larger than the limit"}
    for name, (content, cause) in TOO_LARGE.items():
        (tmp_path / name).write_text(content())
        expected[name] = cause
    for name, size in (("size.csv", caps.TABLE_BYTES), ("size.toml", caps.STUDY_BYTES)):
        with (tmp_path / name).open("wb") as file:
            file.truncate(size + 1)
        expected[name] = "larger than the limit"
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(caps.WORKBOOK_BYTES + 1))

    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    causes = dict(line.split(" ", 1) for line in done.stdout.splitlines())
    assert {name: causes.get(name) for name, cause in expected.items() if cause not in causes.get(name, "")} == {}
