"""Bounds never drop a feasible set, and a study's list is that of a plain enumeration."""

import itertools

import numpy as np
import pytest

import optimizer
from optimizer._base.compiling import MATRIX, VECTOR, entry
from optimizer._models.batch import default_number
from optimizer._models.registry import builtin_model
from tests.gears.plain import CENTRALS, Train
from tests.gears.samples import evaluate_all, tooth_set
from tests.helpers import STUDIES


def matrix(model, designs):
    defaults = {parameter.name: default_number(parameter) for parameter in model.parameters}
    return np.array([[(defaults | design).get(name, np.nan) for design in designs] for name in model.kernel.parameters])


def bounds(model, low, high):
    kernel, boxes = model.kernel, low.shape[1]
    least, most = (np.full((len(kernel.outputs), boxes), end) for end in (-np.inf, np.inf))
    possible = np.ones(boxes)
    run = entry(kernel.bound, (MATRIX, MATRIX, VECTOR, MATRIX, MATRIX, VECTOR)).run
    run(low, high, kernel.constants, least, most, possible)
    return dict(zip(kernel.outputs, least, strict=True)), dict(zip(kernel.outputs, most, strict=True)), possible > 0


@pytest.mark.parametrize("scheme", CENTRALS)
def test_no_box_round_a_feasible_design_is_dropped_or_bounded_wrongly(scheme):
    rng, model = np.random.default_rng(6), builtin_model(scheme)
    designs = [tooth_set(rng, scheme, number % 2, rng.choice([30, 150]), number % 3 > 0) for number in range(2000)]
    values, _, feasible = evaluate_all(scheme, designs)
    solved = [name for name in values if name.startswith(("x_", "centre"))]
    kept = np.repeat(np.flatnonzero(feasible), 20)
    points = matrix(model, [designs[c] | {n: values[n][c] for n in solved if rng.random() < 0.2} for c in kept])
    assert feasible.sum() > 100
    low, high = points.copy(), points.copy()
    for parameter in model.parameters:
        row, limits = model.kernel.parameters.index(parameter.name), parameter.limits
        for corner, way in ((low, -1), (high, 1)):
            reach = (np.abs(points[row]) + 1) * rng.choice([0, 0, 0, 0, 0.01, 0.1, 1.5], len(kept))
            corner[row] += way * (np.round(reach) if parameter.kind == "whole" else reach)
            corner[row] = np.clip(corner[row], max(limits.at_least, limits.above + 1e-9), limits.at_most)
    for box in ((low, high), (points, points)):
        least, most, possible = bounds(model, *box)
        assert possible.all()
        for name in (output.name for output in model.outputs):
            assert not ((values[name][kept] < least[name]) | (values[name][kept] > most[name])).any(), name
    for name in ("ratio", "t"):
        assert least[name] == pytest.approx(most[name], rel=1e-12)


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ({"sun": 20, "planet": 20, "ring": 70}, {"sun": 21, "planet": 20, "ring": 150}),  # outside the coaxial band
        ({"sun": 20, "planet": 40, "ring": 10}, {"sun": 90, "planet": 60, "ring": 40}),  # the ring is too small
        ({"sun": 30, "planet": 23, "ring": 78, "planets": 5}, {"module": 3}),  # assembly
        ({"sun": 12, "planet": 40, "ring": 90, "planets": 6}, {"sun": 14, "ring": 99, "planets": 9}),  # neighbours
        ({"sun": 24, "planet": 24, "ring": 72, "centre_distance": 27}, {"centre_distance": 40}),
        ({"sun": 150, "planet": 150, "ring": 471}, {"ring": 480}),  # in the band, but beyond the shifts' limits
    ],
)
def test_hopeless_boxes_are_dropped(low, high):
    model = builtin_model("planetary")
    assert not bounds(model, matrix(model, [low]), matrix(model, [low | high]))[2][0]


SMALL_RANGES = [
    ("planetary", {"sun": (10, 14), "planet": (10, 15), "ring": (28, 46), "planets": (3, 4)}, "3.5 <= ratio <= 4.5"),
    ("planetary", {"sun": (12, 14), "planet": (20, 22), "planet2": (11, 13), "ring": (40, 54)}, "ratio > 7"),
    ("two_suns", {"sun": (24, 31), "planet": (15, 18), "sun2": (24, 34)}, "abs(ratio) >= 9"),
    ("two_suns", {"sun": (20, 23), "planet": (14, 16), "planet2": (13, 16), "sun2": (19, 24)}, "1 / ratio < 0"),
    ("two_rings", {"ring": (36, 41), "planet": (26, 31), "ring2": (36, 41), "planets": (1, 1)}, "ratio != 40"),
    ("two_rings", {"ring": (48, 51), "planet": (16, 18), "planet2": (15, 18), "ring2": (46, 52)}, "ratio**2 > 100"),
    ("wolfrom", {"sun": (12, 15), "planet": (15, 18), "ring": (42, 51), "ring2": (42, 54)}, "abs(abs(ratio) - 70) < 9"),
    (
        "wolfrom",
        {"sun": (11, 12), "planet": (16, 17), "planet2": (18, 19), "ring": (42, 48), "ring2": (44, 51)},
        "ratio < 90",
    ),
]


@pytest.mark.parametrize(("scheme", "ranges", "need"), SMALL_RANGES)
def test_the_list_is_that_of_a_plain_enumeration(scheme, ranges, need, tmp_path):
    expected = set()
    for teeth in itertools.product(*(range(low, high + 1) for low, high in ranges.values())):
        train = Train(scheme, dict(zip(ranges, teeth, strict=True)))
        if np.isnan(train.ratio()) or not eval(need, {"ratio": train.ratio()}) or not train.assembles():
            continue
        if train.span()[0] <= train.span()[1] and train.least_margin(points=21, rounds=4) <= 0:
            expected.add(teeth)
    parameters = {name: {"min": low, "max": high} for name, (low, high) in ranges.items()}
    result = optimizer.run({"model": scheme, "parameters": parameters, "goal": {"require": [need]}}, out=tmp_path)
    assert result.complete and len(expected) > 3
    assert set(result.designs[list(ranges)].itertuples(index=False, name=None)) == expected


def test_the_textbook_rule_loses_sets(tmp_path):
    free, textbook = (
        optimizer.run(STUDIES / f"planetary_{name}_sets.toml", out=tmp_path / name).designs
        for name in ("all", "textbook")
    )
    assert (textbook.ring == textbook.sun + 2 * textbook.planet).all()
    assert len(textbook) == (free.ring == free.sun + 2 * free.planet).sum() < len(free) / 5
