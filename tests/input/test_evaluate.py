import pickle
import subprocess
import sys
from typing import Literal

import numpy as np
import pandas as pd
import pytest

import optimizer
from optimizer import InputError
from tests.helpers import ROOT, cli


def test_arrays_broadcast_and_left_out_values_are_solved():
    result = optimizer.evaluate("bracket", width=[[10], [600]], height=[None, 20], metal="BRASS", coated=True)
    assert list(result.columns)[-4:] == ["area", "edges", "feasible", "violated"]
    assert result.height.tolist() == [5, 20, 300, 20]
    np.testing.assert_array_equal(result.area, [50, 200, np.nan, np.nan])
    assert result.violated.tolist() == [[], ["lies_flat"], ["fits"], ["fits"]]
    assert result.feasible.tolist() == [True, False, False, False]
    assert (result.metal.tolist(), result.coated.tolist(), result.edges.dtype) == (["brass"] * 4, [1] * 4, np.int64)


def test_result_has_the_fields_of_the_json():
    result = pickle.loads(pickle.dumps(optimizer.evaluate("bracket", width=10)))
    assert (result.evaluations, result.designs.area.tolist()) == (1, [50])
    assert result.seconds > 0
    assert len(optimizer.evaluate(model="bracket", width=[])) == 0


def test_many_designs_keep_their_order_and_the_callers_arrays():
    width = np.random.default_rng(0).uniform(1, 600, 50_001)
    height = pd.Series(np.where(width < 100, np.nan, 200.0))
    result = optimizer.evaluate("bracket", width=width, height=height)
    np.testing.assert_array_equal(
        result.area, np.where(width > 500, np.nan, width * height.fillna(pd.Series(width / 2)))
    )
    assert result.violated.tolist() == [["fits"] if w > 500 else ["lies_flat"] if 100 <= w < 200 else [] for w in width]
    assert height.isna().sum() == (width < 100).sum()
    assert not np.shares_memory(result.width.to_numpy(), width)


def test_results_can_be_fed_back():
    first = optimizer.evaluate("bracket", width=[10, 600], metal=["steel", "brass"], hole=[None, 2])
    pd.testing.assert_frame_equal(optimizer.evaluate("bracket", **first.designs).designs, first.designs)
    assert optimizer.evaluate("bracket", **first.iloc[0]).area.tolist() == [50]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({}, "width: it has no default"),
        ({"width": [1, None]}, r"width\[1\]: it has no default"),
        ({"width": 1, "hieght": 1}, "Did you mean height"),
        ({"width": 1, "area": 1}, "area is an output"),
        ({"width": np.array([1, -2])}, r"width\[1\]: -2 is outside the limits"),
        ({"width": 1, "height": np.array([1, np.nan])}, r"height\[1\]: nan is not a finite"),
        ({"width": [1, 2], "height": [1, 2, 3]}, "height: its shape"),
        ({"width": [[1, 2], [3]]}, "not a number"),
        ({"width": 1 + 2j}, "not a number"),
        ({"width": [1, True]}, "not a number"),
        ({"width": 1, "ribs": [1, 1.5]}, "not a whole number"),
        ({"width": 1, "metal": [0]}, "not one of its choices"),
        ({"width": 1, "hole": [1, None], "hole_x": 2}, r"hole_x\[1\]: it needs hole"),
        ({"width": 1, "data": "points.csv"}, "give tables by name"),
        ({"width": 1, "data": {"points": {"x": [1]}}}, "no column y"),
    ],
)
def test_bad_columns(columns, message):
    with pytest.raises(InputError, match=message):
        optimizer.evaluate("bracket", **columns)


def test_a_users_function_may_name_its_parameters_model_and_data():
    @optimizer.model(outputs=["total"])
    def adder(model: float, data: int, sign: Literal["plus", "minus"] = "plus"):
        return model + data if sign == "plus" else model - data

    assert optimizer.evaluate(adder, model=[1, 2], data=3, sign=["plus", "minus"]).total.tolist() == [4, -1]


def test_eval_one_design():
    result = cli("eval", "bracket", "width=2in", "height=60,5", "coated=true", "side=-1", "--json")
    assert (result.status, set(result.json)) == (0, {"designs", "evaluations", "seconds"})
    assert result.json["designs"] == [
        {"width": 50.8, "height": 60.5, "ribs": 2, "metal": "steel", "side": -1, "coated": 1, "hole": None}
        | {"hole_x": None, "area": 50.8 * 60.5, "edges": 8, "feasible": False, "violated": ["lies_flat"]}
    ]
    assert "violates: lies_flat" in cli("eval", "bracket", "width=1", "height=2").stdout


def test_eval_table(tmp_path):
    (tmp_path / "a.csv").write_text("Width (cm);height;metal;ribs;coated;note\n1;2,5;brass;9;TRUE;a\n;;;;;\n2;;;9;;\n")
    result = cli("eval", "bracket", "ribs=3", "--table", "a.csv", "--json", cwd=tmp_path)
    found = [[design[name] for name in ("area", "metal", "edges", "coated")] for design in result.json["designs"]]
    assert found == [[25, "brass", 10, 1], [200, "steel", 10, 0]]
    assert "ribs=3 takes the place" in result.stderr


def test_eval_reads_the_designs_that_a_run_writes(tmp_path):
    from optimizer._api.evaluate import evaluate_given
    from optimizer._storage.designs_csv import write_designs_csv
    from optimizer._study.designs import Designs
    from tests.input.bracket import BRACKET

    given = {"width": np.array([1 / 3, 600, 1.234]), "metal": np.array([0.0, 2, 1]), "side": -1.0}
    designs, _ = evaluate_given(BRACKET, given, 3)
    write_designs_csv(tmp_path / "designs.csv", designs.schema, [Designs(designs.schema, designs.table, np.arange(3))])
    result = cli("eval", "bracket", "--table", tmp_path / "designs.csv", "--json")
    assert result.json["designs"] == designs.records()
    assert "passed over columns trial, area, edges, feasible, violated" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "table", "message"),
    [
        (["width"], "", "Write NAME=VALUE"),
        (["width=1", "width=2"], "", "width: it is given twice"),
        (["width=nan"], "", "width: 'nan' is not a number"),
        (["width=1,234"], "", "ambiguous"),
        (["width=3kg"], "", "cannot be converted"),
        (["widht=1"], "", "Did you mean width"),
        (["width=1", "--data", "points=none.csv"], "", "data.points: none.csv: there is no such file"),
        (
            ["--table", "a.csv"],
            "width,hieght\n1,2\n",
            "a.csv: column 'hieght': there is no such column. Did you mean height",
        ),
        (["--table", "a.csv"], "widht\n1\n", "Did you mean width"),
        (["--table", "a.csv"], "width,thickness\n1,2\n", "column 'thickness'"),
        (["--table", "a.csv"], "width,ribs\n1,2\n\n1,2.5\n", "a.csv: row 4, column ribs: 2.5 is not a whole number"),
        (["--table", "a.csv"], "width,metal\n1,wood\n", "row 2, column metal"),
        (["--table", "a.csv"], "width,ribs\n1,2\n,3\n", "row 3, column width: it has no default"),
        (["--table", "a.csv", "hole_x=1"], "width,hole\n1,2\n1,\n", "row 3, column hole_x: it needs hole"),
    ],
)
def test_eval_refuses_bad_input(tmp_path, arguments, table, message):
    (tmp_path / "a.csv").write_text(table)
    result = cli("eval", "bracket", *arguments, "--json", cwd=tmp_path)
    assert (result.status, result.stdout) == (2, "")
    assert message in result.stderr


def test_eval_imports_no_heavy_library_that_it_does_not_need():
    program = (
        "import sys; from optimizer._cli.main import execute; execute(['eval', 'dwell', '--json']);"
        "before = set(sys.modules);"
        "print(sorted(before & {'pandas', 'optuna', 'scipy.optimize', 'scipy.stats', 'pyarrow', 'openpyxl', 'rich'}))"
    )
    lines = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True
    ).stdout.splitlines()
    assert "wobble" in lines[0]
    assert lines[1] == "[]"
