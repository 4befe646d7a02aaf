"""The solver against a dense, plain search, and every way of giving some values and leaving out others."""

import itertools

import numpy as np
import pytest

from tests.gears.plain import CENTRALS, Train
from tests.gears.samples import evaluate_all, one, tooth_set


@pytest.mark.parametrize("scheme", CENTRALS)
def test_least_margin_is_found_within_a_hundredth(scheme):
    rng = np.random.default_rng(4)
    designs = [tooth_set(rng, scheme, number % 2, most=100, varied=number % 3 == 0) for number in range(60)]
    least = np.array([Train(scheme, design).least_margin() for design in designs])
    found = evaluate_all(scheme, designs)[0]["margin"]
    assert (least < 0).sum() > 10 and (least > 0).sum() > 10
    assert (found <= least + 0.01)[least < 0.3].all()
    assert (found[least <= 0] <= 1e-9).all()


@pytest.mark.parametrize("scheme", CENTRALS)
def test_a_feasible_region_shrunk_almost_to_a_point_is_still_found(scheme):
    """Take a feasible design, and draw its limits in until that design only just meets them."""
    rng = np.random.default_rng(5)
    designs = [tooth_set(rng, scheme, number % 2) for number in range(400)]
    values, _, feasible = evaluate_all(scheme, designs)
    tight = []
    for column in np.flatnonzero(feasible):

        def every(prefix, column=column):
            return [
                row[column] for name, row in values.items() if name.startswith(prefix) and row[column] == row[column]
            ]

        limits = {
            "min_working_angle": min(every("working_angle")) - 1e-6,
            "max_working_angle": max(every("working_angle")) + 1e-6,
            "min_shift": min(every("x_")) - 1e-7,
            "max_shift": max(every("x_")) + 1e-7,
            "min_contact_ratio": min(every("contact_ratio")) - 1e-7,
            "min_tip_thickness": min(every("tip_thickness")) - 1e-7,
        }
        tight.append(designs[column] | {name: limit for name, limit in limits.items() if rng.random() < 0.7})
    assert len(tight) > 30
    assert evaluate_all(scheme, tight)[2].all()


def test_limits_that_allow_no_shift_find_the_textbook_design():
    design = one("planetary", sun=24, planet=21, ring=66, min_shift=0, max_shift=0)
    assert design["feasible"]
    assert design["centre_distance"] == pytest.approx(22.5, abs=1e-8)


@pytest.mark.parametrize(
    ("scheme", "teeth"),
    [
        ("planetary", {"sun": 19, "planet": 17, "ring": 56}),
        ("planetary", {"sun": 15, "planet": 33, "planet2": 15, "ring": 54, "module2": 1.25, "helix_angle": 20}),
        ("two_suns", {"sun": 41, "planet": 20, "sun2": 44}),
        ("two_rings", {"ring": 66, "planet": 20, "ring2": 63}),
        ("wolfrom", {"sun": 18, "planet": 21, "ring": 60, "ring2": 63}),
        ("wolfrom", {"sun": 12, "planet": 39, "ring": 90, "planet2": 32, "ring2": 81}),
    ],
)
def test_any_part_of_a_solution_can_be_given_and_is_held(scheme, teeth):
    whole = one(scheme, **teeth)
    names = [name for name in whole if name.startswith(("x_", "centre")) and whole[name] is not None]
    subsets = [subset for count in range(len(names) + 1) for subset in itertools.combinations(names, count)]
    values, margins, feasible = evaluate_all(scheme, [teeth | {name: whole[name] for name in s} for s in subsets])
    assert feasible.all()
    assert values["margin"] == pytest.approx(whole["margin"], abs=0.01)
    assert margins["coaxial"] == pytest.approx(-0.002, abs=1e-8)
    for column, subset in enumerate(subsets):
        assert [values[name][column] for name in subset] == [whole[name] for name in subset]
