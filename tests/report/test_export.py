import csv
import xml.etree.ElementTree as ET

import ezdxf
import numpy as np
import openpyxl
import pandas as pd
import pytest

import optimizer
from optimizer._report import tables
from tests.helpers import cli
from tests.report.folders import beam_study
from tests.report.sketches import HOSTILE

READERS = {"csv": pd.read_csv, "parquet": pd.read_parquet, "XLSX": pd.read_excel}


@pytest.mark.parametrize("ending", READERS)
def test_tables_hold_the_feasible_designs_best_first(beams, tmp_path, ending):
    table = READERS[ending](optimizer.export(beams, tmp_path / "new" / f"all.{ending}", top=0))
    assert list(table) == ["trial", "width", "height", "grade", "mass", "stress", "feasible", "violated"]
    assert len(table) == 2 * sum(w * h * h >= 100 for w in range(1, 6) for h in range(2, 11, 2))
    assert table["trial"][0] == 9 and table["mass"].is_monotonic_increasing and table["feasible"].all()
    assert list(table["stress"]) == pytest.approx(list(6000 / table["width"] / table["height"] ** 2), rel=1e-15)


def test_text_never_becomes_a_formula(beams, tmp_path):
    with optimizer.export(f"{beams}:9", tmp_path / "a.csv").open(encoding="utf-8") as file:
        assert [row["grade"] for row in csv.DictReader(file)] == [f"'{HOSTILE}"]
    cell = openpyxl.load_workbook(optimizer.export(f"{beams}:9", tmp_path / "a.xlsx"))["designs"]["D2"]
    assert (cell.value, cell.data_type) == (HOSTILE, "s")


def test_outlines_are_the_same_in_dxf_svg_and_csv(dwells, tmp_path):
    for name in ("a.dxf", "a.svg"):
        assert cli("export", f"{dwells}:19", "--out", tmp_path / name).status == 0
    points = pd.read_csv(optimizer.export(f"{dwells}:19", tmp_path / "a.csv", outlines=True))
    ring = points.query("part == 'ring'")[["x", "y"]].to_numpy()
    assert np.hypot(*ring.T) == pytest.approx(4)  # the ratio
    assert (ring[0] == ring[-1]).all()
    (line,) = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("LWPOLYLINE[layer=='ring']")
    assert line.closed and np.array(line.get_points("xy")) == pytest.approx(ring[:-1])
    assert [group.get("id") for group in ET.parse(tmp_path / "a.svg").getroot()[1:]] == list(points["part"].unique())


def test_cutting_an_infeasible_design_gets_a_warning(dwells, tmp_path):
    assert "not feasible. It violates: dwell_fr" in cli("export", f"{dwells}:0", "--out", tmp_path / "a.dxf").stderr


def test_a_sweep_is_exported_whole_and_an_unfinished_one_says_so(tmp_path, monkeypatch):
    study = beam_study(tmp_path, sweep={"method": "sobol", "points": 300})
    folder = optimizer.sweep(study, tmp_path / "out").folder
    for ending, read in READERS.items():
        assert list(read(optimizer.export(folder, tmp_path / f"a.{ending}"))["point"]) == list(range(300))
    assert len(pd.read_csv(optimizer.export(folder, tmp_path / "a.csv", top=3))) == 3
    monkeypatch.setattr(tables, "MOST_SHEET_ROWS", 299)
    assert "a sheet holds 299 rows" in cli("export", folder, "--out", tmp_path / "b.xlsx").stderr
    assert "part of the sweep" in cli("export", folder, "--out", folder / "sweep/b.parquet").stderr
    min(folder.glob("sweep/*.parquet")).unlink()
    for command in (["export", folder, "--out", tmp_path / "c.csv"], ["compare", folder], ["report", folder]):
        outcome = cli(*command)
        assert outcome.status == 0 and "The sweep is unfinished" in outcome.stderr
    assert "Sweep unfinished" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["a.step"], "its ending names no format"),
        (["a.dxf"], "gives no outlines"),
        (["a.svg"], "gives no outlines"),
        (["a.csv", "--outlines"], "gives no outlines"),
        (["a.csv", "--sweep"], "holds no sweep"),
        (["a.dxf", "--top", "2"], "choose one of"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(beams, tmp_path, arguments, message):
    outcome = cli("export", beams, "--out", *arguments, cwd=tmp_path)
    assert outcome.status == 2 and message in outcome.stderr
    assert not list(tmp_path.iterdir())
