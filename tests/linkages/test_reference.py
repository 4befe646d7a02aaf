"""The cases in tests/reference/, each of which names its source."""

import json

import pytest

import optimizer
from tests.helpers import ROOT

CASES = [
    case
    for name in ("linkages", "sewing")
    for case in json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text(encoding="utf-8"))
]
BLAMED = {
    "poor transmission": "transmission_angle",
    "parallelogram": "transmission_angle",
    "just not Grashof": "crank_turns",
    "Grashof, but the rocker is the short link": "crank_turns",
    "never assembles": "crank_turns",
    "rod too short": "crank_turns",
    "Jansen's leg, crank too long": "assembles",
    "too little overlap": "together",
    "feed rod too long": "assembles",
    "the dog never grips": "dog_cycle",
    "the needle never leaves the cloth": "needle_cycle",
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    data = {
        name: [
            {column: cell for column, cell in zip(columns, row, strict=True) if cell != ""}
            for row in zip(*columns.values(), strict=True)
        ]
        for name, columns in case.get("data", {}).items()
    }
    design = optimizer.evaluate(case["model"], data=data, **case["inputs"]).iloc[0]
    for name, expected in case["expect"].items():
        assert design[name] == (
            pytest.approx(expected[0], abs=expected[1]) if isinstance(expected, list) else expected
        ), name
    assert list(design["violated"]) == ([] if design["feasible"] else [BLAMED[case["name"]]])
