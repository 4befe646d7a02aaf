"""What must hold of each built-in model, whatever it computes."""

import math

import numpy as np
import pytest

import optimizer
from optimizer._models.batch import default_number, evaluate_batch
from optimizer._models.registry import BUILTIN_NAMES
from optimizer._study.loading import load_study
from optimizer._study.made_parts import closed_limits
from optimizer._study.problem import Problem
from optimizer._study.ranking import best
from tests.helpers import STUDIES
from tests.search.searching import search


def wild_values(parameter, typical, chance):
    """Return values from all over a parameter's limits: its ends, zero, and a million times more or less."""
    if parameter.choices:
        options = range(len(parameter.choices)) if parameter.kind == "choice" else parameter.choices
        return chance.choice(options, len(typical)).astype(float)
    least, most = closed_limits(parameter)
    size = np.where(np.isfinite(typical) & (typical != 0), typical, 1.0)
    values = size * 10 ** (chance.choice([0.3, 1, 6], len(size)) * chance.uniform(-1, 1, len(size)))
    values *= chance.choice([1, 1, 1, 1, -1, 0], len(size))
    if parameter.kind == "whole":
        return np.clip(np.rint(values), np.ceil(least), np.floor(most))
    return np.clip(values, least, most)


@pytest.mark.parametrize("name", BUILTIN_NAMES)
def test_over_the_whole_range_nothing_crashes_and_no_feasible_design_is_infinite(name):
    study, chance = load_study(STUDIES / f"{name}.toml"), np.random.default_rng(0)
    model, problem = study.model, Problem(study, planned=False)
    count = int(np.clip(0.1 / model.kernel.cost, 30, 3000))
    varied = dict(
        zip(problem.variables, problem.from_unit(chance.random((len(problem.variables), count))), strict=True)
    )
    given = {}
    for parameter in model.parameters:
        if parameter.needs and parameter.needs not in study.settings:
            continue
        typical = varied.get(parameter.name)
        if typical is None:
            typical = np.full(count, study.settings.get(parameter.name, default_number(parameter)))
        changed = chance.random(count) < 2 / len(model.parameters)
        given[parameter.name] = np.where(changed, wild_values(parameter, typical, chance), typical)
    values, margins = evaluate_batch(model, given)
    margins = np.array(list(margins.values())).reshape(-1, count)
    feasible = (margins <= 0).all(axis=0)
    assert (feasible | (margins > 0).any(axis=0)).all(), "an infeasible design must break a condition by name"
    assert not any(np.isinf(column[feasible]).any() for column in values.values())
    for output in study.goal.names & set(values):
        assert not np.isnan(values[output][feasible]).any(), output


@pytest.mark.parametrize("name", BUILTIN_NAMES)
def test_returned_design_is_drawn_and_eval_gives_its_stored_outputs_back(name):
    problem = Problem(load_study(STUDIES / f"{name}.toml"))
    model = problem.study.model
    kept = search(problem, evaluations=int(np.clip(0.2 / problem.cost, 100, 20_000))).kept
    assert model.draw(model, best(kept).values())
    stored = kept.take(slice(None, None, math.ceil(len(kept) / 30))).records()
    columns = {parameter.name: [design[parameter.name] for design in stored] for parameter in model.parameters}
    data = {table: dict(rows.columns) for table, rows in model.data.items()}
    again = optimizer.evaluate(name, data=data, **columns)
    for design, (_, fresh) in zip(stored, again.iterrows(), strict=True):
        broken = [condition.name for condition in model.conditions if condition.name in design["violated"]]
        if not broken:
            assert fresh["feasible"]
            for output in model.outputs:
                expected = design[output.name]
                if expected is not None:
                    assert fresh[output.name] == pytest.approx(expected, rel=1e-7, abs=1e-7), output.name
