import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import optimizer
from kernels import polynomial_trig
from optimizer._models.batch import evaluate_batch
from optimizer._models.builtin.dwell import DWELL
from optimizer._models.pictures import Chart, Drawing, Remark
from tests.helpers import STUDIES, cli

CASES = json.loads((Path(__file__).parent.parent / "reference" / "dwell.json").read_text(encoding="utf-8"))


def one(**given):
    (design,) = cli("eval", "dwell", *(f"{name}={value}" for name, value in given.items()), "--json").json["designs"]
    return design


def lever(carrier, ratio, offset):
    z = ratio - 1
    return np.angle(z * np.exp(1j * carrier) + offset * np.exp(-1j * z * carrier))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    design = one(**case["inputs"])
    for name, expected in case["expect"].items():
        assert design[name] == (pytest.approx(expected[0], abs=expected[1]) if isinstance(expected, list) else expected)


def test_outputs_match_the_sampled_path_of_the_pin():
    rng = np.random.default_rng(0)
    ratios = 2 + np.exp(rng.uniform(-2, 3, 60))
    offsets, tolerances = rng.uniform(0, 0.9, 60) * (ratios - 1), np.exp(rng.uniform(-3, 4, 60))
    found = optimizer.evaluate("dwell", ratio=ratios, pin_offset=offsets, tolerance=tolerances)
    assert (found.wobble > 0).sum() > 20 and (found.wobble == 0).sum() > 10
    for design in found.itertuples():
        carrier = np.linspace(0, np.pi / design.ratio, 20_001)
        angle = lever(carrier, design.ratio, design.pin_offset)
        speed = np.gradient(angle, carrier)

        def share_within(limit, angle=angle):
            return np.logical_and.accumulate(np.abs(angle) <= limit).mean()

        assert design.wobble == pytest.approx(-np.degrees(angle.min()), abs=1e-5)
        assert design.tangent_angle == pytest.approx(np.degrees(carrier[angle.argmin()]), abs=0.005)
        assert design.dwell_fraction == pytest.approx((angle <= 0).mean(), abs=1e-4)
        assert design.band_fraction == pytest.approx(share_within(-angle.min()), abs=1e-4)
        assert design.tolerance_fraction == pytest.approx(share_within(np.radians(design.tolerance)), abs=1e-4)
        assert design.peak_speed == pytest.approx(speed.max(), rel=1e-4)
        assert design.peak_acceleration == pytest.approx(np.gradient(speed, carrier).max(), rel=1e-4)


@pytest.mark.parametrize("offset", [1 + 1e-9, 1 + 1e-5, 1.1, 2.0, 2.999, 3 - 1e-9])
def test_closed_form_at_ratio_four_from_the_smallest_loop_to_the_pivot(offset):
    half_dwell = np.arcsin(np.sqrt(3 * (offset - 1) / (4 * offset)))
    assert one(ratio=4, pin_offset=offset)["dwell_angle"] == pytest.approx(2 * np.degrees(half_dwell), abs=1e-7)


def test_a_momentary_stop_with_a_tiny_tolerance():
    root = brentq(lambda carrier: lever(carrier, 4, 1.0) - np.radians(1e-6), 0, np.pi / 4)
    assert one(pin_offset=1, tolerance=1e-6)["tolerance_fraction"] == pytest.approx(root / (np.pi / 4), rel=1e-6)
    assert one(pin_offset=1, tolerance=0)["tolerance_fraction"] == 0


def test_feasible_designs_have_ordered_finite_outputs_at_the_extremes():
    ratio, share, tolerance = (
        axis.ravel()
        for axis in np.meshgrid([2 + 1e-9, 2.001, 4, 1e3, 1e6], [0, 1e-12, 1e-3, 0.5, 1 - 1e-10], [0, 1e-12, 1, 1e300])
    )
    values, margins = evaluate_batch(DWELL, {"ratio": ratio, "pin_offset": share * (ratio - 1), "tolerance": tolerance})
    assert (margins["pin_clears_centre"] <= 0).all()
    assert all(np.isfinite(column).all() and not np.signbit(column).any() for column in values.values())
    assert (values["dwell_fraction"] <= values["band_fraction"]).all() and values["band_fraction"].max() <= 1
    assert (values["tolerance_fraction"][tolerance > 90] == 1).all()


def test_a_pin_on_the_pivot_is_infeasible_by_name_and_has_no_outputs():
    design = one(ratio=4, pin_offset=3)
    assert design["violated"] == ["pin_clears_centre"]
    assert all(design[output.name] is None for output in DWELL.outputs)


def test_a_design_does_not_depend_on_its_batch():
    offsets = np.random.default_rng(1).uniform(0, 3.2, 37)
    together = evaluate_batch(DWELL, {"pin_offset": offsets}).values
    for column, offset in enumerate(offsets):
        alone = evaluate_batch(DWELL, {"pin_offset": offset}).values
        np.testing.assert_array_equal([alone[name][0] for name in alone], [together[name][column] for name in alone])


def test_polynomials_match_the_library():
    for angle in np.linspace(0, np.pi, 721):
        assert polynomial_trig.arctangent(7 * np.sin(angle), 7 * np.cos(angle)) == pytest.approx(angle, abs=1e-15)
        assert polynomial_trig.sine(angle - np.pi / 2) == pytest.approx(np.sin(angle - np.pi / 2), abs=5e-16)


@pytest.mark.parametrize("ratio", [4, 2.5, np.pi])
def test_the_drawn_pin_stays_in_the_slot(ratio):
    mechanism, loop, *charts = DWELL.draw(DWELL, one(ratio=ratio, pin_offset=1.2))
    pin, slot = (next(shape for shape in mechanism.shapes if shape.part == part) for part in ("pin", "lever"))
    for frame in range(len(pin.motion.turn)):
        assert np.angle(pin.placed(frame)[0] / slot.placed(frame)[1]) == pytest.approx(0, abs=1e-12)
    assert isinstance(loop, Drawing) and [type(chart) for chart in charts] == [Chart] * 3
    angle, speed, acceleration = (chart.curves[0] for chart in charts)
    for curve, rate in ((np.radians(angle.y), speed.y), (speed.y, acceleration.y)):
        assert np.gradient(curve, np.radians(angle.x))[1:-1] == pytest.approx(rate[1:-1], abs=0.005 * rate.max())


@pytest.mark.parametrize("offset", [0, 0.6, 3, 3.5])
def test_a_mechanism_without_a_dwell_says_so(offset):
    assert any(isinstance(picture, Remark) for picture in DWELL.draw(DWELL, one(pin_offset=offset)))


def test_the_study_finds_the_half_cycle_dwell(tmp_path):
    best = optimizer.run(STUDIES / "dwell.toml", out=tmp_path).designs.iloc[0]
    assert best.pin_offset == pytest.approx(3 / (3 - 4 * np.sin(np.pi / 8) ** 2), abs=1e-6)
