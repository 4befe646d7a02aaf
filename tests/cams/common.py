"""What the tests of the cam, the hoist and the cutter share."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import optimizer
from optimizer._models.batch import evaluate_batch
from optimizer._models.pictures import Chart, Drawing
from tests.helpers import STUDIES, cli


def reference_cases(name):
    cases = json.loads((Path(__file__).parents[1] / "reference" / f"{name}.json").read_text(encoding="utf-8"))
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["name"])


def check_reference_case(case, folder):
    arguments = [f"{name}={value}" for name, value in case["inputs"].items()]
    for name, columns in case.get("data", {}).items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
        arguments += ["--data", f"{name}={name}.csv"]
    (design,) = cli("eval", case["model"], *arguments, "--json", cwd=folder).json["designs"]
    for name, expected in case["expect"].items():
        assert design[name] == (pytest.approx(expected[0], abs=expected[1]) if isinstance(expected, list) else expected)
    if case["source"].startswith("breaks "):
        assert case["source"].removeprefix("breaks ") in design["violated"]


def run_ready_study(name, out, **search):
    """Run a ready study within a budget, and return its designs."""
    study = tomllib.loads((STUDIES / f"{name}.toml").read_text(encoding="utf-8"))
    study["data"] = {table: str(STUDIES / file) for table, file in study.get("data", {}).items()}
    return optimizer.run(study | {"search": search}, out=out).designs


def pictures(model, given):
    """Return one design's pictures by title, and its remarks. No point of them may be infinite."""
    values = evaluate_batch(model, given).values
    design = {quantity.name: quantity.shown(values[quantity.name][0]) for quantity in model.parameters + model.outputs}
    titled, remarks = {}, ""
    for picture in model.draw(model, design):
        if isinstance(picture, Drawing):
            assert all(np.isfinite(shape.points).all() for shape in picture.shapes)
        elif isinstance(picture, Chart):
            assert not any(np.isinf(curve.y).any() for curve in picture.curves)
        else:
            remarks += picture.text
            continue
        titled[picture.title] = picture
    return titled, remarks


def anything_allowed(model, count, decades=9):
    """Return seeded columns from all over the parameters' limits: each is its default, a limit, or of any size."""
    rng, columns = np.random.default_rng(0), {}
    for parameter in model.parameters:
        if parameter.kind == "choice":
            columns[parameter.name] = rng.integers(len(parameter.choices), size=count).astype(float)
            continue
        wild = rng.choice([-1, 1, 1, 1], count) * 10 ** rng.uniform(-decades, decades, count)
        wild = np.where(rng.random(count) < 0.2, rng.choice([0, *parameter.limits], count), wild)
        wild = np.round(wild) if parameter.kind == "whole" else wild
        columns[parameter.name] = np.where(
            parameter.limits.admit(wild) & (rng.random(count) < 0.3), wild, parameter.default
        )
    return columns


def check_whole_range(model, may_be_missing, decades=9):
    """A feasible design has all its outputs, an infeasible one a named cause, and neither depends on its batch."""
    columns = anything_allowed(model, 1500, decades)
    values, margins = evaluate_batch(model, columns)
    table = np.array(list(margins.values())).reshape(-1, 1500)
    feasible = (table <= 0).all(axis=0)
    assert feasible.sum() > 20
    assert (feasible | (table > 0).any(axis=0)).all()
    for output in model.outputs:
        assert output.name in may_be_missing or np.isfinite(values[output.name][feasible]).all(), output.name
    again = evaluate_batch(model, {name: column[:4:-7] for name, column in columns.items()}).values
    for name, column in again.items():
        np.testing.assert_array_equal(column, values[name][:4:-7], name)
    for design in [*range(12), *np.flatnonzero(feasible)[:6]]:
        assert any(pictures(model, {name: column[design] for name, column in columns.items()}))
