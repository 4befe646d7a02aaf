"""Over the whole of the parameters' limits, no design is feasible with a number missing."""

import numpy as np
import pytest

from optimizer._api.evaluate import bind
from optimizer._models.batch import evaluate_batch
from optimizer._models.registry import builtin_model
from tests.helpers import STUDIES

ERRORS = ("path_error", "path_deviation", "function_error", "tilt_error")


@pytest.mark.parametrize(
    ("name", "tables", "may_lack"),
    [
        ("four_bar", {"path": "four_bar_loop18.csv"}, ("time_ratio", *ERRORS[2:])),
        ("four_bar", {"path": "four_bar_line6.csv"}, ("time_ratio", *ERRORS[2:])),
        ("slider_crank", {}, ()),
        ("linkage", {"joints": "linkage_leg.csv", "path": "four_bar_line6.csv"}, ERRORS[2:]),
        ("sewing_feed", {}, ()),
    ],
)
def test_feasible_designs_are_whole(name, tables, may_lack):
    model = bind(builtin_model(name), {table: str(STUDIES / file) for table, file in tables.items()})
    rng, count = np.random.default_rng(0), 4000
    given = {"crank": np.full(count, 15.0), "shin": np.full(count, 65.7)} if name == "linkage" else {}
    for parameter in model.parameters:
        wild = rng.choice([-1, 1, 1], count) * 10 ** rng.choice([-300.0, -30, -9, -3, 0, 1, 2, 5, 12], count)
        wild = np.where(rng.random(count) < 0.1, 0, wild * rng.choice([1, 0.7, 0.3], count))
        if parameter.choices:
            given[parameter.name] = rng.choice(parameter.choices if parameter.kind == "whole" else 4, count)
        else:
            used = parameter.limits.admit(wild) & (rng.random(count) < 3 / len(model.parameters))
            given[parameter.name] = np.where(used, wild, given.get(parameter.name, np.nan))
    values, margins = evaluate_batch(model, given | {"transmission_limit": 1.0})
    margins = np.array(list(margins.values()))
    feasible = (margins <= 0).all(axis=0)
    assert 0.1 < feasible.mean() < 0.95
    assert (feasible | (margins > 0).any(axis=0)).all()  # each of the others has a condition to blame
    for output in model.outputs:
        assert output.name in may_lack or np.isfinite(values[output.name][feasible]).all(), output.name
