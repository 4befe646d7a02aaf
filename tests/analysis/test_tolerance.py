import math
from pathlib import Path
from statistics import NormalDist

import pytest

import optimizer
from optimizer._analysis.tolerances import wilson_interval
from optimizer._report.tolerance_text import percent
from tests.helpers import cli

MODEL = f"{Path(__file__).with_name('models.py').as_posix()}:stack"
SIGMAS = {"housing": {"sigma": 0.03}, "shaft": {"sigma": 0.12}, "spacer": {"sigma": 0.04}}  # 0.13 together


def stack(require, tolerances=SIGMAS, **options):
    return optimizer.tolerance({"model": MODEL, "goal": {"require": require}, "tolerances": tolerances}, **options)


def test_a_linear_stack_of_normal_tolerances_agrees_with_its_closed_form():
    found, gap = stack(["0.3 <= gap <= 0.8"]), NormalDist(0.5, 0.13)
    assert found.pass_rate_low < gap.cdf(0.8) - gap.cdf(0.3) < found.pass_rate_high < found.pass_rate_low + 0.003
    spread = found.set_index("output").loc["gap"]
    assert [spread[key] for key in ("nominal", "mean", "std")] == pytest.approx([0.5, 0.5, 0.13], abs=1e-3)
    assert spread["low"] == pytest.approx(gap.inv_cdf(0.025), abs=3e-3)
    assert (spread["driver"], spread["driver_share"]) == ("shaft", pytest.approx(144 / 169, abs=0.01))
    assert list(found.tolerances["parameter"]) == ["shaft", "spacer", "housing"]
    without_shaft = NormalDist(0.5, 0.05)
    assert found.tolerances["pass_rate_if_exact"][0] == pytest.approx(1 - without_shaft.cdf(0.3), abs=1e-4)
    assert list(found.failures["share"]) == [pytest.approx(1 - found.pass_rate)]


def test_two_even_bands_give_a_triangle():
    found = stack(["gap <= 0.6"], {"shaft": 0.1, "spacer": 0.1})
    assert found.pass_rate == pytest.approx(7 / 8, abs=3e-3)
    assert found["std"][0] == pytest.approx(0.1 * math.sqrt(2 / 3), rel=0.01)


@pytest.mark.parametrize(
    ("require", "rate", "most"),
    [
        (["gap <= 0.5"], 0.5, "shaft"),
        (["gap <= 9", "bulk <= 83"], 1.0, "spacer"),  # none fails; bulk is the nearer limit
        (["bulk <= 70"], 0.0, "spacer"),
        (["gap <= 0.5", "pass_rate >= 0.99"], 0.5, "shaft"),  # no single part has a pass rate
    ],
)
def test_the_tolerance_that_matters_most(require, rate, most):
    found = stack(require, samples=20_000)
    assert (found.pass_rate, found.matters_most) == (pytest.approx(rate, abs=0.015), most)


def test_a_design_that_misses_its_pass_rate_is_not_called_feasible():
    assert stack(["gap <= 0.6", "pass_rate >= 0.99"], samples=100).designs["violated"][0] == ["pass_rate >= 0.99"]


@pytest.mark.parametrize(
    ("passed", "count", "interval"),
    [(81, 263, (0.2553, 0.3662)), (15, 148, (0.0624, 0.1605)), (0, 20, (0, 0.1611)), (1, 29, (0.0061, 0.1718))],
)
def test_wilson_intervals_of_newcombe_1998(passed, count, interval):
    assert wilson_interval(passed, count) == pytest.approx(interval, abs=5e-5)


def test_a_rate_is_never_rounded_to_all_or_none():
    assert [percent(share) for share in (0, 1e-6, 0.5, 0.99999, 1)][::2] == ["0 %", "50.0 %", "100 %"]
    assert float(percent(1e-6)[:-2]) > 0
    assert float(percent(0.99999)[:-2]) < 100


def test_an_error_stops_at_the_parameters_limit():
    study = {"model": "dwell", "parameters": {"ratio": 4, "pin_offset": 1.2, "tolerance": 0.01}}
    found = optimizer.tolerance(study | {"goal": {"minimize": "2 * tolerance"}, "tolerances": {"tolerance": 1}})
    assert found["min"][0] == pytest.approx(0, abs=1e-12)
    assert found["max"][0] == pytest.approx(2.02, abs=0.01)


def test_tolerances_added_after_a_run_apply_to_its_best_design_or_a_named_one(tmp_path):
    study = tmp_path / "s.toml"
    text = f'model = "{MODEL}"\n[parameters]\nshaft = [19.9, 20, 20.1]\n'
    text += '[goal]\nminimize = "gap"\nrequire = "gap >= 0.39"\n'
    study.write_text(text + "[tolerances]\nspacer = { sigma = 0.1 }\n")
    assert "Call `mechopt run` first" in cli("tolerance", study, cwd=tmp_path).stderr
    assert not (tmp_path / "results").exists()
    study.write_text(text)
    listed = cli("run", study, "--json", cwd=tmp_path).json["designs"]
    assert "Add [tolerances]" in cli("tolerance", study, cwd=tmp_path).stderr
    study.write_text(text + "[tolerances]\nspacer = { sigma = 0.1 }\n")
    for design, options in ((listed[0], []), (listed[1], ["--trial", listed[1]["trial"]])):
        found = cli("tolerance", study, "--json", *options, cwd=tmp_path).json
        assert found["designs"] == [design]
        assert found["pass_rate"] == pytest.approx(NormalDist(0.39, 0.1).cdf(design["gap"]), abs=5e-3)
    assert "matters most is that of spacer" in cli("tolerance", study, cwd=tmp_path).stdout
    assert optimizer.report(tmp_path / "results/s").path.read_text("utf-8").count("made parts pass. The 95 %") == 2
    assert "holds no trial 99" in cli("tolerance", study, "--trial", 99, cwd=tmp_path).stderr
    study.write_text(study.read_text().replace("0.39", "0.3"))
    assert "another problem" in cli("tolerance", study, cwd=tmp_path).stderr
