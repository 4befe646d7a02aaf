import tomllib

import pytest

from optimizer._cli.commands import new
from optimizer._models.registry import BUILTIN_NAMES
from optimizer._study.loading import load_study
from tests.helpers import STUDIES, cli


def test_models_lists_every_model():
    assert tuple(model["name"] for model in cli("models", "--json").json["models"]) == BUILTIN_NAMES
    assert all(name in cli("models").stdout for name in BUILTIN_NAMES)


def test_models_describes_one():
    described = cli("models", "bracket", "--json").json
    width, height, ribs, metal, _, coated, *_ = described["parameters"]
    assert (width["required"], width["limits"], height["default_rule"]) == (True, {"above": 0}, "solved")
    assert (ribs["kind"], ribs["default"], metal["choices"][2], coated["illustrative"]) == ("whole", 2, "brass", True)
    assert [condition["name"] for condition in described["conditions"]] == ["fits", "lies_flat"]
    assert [column["required"] for column in described["tables"][0]["columns"]] == [True, True, False, False, False]
    shown = cli("models", "bracket").stdout
    assert all(part in shown for part in ("0*", "Illustrative", "mm²", "lies_flat", "needs hole", "Table points"))


@pytest.mark.parametrize("command", ["models", "new", "eval"])
def test_misspelt_model(tmp_path, command):
    result = cli(command, "dwel", cwd=tmp_path)
    assert (result.status, "Did you mean dwell?" in result.stderr, list(tmp_path.iterdir())) == (2, True, [])


@pytest.mark.parametrize("name", BUILTIN_NAMES)
def test_new_study_is_the_ready_one(tmp_path, name):
    assert cli("new", name, "--json", cwd=tmp_path).json["study"] == f"{name}.toml"
    data = tomllib.loads((tmp_path / f"{name}.toml").read_text(encoding="utf-8")).get("data", {})
    for file in (f"{name}.toml", *(table for table in data.values() if isinstance(table, str))):
        assert (tmp_path / file).read_text(encoding="utf-8") == (STUDIES / file).read_text(encoding="utf-8")


def test_new_overwrites_nothing(tmp_path, monkeypatch):
    ready, work = tmp_path / "ready", tmp_path / "my work"
    ready.mkdir()
    (ready / "bracket.toml").write_text('model = "bracket"\nparameters.width = 1\ndata.points = "p.csv"\n')
    (ready / "p.csv").write_text("x,y\n1,2\n")
    monkeypatch.setattr(new, "_ready_folder", lambda: ready)
    assert cli("new", "bracket", "--out", work / "a.toml").status == 0
    (work / "p.csv").write_text("x,y\n8,9\n")
    (work / "a.toml").write_text("mine")

    refused = cli("new", "bracket", "--out", work / "a.toml")
    assert (refused.status, (work / "a.toml").read_text(), len(list(work.iterdir()))) == (2, "mine", 2)
    assert cli("new", "bracket", "--out", work, "--json").json["data"] == [str(work / "p_2.csv")]
    assert load_study(work / "bracket.toml").model.data["points"]["x"].tolist() == [1]
    assert (work / "p.csv").read_text() == "x,y\n8,9\n"
