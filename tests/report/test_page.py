import base64
import html
import json
import re
import shutil
import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest

import optimizer
from optimizer._report import selection
from tests.helpers import cli
from tests.report.folders import DWELL, beam_study, store


def read(folder, out, **options):
    """Return a report's visible words, and its data."""
    text = optimizer.report(folder, out / "page.html", **options).path.read_text("utf-8")
    body, data = re.search(r'<body>(.*?)<script type="application/json" id="data">(.*?)</script>', text, re.S).groups()
    return " ".join(re.sub("<[^>]*>", " ", body).split()), json.loads(data)


def test_the_first_screen_answers_the_study(beams, tmp_path):
    words, _ = read(beams, tmp_path)
    assert "Proven best" in words
    assert "Minimize mass Require stress &lt;= 60 Best design · trial 9 5 mass" in words
    assert "binds stress &lt;= 60 stress = 60 0 %" in words
    assert "width, height: at an end of the range" in words
    assert "Thinned" not in words


def test_a_limit_that_rules_out_a_better_design_is_named(dwells, tmp_path):
    words, _ = read(dwells, tmp_path)
    assert "Best found, not proven" in words
    assert "rules out better dwell_fraction" in words


def test_no_feasible_design_is_said_plainly(tmp_path):
    study = DWELL | {"goal": {"minimize": "wobble", "require": ["dwell_fraction >= 2"]}}
    words, _ = read(store(tmp_path / "out", study, (3, 4), (1.1, 1.2)), tmp_path)
    assert "No feasible design found" in words and "Nearest design" in words and "broken dwell_fraction" in words


def test_thinning_keeps_the_best_and_those_asked_for_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "_MOST_ROWS", 200)
    folder = store(tmp_path / "out", DWELL, (3, 4), np.linspace(1.05, 1.5, 300))
    words, data = read(folder, tmp_path, trials=[599])
    assert re.search(r"Thinned: this page holds 20[01] of 600", words) and "Only 11 of these designs" in words
    assert data["numbers"][:10] == list(optimizer.compare(folder, top=10)["trial"])
    assert [data["numbers"][row] for row in data["picked"]] == [data["numbers"][0], 599]


def test_heat_maps_agree_with_a_plain_count_of_the_rows(tmp_path):
    folder = optimizer.sweep(beam_study(tmp_path, sweep={"method": "grid", "points": 288}), tmp_path / "out").folder
    rows = pd.read_parquet(folder / "sweep")
    words, data = read(folder, tmp_path)
    assert f"{rows['feasible'].sum()} of the 288 points" in words
    first = data["heatMaps"]["maps"][0]
    shares = rows.pivot_table("feasible", "height", "width")
    assert first["x"]["at"] == pytest.approx(list(shares.columns))
    assert np.array(first["layers"][0]) == pytest.approx(100 * shares.to_numpy())
    masses = rows.query("feasible").pivot_table("mass", "height", "width").reindex_like(shares)
    assert np.array(first["layers"][1], float) == pytest.approx(masses.to_numpy(), rel=1e-4, nan_ok=True)
    mass = np.frombuffer(base64.b64decode(data["columns"][0]["values"]))
    assert sorted(mass) == sorted(rows["mass"])


def test_a_gap_in_the_feasible_region_shows_though_its_rows_were_not_kept(tmp_path):
    study = beam_study(tmp_path, goal={"require": "abs(height - 6) > 1.5"}, sweep={"method": "grid", "points": 162})
    _, data = read(optimizer.sweep(study, tmp_path / "out", keep="feasible").folder, tmp_path)
    first = data["heatMaps"]["maps"][0]
    assert first["y"]["at"] == pytest.approx(range(2, 11))
    assert [row[0] for row in first["layers"][0]] == [2, 2, 2, 0, 0, 0, 2, 2, 2]


@pytest.mark.parametrize("goal", [{}, {"minimize": "mass"}])
def test_a_sweep_without_trials_is_read_by_its_points(tmp_path, goal):
    study = beam_study(tmp_path, parameters={"width": 1, "height": [9, 3, 5]}, goal=goal)
    folder = optimizer.sweep(study, tmp_path / "out", shard="0/1").folder
    words, _ = read(folder, tmp_path)
    assert ("Proven best" if goal else "Complete list") in words
    assert f"point {1 if goal else 0}" in words
    assert list(optimizer.compare(f"{folder}:2")["height"]) == [5]


def test_readers_run_no_code_from_a_folder_and_it_holds_no_pickle(beams, tmp_path):
    folder = shutil.copytree(beams, tmp_path / "passed on")
    (beams.parent / "ran").unlink(missing_ok=True)
    marker = tmp_path / "ran"
    code = f"open({str(marker)!r}, 'w')"
    manifest = json.loads((folder / "mechopt.json").read_text())
    manifest["study"]["sources"] = {"beam.py": code}
    (folder / "mechopt.json").write_text(json.dumps(manifest))
    for path in (folder / "beam.py", folder / "as_given/beam.py"):
        path.write_text(code)
    for command in (["report", "."], ["compare", "."], ["export", ".", "--out", "a.csv"]):
        assert cli(*command, cwd=folder).status == 0
    assert not marker.exists() and not (beams.parent / "ran").exists()
    assert not [path for path in folder.rglob("*") if path.is_file() and path.read_bytes().startswith(b"\x80")]


def test_a_notebook_gets_the_page_and_a_picture(front, dwells, tmp_path):
    for folder, title in ((front, "Pareto set"), (dwells, "Ring, planet and lever")):
        report = optimizer.report(folder, tmp_path / "a.html")
        assert ET.fromstring(report.picture._repr_svg_())[0].text == title
        assert report.designs["feasible"].all()
    assert html.unescape(report._repr_html_().split('"')[-2]) == report.path.read_text("utf-8")


def test_a_report_does_not_overwrite_results(beams):
    assert "ends in .html" in cli("report", beams, "--out", beams / "study.db").stderr
