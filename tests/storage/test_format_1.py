"""format_1/ holds output folders as mechopt 0.1 wrote them. Every later version must open them: never write them anew.

beam/ has a run, a sweep and two analyses of a user's model. path/ has a sweep of a built-in model with a table.
"""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from optimizer._storage.folder import read_folder
from optimizer._storage.sweep_parts import read_sweep
from tests.helpers import cli
from tests.storage.beams import contents, optuna_study

DENSITY = {"steel": 7.85, "aluminium": 2.7}


@pytest.fixture
def kept(tmp_path):
    return shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "kept")


def assert_are_beams(designs):
    assert len(designs)
    for design in designs.records():
        stress = 1000 / (design["width"] * (1 + design["ribs"]))
        mass = DENSITY[design["metal"]] * design["width"] * (1 + 0.1 * design["ribs"])
        assert (design["mass"], design["stress"]) == pytest.approx((mass, stress))
        assert design["violated"] == ["stress <= 40"] * (stress > 40)


def test_run_sweep_data_and_analyses_are_read(kept):
    before, beam = contents(kept), read_folder(kept / "beam")
    assert_are_beams(beam.designs)
    assert (beam.calls[0]["evaluations"], beam.calls[0]["complete"]) == (4 * 3 * 2, True)
    assert set(beam.analyses) == {"sensitivity", "tolerance-0"}
    assert optuna_study(kept / "beam").best_params == {"width": 10, "ribs": 2, "metal": "aluminium"}
    sweep = read_sweep(kept / "beam")
    assert sweep.finished and sweep.rows == 3
    for designs in sweep.designs(beam.schema):
        assert_are_beams(designs)

    path = read_folder(kept / "path")
    assert path.data["path"]["y"].tolist() == [1, 1.5, 0.25] and not len(path.designs)
    assert [crank for part in read_sweep(path.path).designs(path.schema) for crank in part["crank"]] == [20, 30]
    assert contents(kept) == before


def test_reading_imports_no_optuna(kept):
    script = (
        "import sys; from optimizer._storage.folder import *; read_folder(sys.argv[1]).designs; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script, kept / "beam"], text=True).split()
    assert "sqlite3" in loaded and not {"optuna", "sqlalchemy", "pandas"} & set(loaded)


def test_commands_read_it(kept):
    assert cli("compare", kept / "beam", "--json").json["designs"][0]["mass"] == pytest.approx(2.7 * 10 * 1.2)
    assert cli("export", kept / "path", "--out", kept / "points.csv").status == 0
    assert len((kept / "points.csv").read_text().splitlines()) == 1 + 2
    assert cli("report", kept / "beam").status == 0
    assert "aluminium" in (kept / "beam/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["run", "sweep"])
def test_it_is_resumed_with_nothing_left_to_do(kept, command):
    outcome = cli(command, kept / "beam/as_given/study.toml", "--out", kept / "beam", "--json")
    assert (outcome.status, outcome.json["evaluations"]) == (0, 0)
    assert_are_beams(read_folder(kept / "beam").designs)
