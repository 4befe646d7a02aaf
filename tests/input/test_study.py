import copy
import dataclasses
import json
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

from optimizer import InputError
from optimizer._models import loading
from optimizer._models.quantities import Options, Range
from optimizer._study.loading import load_study
from optimizer._study.snapshot import differences, snapshot, snapshot_tables
from optimizer._study.spec import SearchSettings, SweepSettings, Tolerance
from tests.input.bracket import BRACKET

WHOLE = """
# Кронштейн
model = "bracket"
[parameters]
metal = ["brass", "Steel", "brass"]
width = { min = 10, max = 20, step = 0.5 }
height = { min = 1, max = 100, log = true }
ribs = { min = 1.0, max = 5 }
side = { min = -1, max = 1 }
coated = true
hole = { min = 3, max = 3 }
[data]
points = "points.csv"
[goal]
maximize = "pass_rate"
minimize = ["area", "edges"]
require = ["area >= 50", "area>=50", "1 < ribs <= edges"]
[search]
method = "evolution"
evaluations = 1e6
islands = 2
[sweep]
method = "sobol"
points = 1024
seed = 3
[tolerances]
height = { sigma = 0.02 }
width = 0.05
[cluster]
kind = "slurm"
"""
START = 'model = "bracket"\n[parameters]\nwidth = 10\n'


def written(folder, text, encoding="utf-8", points="x,y\n1,2\n\n3,4\n"):
    folder.mkdir(exist_ok=True)
    (folder / "points.csv").write_text(points)
    (folder / "my plate.toml").write_bytes(text.encode(encoding))
    return folder / "my plate.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_every_section_from_a_windows_file(tmp_path, encoding):
    study = load_study(written(tmp_path / "мои расчёты", WHOLE.replace("\n", "\r\n"), encoding))
    assert (study.name, study.text) == ("my plate", WHOLE)
    assert list(study.settings.items()) == [
        ("width", Range(10, 20, 0.5)),
        ("height", Range(1, 100, log=True)),
        ("ribs", Range(1, 5, 1)),
        ("metal", Options((2, 0))),
        ("side", Options((1, -1))),
        ("coated", 1),
        ("hole", Options((3,))),
    ]
    assert [(aim.direction, aim.expression.text) for aim in study.goal.objectives] == [
        ("minimize", "area"),
        ("minimize", "edges"),
        ("maximize", "pass_rate"),
    ]
    assert [need.text for need in study.goal.requirements] == ["area >= 50", "1 < ribs <= edges"]
    assert study.search == SearchSettings("evolution", 1_000_000, islands=2)
    assert study.sweep == SweepSettings("sobol", 1024, 3)
    assert study.tolerances == {"width": Tolerance(0.05), "height": Tolerance(0.02, normal=True)}
    assert study.cluster == {"kind": "slurm"}
    assert study.model.data["points"]["y"].tolist() == [2, 4]
    assert pickle.loads(pickle.dumps(study.goal)) == study.goal


def test_seed_replaces_both_seeds(tmp_path):
    study = load_study(written(tmp_path, WHOLE), seed=np.int64(7))
    assert (study.search.seed, study.sweep.seed, study.sweep.points) == (7, 7, 1024)
    with pytest.raises(InputError, match="seed: -1"):
        load_study(written(tmp_path, WHOLE), seed=-1)


def test_path_with_backslashes_works_anywhere(tmp_path):
    written(tmp_path / "data", "")
    assert (
        len(load_study(written(tmp_path, START + r"[data]" "\n" r"points = 'data\points.csv'")).model.data["points"])
        == 2
    )


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ("hieght = 3", "parameters.hieght: .*Did you mean height"),
        ("area = 3", "parameters.area: area is an output"),
        (
            "ribs = { min = 40, max = 12 }",
            "parameters.ribs: min 40 is above max 12. Write ribs = { min = 12, max = 40 }",
        ),
        ("ribs = { min = 1, maxi = 12 }", "parameters.ribs.maxi: .*Did you mean max"),
        ("ribs = { min = 1 }", "parameters.ribs: a range needs max"),
        ("ribs = { min = 1, max = 51 }", "parameters.ribs.max: 51 is outside the limits: it must be 0 to 50"),
        ("ribs = { min = 1, max = 5, step = 0.5 }", "parameters.ribs.step: .*whole number"),
        ("ribs = [1, 2.5]", "parameters.ribs: 2.5 is not a whole number"),
        ("ribs = true", "parameters.ribs: True is not a number"),
        ("ribs = []", "the list is empty"),
        ("ribs = { min = 0, max = 5, log = true }", "parameters.ribs.log: .*min above 0"),
        ("height = { min = 1, max = 5, log = true, step = 1 }", "both log and step"),
        ("height = { min = 1, max = 5, step = 0 }", "parameters.height.step: 0 is not above 0"),
        ("height = { min = 1, max = 5, step = 1e-300 }", "too fine"),
        ("height = nan", "parameters.height: nan is not a finite number"),
        ("height = { min = 1, max = inf }", "parameters.height.max: inf is not a finite"),
        (f"height = {10**400}", "not a finite"),
        ('height = "2,5"', "Write 2.5, without quotes"),
        ("side = 0", "Choose from 1, -1"),
        ('metal = "steal"', "parameters.metal: .*Did you mean steel"),
        ("metal = 1", "not one of its choices"),
        ("metal = { min = 0, max = 1 }", "a choice has no range"),
        ("hole_x = 3", "parameters.hole_x: it needs hole"),
        ("[gaol]", "gaol: .*Did you mean goal"),
        ("[[goal]]", "goal: .*not a section"),
        ('[goal]\nminimise = "area"', "goal.minimise: .*Did you mean minimize"),
        ('[goal]\nminimize = "aera"', "goal.minimize: .*Did you mean area"),
        ('[goal]\nminimize = "area^2"', r"goal.minimize: .*\*\*"),
        ("[goal]\nminimize = \"__import__('os').getcwd()\"", "goal.minimize: .*not allowed"),
        ("[goal]\nminimize = 3", "not an expression"),
        ('[goal]\nminimize = "area < 3"', "Move it to require"),
        ('[goal]\nminimize = "area"\nmaximize = "area"', "goal.maximize: .*also to be minimised"),
        ('[goal]\nrequire = "area"', "goal.require: 'area' is not a comparison"),
        ('[goal]\nrequire = "area <= 5,3"', "goal.require: .*decimal point"),
        ('[goal]\nrequire = "metal > 1"', "metal is a choice"),
        ('[goal]\nrequire = "pass_rate > 0.9"', r"Add a \[tolerances\]"),
        ('[search]\nmethod = "evolutio"', "search.method: .*Did you mean evolution"),
        ("[search]\nevaluations = 0", "search.evaluations: 0 is not allowed"),
        ("[search]\nseconds = -1", "search.seconds"),
        ("[search]\nseed = 1.5", "search.seed"),
        ("[search]\ntarget = 3", "search.target: .*exactly one objective"),
        ("[sweep]\npoint = 3", "sweep.point: .*Did you mean points"),
        ("[tolerances]\nribs = 1", "tolerances.ribs: .*only a real parameter"),
        ("[tolerances]\nwidth = -1", "tolerances.width: -1 is negative"),
        ("[tolerances]\nwidth = { sigm = 1 }", "Did you mean sigma"),
        ("[cluster]\nwalltime = 01:00:00", 'cluster.walltime: .*as "01:00:00"'),
        ('[data]\npoint = "points.csv"', "data.point: .*Did you mean points"),
        ('[data]\npoints = "pionts.csv"', "data.points: .*pionts.csv: there is no such file. Did you mean points.csv"),
        ('[data]\npoints = [{ x = 1, y = "a" }]', "data.points: row 1, column y"),
        ('[data]\npoints = "C:\\Users\\me\\points.csv"', 'line 5: .*Write "C:/Users/me/points.csv"'),
        ('[data]\npoints = "rig\\test\\new.csv"', 'data.points: .*Write "rig/test/new.csv"'),
        ("height = 2,5", "line 4: .*For 2,5 write 2.5"),
        ("height = { min = 0,5, max = 2 }", "line 4: .*For 0,5 write 0.5"),
        ("height = [1,5, 2,5]", r"parameters.height: .*Write \[1.5, 2.5\]"),
        ("height = [1,05, 2]", "For 1,05 write 1.05"),
        ("[search]\nevaluations = 100,000", "100_000"),
        ("[search]\nevaluations = 1,000,000", "1_000_000"),
        ("metal = “steel”", 'line 4: .*typographic quotes.*metal = "steel"'),
        ('metal = "steel”', "typographic quotes"),
        ("metal = steel", 'Text needs quotes: "steel"'),
        ("height = .5", "Write 0.5"),
        ("height = 5 mm", "Write 5 alone"),
        ("height = 5..10", "{ min = 5, max = 10 }"),
        ("height = −5", "Write -5"),
        ("height: 5", "equals sign"),
        ("width = 11", "line 4: .*only once"),
    ],
)
def test_refusals_name_file_key_and_cause(tmp_path, addition, message):
    with pytest.raises(InputError, match=f"my plate.toml: .*{message}"):
        load_study(written(tmp_path, START + addition))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "model: the study names no model"),
        ("model = 3", "model: 3 is not a model"),
        ('model = "dwel"', "model: .*Did you mean dwell"),
        ('model = "bracket"', "parameters.width: it has no default"),
        ('model = "bracket"\nminimize = "area"', r"minimize: .*Move it under \[goal\]"),
        ('model = "C:\\beam.py:beam"', 'Write "C:/beam.py:beam"'),
    ],
)
def test_refusals_of_the_top_of_the_file(tmp_path, text, message):
    with pytest.raises(InputError, match=f"my plate.toml: .*{message}"):
        load_study(written(tmp_path, text))


def test_missing_file_and_folder(tmp_path):
    written(tmp_path, START)
    with pytest.raises(InputError, match=r"no such file. Did you mean my plate.toml"):
        load_study(tmp_path / "my plat.toml")
    with pytest.raises(InputError, match="is a folder"):
        load_study(tmp_path)


def test_a_model_with_a_plan_may_search_what_is_left_out(monkeypatch):
    monkeypatch.setattr(loading, "builtin_model", lambda _: dataclasses.replace(BRACKET, plan=lambda *_: None))
    assert load_study({"model": "bracket"}).settings == {}


def test_dict_with_numpy_and_pandas_gets_a_text_that_reads_back():
    document = {
        "model": "bracket",
        "parameters": {
            "width": np.linspace(1, 2, 3),
            "height": None,
            "ribs": range(1, 4),
            "metal": (np.str_("brass"),),
            "hole": {"min": np.float32(0.5), "max": np.int64(2), "log": np.True_},
            "hole_x": np.array(2.0),
        },
        "data": {"points": pd.DataFrame({"x": [1], "y": [2]})},
        "goal": {"require": ("area > 1",)},
        "search": {"seed": np.uint8(4)},
        "cluster": {"log": Path("logs"), "extra": ("a", np.int64(2))},
    }
    study = load_study(document)
    assert (study.name, study.source, study.settings["width"]) == ("bracket", "study", Options((1, 1.5, 2)))
    again = load_study(tomllib.loads(study.text))
    assert (again.settings, again.goal, again.search) == (study.settings, study.goal, SearchSettings(seed=4))
    assert again.cluster == {"log": "logs", "extra": ["a", 2]}


def test_snapshot_is_strict_json_and_keeps_the_data(tmp_path):
    study = load_study(written(tmp_path, WHOLE, points="x,y,load,tag\n0.1,2,,é\n\n3,4,5,\n5,6,7,b\n"))
    (tmp_path / "points.csv").unlink()
    stored = json.loads(json.dumps(snapshot(study), allow_nan=False))
    table = snapshot_tables(stored)["points"]
    np.testing.assert_array_equal([table["x"], table["load"]], [[0.1, 3, 5], [np.nan, 5, 7]])
    assert (table["tag"].tolist(), list(table.row_numbers), stored["text"]) == (["é", "", "b"], [2, 4, 5], WHOLE)
    assert differences(stored, snapshot(study)) == []
    with pytest.raises(InputError, match="newer mechopt"):
        snapshot_tables(stored | {"format": 2})


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("# Кронштейн", "# Another comment", []),
        ("min = 10, max = 20,", "max = 2e1, min = 10.0,", []),
        ("min = 1.0, max = 5", "min = 1, max = 5, step = 1", []),
        ("islands = 2", "seed = 5", []),
        ('"sobol"', '"lhs"', []),
        ('"slurm"', '"pbs"', []),
        ('"points.csv"', "[{ y = 2, x = 1 }, { x = 3.0, y = 4 }]", []),
        ("max = 5", "max = 6", ["parameters.ribs: was { min = 1, max = 5 }, is now { min = 1, max = 6 }"]),
        ("coated = true", "", ["parameters.coated: was 1, is now left out"]),
        ('"Steel"', '"aluminium"', ['parameters.metal: added ["aluminium"], removed ["steel"]']),
        ('"area", "edges"', '"edges", "area"', ['goal.minimize: the order was ["area", "edges"]']),
        ("width = 0.05", "width = { sigma = 0.05 }", ["tolerances.width: was 0.05, is now { sigma = 0.05 }"]),
        ('"points.csv"', "{ x = [1, 3], y = [2, 5] }", ["data.points: y of data row 2 was 4.0, is now 5.0"]),
        ('"points.csv"', "{ x = [1], y = [2] }", ["data.points: had 2 rows, now has 1"]),
        ('points = "points.csv"', "", ["data.points: removed"]),
    ],
)
def test_differences_are_those_of_the_problem(tmp_path, old, new, expected):
    assert old in WHOLE
    before = snapshot(load_study(written(tmp_path / "old", WHOLE)))
    assert differences(before, snapshot(load_study(written(tmp_path / "new", WHOLE.replace(old, new))))) == expected


def test_differences_of_the_model(tmp_path):
    before = snapshot(load_study(written(tmp_path, WHOLE))) | {"sources": {"beam.py": "1"}}
    assert differences(before, before | {"sources": {"beam.py": "2"}}) == ["model's file beam.py: edited"]
    assert differences(before, before | {"model": "dwell"}) == ["model: was bracket, is now dwell"]


def settings_of(numbers):
    ranges = st.lists(numbers, min_size=2, max_size=2).map(lambda ends: {"min": min(ends), "max": max(ends)})
    return numbers | st.lists(numbers, min_size=1, max_size=4) | ranges


@given(settings_of(st.floats(1e-9, 1e9)), settings_of(st.integers(0, 50)), st.sampled_from(["utf-8", "utf-16"]))
def test_file_dict_and_made_up_text_are_one_problem(tmp_path_factory, width, ribs, encoding):
    document = {"model": "bracket", "parameters": {"ribs": ribs, "width": width}}
    study = load_study(document)
    for text in (tomli_w.dumps(document), study.text):
        again = load_study(written(tmp_path_factory.mktemp("study"), text, encoding))
        assert again.settings == study.settings
        assert differences(snapshot(study), snapshot(again)) == []


def places(node, path=()):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from places(value, (*path, key))


SOUND = tomllib.loads(WHOLE) | {"data": {"points": [{"x": 1, "y": 2, "tag": "a"}]}}
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.dates() | st.just(10**400),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["min", "max", "step", "x", 1]), inner),
    max_leaves=4,
)


@settings(max_examples=400)
@given(st.sampled_from(list(places(SOUND))), ANYTHING)
def test_any_value_anywhere_is_taken_or_refused(place, value):
    document = node = copy.deepcopy(SOUND)
    for key in place[:-1]:
        node = node[key]
    node[place[-1]] = value
    try:
        study = load_study(document)
    except InputError as error:
        assert str(error).startswith("study: ")
    else:
        json.dumps(snapshot(study), allow_nan=False)


@settings(max_examples=200)
@given(st.integers(0, len(WHOLE)), st.integers(0, 3), st.text("\"'\\,.=[]{}#\n0-e“ \0", max_size=2))
def test_any_slip_of_the_pen_is_taken_or_refused(tmp_path_factory, place, deleted, typed):
    path = written(tmp_path_factory.mktemp("study"), WHOLE[:place] + typed + WHOLE[place + deleted :])
    try:
        assert load_study(path).model.name == "bracket"
    except InputError as error:
        assert error.file == str(path)
