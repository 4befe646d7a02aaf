"""Single designs: published and recomputed cases, impossible input, and what holds over the whole of the limits."""

import json
from pathlib import Path

import numpy as np
import pytest

from optimizer._models.batch import evaluate_batch
from optimizer._models.registry import builtin_model
from tests.gears.plain import CENTRALS, Train
from tests.gears.samples import evaluate_all, one, tooth_set
from tests.helpers import cli

CASES = json.loads((Path(__file__).parent.parent / "reference" / "gears.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    design = one(case["model"], **case["inputs"])
    for name, expected in case["expect"].items():
        assert design[name] == (pytest.approx(expected[0], abs=expected[1]) if isinstance(expected, list) else expected)
    if "fails `" in case["name"] or "fail `" in case["name"]:
        assert design["violated"] == [case["name"].split("`")[1]]


@pytest.mark.parametrize(
    ("scheme", "given", "broken", "null"),
    [
        ("planetary", {"sun": 20, "planet": 25, "ring": 25}, "geometry", "ratio"),
        ("wolfrom", {"sun": 18, "planet": 21, "ring": 60, "ring2": 18}, "geometry", "t"),
        ("two_rings", {"ring": 60, "planet": 20, "ring2": 60}, "output_turns", "ratio"),
        ("two_suns", {"sun": 24, "planet": 18, "planet2": 21, "sun2": 28}, "output_turns", "contact_stress_1"),
        ("wolfrom", {"sun": 18, "planet": 21, "ring": 60, "ring2": 60}, "output_turns", "efficiency"),
        ("planetary", {"sun": 24, "planet": 24, "ring": 72, "centre_distance": 22}, "geometry", "working_angle_1"),
        ("planetary", {"sun": 24, "planet": 24, "ring": 72, "x_sun": -1, "x_planet": -1}, "geometry", "x_ring"),
        ("planetary", {"sun": 24, "planet": 24, "ring": 72, "x_sun": 3, "x_planet": -3}, "geometry", "margin"),
        ("two_suns", {"sun": 21, "planet": 20, "sun2": 24, "x_sun": 0, "x_sun2": 1}, "geometry", "centre_distance"),
    ],
)
def test_impossible_input_is_infeasible_by_name(scheme, given, broken, null):
    design = one(scheme, **given)
    assert not design["feasible"] and broken in design["violated"]
    assert design[null] is None


def test_contact_that_starts_on_a_base_circle_has_no_sliding():
    # The ring's tip is cut to meet an undercut planet there, and rounding must not turn 1/0 into 1e15.
    shifts = np.linspace(-0.3, 0.3, 40)
    values, _ = evaluate_batch(builtin_model("planetary"), {"sun": 30, "planet": 10, "ring": 50, "x_planet": shifts})
    assert np.isfinite(values["contact_ratio_2"]).all() and np.isnan(values["sliding_2"]).all()


def test_shifts_that_contradict_the_centre_distance():
    teeth = {"sun": 24, "planet": 24, "ring": 72, "centre_distance": 24, "x_planet": 0}
    assert one("planetary", **teeth, x_sun=0.0019)["feasible"]
    assert one("planetary", **teeth, x_sun=0.0021)["violated"] == ["coaxial"]


@pytest.mark.parametrize("name", ["module2", "x_planet2"])
def test_values_of_a_missing_second_gear_are_null_and_cannot_be_given(name):
    assert one("planetary", sun=24, planet=24, ring=72)[name] is None
    outcome = cli("eval", "planetary", "sun=24", "planet=24", "ring=72", f"{name}=1")
    assert outcome.status == 2 and "planet2" in outcome.stderr


@pytest.mark.parametrize("scheme", CENTRALS)
def test_margin_ratio_and_assembly_match_the_plain_rules(scheme):
    rng = np.random.default_rng(0)
    designs = [tooth_set(rng, scheme, stepped=number % 2, varied=True) for number in range(120)]
    values, margins, _ = evaluate_all(scheme, designs)
    for column, design in enumerate(designs):
        train = Train(scheme, design)
        shifts = {mesh.gear: values[f"x_{mesh.gear}"][column] for mesh in train.meshes}
        assert values["margin"][column] == pytest.approx(
            train.margin(values["centre_distance"][column], shifts), abs=1e-6
        )
        assert values["ratio"][column] == pytest.approx(train.ratio(), nan_ok=True)
        assert (margins["assembly"][column] <= 0) == train.assembles()


@pytest.mark.parametrize("scheme", CENTRALS)
def test_efficiency_is_one_without_friction_and_falls_with_it(scheme):
    rng = np.random.default_rng(1)
    designs = [tooth_set(rng, scheme, stepped=number % 2) for number in range(200)]
    (free, _, feasible), (usual, _, _), (rough, _, _) = (
        evaluate_all(scheme, [design | {"friction": friction} for design in designs]) for friction in (0, 0.05, 0.2)
    )
    assert feasible.sum() > 10
    for name in ("efficiency", "back_efficiency"):
        assert free[name][feasible] == pytest.approx(1)
        assert ((rough[name] >= 0) & (rough[name] <= usual[name]) & (usual[name] < 1))[feasible].all()


@pytest.mark.parametrize("scheme", CENTRALS)
def test_no_feasible_design_lacks_a_number_even_at_the_limits(scheme):
    rng, model = np.random.default_rng(2), builtin_model(scheme)
    designs = [tooth_set(rng, scheme, stepped=True, varied=True, most=rng.choice([12, 60, 30_000])) for _ in range(600)]
    sound = np.flatnonzero(evaluate_all(scheme, designs)[2])
    designs += [dict(designs[column]) for column in rng.choice(sound, 600)]
    for design in designs:
        for parameter in rng.choice(model.parameters, 2):
            limits = parameter.limits
            ends = max(limits.at_least, limits.above + 1e-9), min(limits.at_most, limits.below - 1e-9)
            design[parameter.name] = rng.choice(ends)
    values, margins, feasible = evaluate_all(scheme, designs)
    assert feasible.sum() > 50
    assert all(np.isfinite(column[feasible]).all() for column in values.values())
    assert np.any([margin > 0 for margin in margins.values()], axis=0)[~feasible].all()


@pytest.mark.parametrize("scheme", CENTRALS)
def test_a_solved_design_is_the_same_alone_and_with_everything_given(scheme):
    rng, model = np.random.default_rng(3), builtin_model(scheme)
    designs = [tooth_set(rng, scheme, stepped=number % 2, varied=number % 3 == 0) for number in range(70)]
    values, margins, _ = evaluate_all(scheme, designs)
    again = evaluate_batch(model, {parameter.name: values[parameter.name] for parameter in model.parameters})
    for name, column in (values | margins).items():
        assert (again.values | again.margins)[name] == pytest.approx(column, rel=1e-9, abs=1e-11, nan_ok=True)
    for column in range(0, len(designs), 5):
        alone = evaluate_batch(model, designs[column]).values
        np.testing.assert_array_equal([alone[name][0] for name in alone], [values[name][column] for name in alone])
