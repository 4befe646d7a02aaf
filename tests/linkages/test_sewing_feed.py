import tomllib

import numpy as np
import pytest

import optimizer
from tests.helpers import STUDIES
from tests.linkages import plain
from tests.linkages.searching import search


def simulated(design):
    """Return stitch and asynchrony from steps of 0.01°."""
    turn = np.exp(1j * np.radians(np.arange(36001) / 100))
    variant, cloth = design["variant"], design["cloth_x"]
    pin = -design["crank"] * (turn if variant in ("M1", "M2") else turn.conj())
    if variant in ("M1", "M4"):
        slider = pin.real + np.sqrt(design["rod"] ** 2 - pin.imag**2)
        drive = slider + design["drive_point"] * plain.unit(pin - slider)
    else:
        drive = pin + design["rod"] * plain.unit(design["swivel_x"] - pin)
    span, offset = complex(design["guide_x"], design["guide_y"]) - drive, design["guide_offset"]
    bar = span / ((-1 if variant == "M1" else 1) * np.sqrt(np.abs(span) ** 2 - offset**2) - 1j * offset)
    tip = drive + bar * (cloth + design["needle_depth"] - drive[18000].real) / bar[18000].real
    needle = drive.imag + (cloth - drive.real) * bar.imag / bar.real
    ends = []
    for part, arm, side in (("feed", "bar_arm", 1), ("lift", "link_arm", -1)):
        shaft = complex(design[f"{part}_shaft_x"], design[f"{part}_shaft_y"])
        eccentric = design[f"{part}_eccentric"] * turn * np.exp(1j * np.radians(design[f"{part}_phase"]))
        knee = plain.meet(eccentric, shaft, design[f"{part}_rod"], design[f"{part}_arm"], side)
        ends.append(shaft + design[arm] * np.exp(1j * np.radians(design[f"{arm}_angle"])) * plain.unit(knee - shaft))
    front = plain.meet(*ends, design["bar"], design["link"], 1)
    tooth = ends[0] + complex(design["tooth_along"], design["tooth_across"]) * plain.unit(front - ends[0])
    grips = tooth.imag > (tooth.imag.max() + tooth.imag.min()) / 2 + design["dog_sink"] + design["grip_height"]
    stitch = needle[tip.real > cloth][-1] - needle[tip.real > cloth][0]
    gap = (needle - tooth.real)[grips & (tip.real > cloth)]
    return stitch, 100 * np.abs(gap - gap[0]).max() / stitch


def searched(name, target, stitch=5):
    text = (
        (STUDIES / f"{name}.toml").read_text(encoding="utf-8").replace("stitch_length - 5", f"stitch_length - {stitch}")
    )
    design = search(tomllib.loads(text) | {"search": {"target": target}})[0]
    assert design["feasible"]
    assert design["asynchrony"] <= target
    assert simulated(design) == (pytest.approx(stitch, abs=0.022), pytest.approx(design["asynchrony"], abs=0.01))


@pytest.mark.parametrize(
    ("name", "best_known"),
    [("sewing_feed", 1.08), ("sewing_feed_m2", 2.74), ("sewing_feed_m3", 0.07), ("sewing_feed_m4", 2.0)],
)
def test_study_beats_the_best_known_asynchrony(name, best_known):
    searched(name, best_known)


@pytest.mark.parametrize("stitch", [4, 6])
def test_m3_stays_within_the_papers_three_percent(stitch):
    searched("sewing_feed_m3", 3, stitch)


def test_comparison_lists_each_variant_once():
    study = tomllib.loads((STUDIES / "sewing_feed_variants.toml").read_text(encoding="utf-8"))
    designs = search(study | {"search": {"evaluations": 40_000}})
    assert sorted(design["variant"] for design in designs) == ["M1", "M2", "M3", "M4"]


@pytest.mark.parametrize(
    ("design", "condition"),
    [
        ({"rod": 14}, "assembles"),
        ({"variant": "M3", "swivel_x": 15}, "assembles"),
        ({"variant": "M3", "guide_offset": 90}, "assembles"),
        ({"variant": "M4", "guide_x": 60}, "assembles"),
        ({"link": 0.5}, "assembles"),
        ({"needle_depth": -1}, "needle_cycle"),
        ({"lift_phase": 195}, "dog_cycle"),
        ({"drive_point": -4}, "feeds_forward"),
        ({"transmission_limit": 80}, "transmission_angle"),
    ],
)
def test_broken_design_is_infeasible_by_name(design, condition):
    assert optimizer.evaluate("sewing_feed", **design).violated[0] == [condition]


def test_parameter_that_a_variant_lacks_has_no_effect():
    designs = optimizer.evaluate("sewing_feed", variant="M2", drive_point=[None, 7])
    assert designs.asynchrony[0] == designs.asynchrony[1]
