import numpy as np
import pandas as pd
import pytest

from kernels.hoist.duty import LOG
from optimizer._input.table import Table
from optimizer._models.batch import evaluate_batch, with_data
from optimizer._models.builtin.hoist import HOIST
from tests.cams.common import check_reference_case, check_whole_range, pictures, reference_cases, run_ready_study
from tests.helpers import ROOT, STUDIES, cli

DEFAULTS = {parameter.name: parameter.default for parameter in HOIST.parameters}
READY_DUTY = pd.read_csv(STUDIES / "hoist_duty.csv").to_numpy(float).T


def bound(duration, load, speed):
    columns = {"duration": duration, "load": load, "speed": speed}
    return with_data(HOIST, {"duty": Table({name: np.array(column, float) for name, column in columns.items()})})


def one(duty, **given):
    values, margins = evaluate_batch(bound(*duty), given)
    return {name: column[0] for name, column in (values | margins).items()}


def row_by_row(duty, d):
    """Follow the power from the hook back to the pump, in SI units."""
    _, load, speed = duty
    falls, drum, swept = np.arange(1, d["falls"] + 1), d["drum_diameter"] / 2000, d["displacement"] * 1e-6 / (2 * np.pi)
    lifts, runs, sheave = speed > 0, speed != 0, d["sheave_efficiency"]
    pull = runs * (load + d["hook_mass"]) * 9.81 / np.where(lifts, (sheave**falls).sum(), (sheave**-falls).sum())
    omega = abs(speed) / 60 * d["falls"] / drum * d["gear_ratio"]
    torque = pull * drum / d["gear_ratio"] * np.where(lifts, 1 / d["gear_efficiency"], -d["gear_efficiency"])
    flow = swept * omega / d["volumetric_efficiency"]
    working = np.where(lifts, torque / swept / d["motor_efficiency"], runs * d["lowering_pressure"] * 1e6)
    pressure = working + d["line_loss"] * 1e6 * (flow * 600) ** 2
    power = np.where(runs, pressure * flow / d["pump_efficiency"], d["idle_heat"])
    return pull, pressure / 1e6, flow * 6e4, omega * 30 / np.pi, power, power - torque * omega


def plainly(duty, d):
    duration, load, speed = duty
    pull, pressure, flow, motor_speed, power, heat = row_by_row(duty, d)
    running, cooling = duration * (speed != 0), d["cooler"] + d["tank_cooling"]
    found = {"line_pull": pull.max(), "pressure": pressure.max(), "flow": flow.max(), "motor_speed": motor_speed.max()}
    for name, values in (("load", load), ("speed", abs(speed)), ("pressure", pressure)):
        found[f"{name}_mean"] = mean = np.average(values, weights=running)
        found[f"{name}_std"] = np.sqrt(np.average((values - mean) ** 2, weights=running))
        order = np.argsort(values)
        found[f"{name}_p95"] = values[order][np.argmax(running[order].cumsum() >= (0.95 - 1e-13) * running.sum())]
    # Each row's heat fades over the rest of the pass, and then over every later pass.
    ends = duration.cumsum() * cooling / (1900 * d["oil_mass"])
    since = (ends[:, None] - ends) % ends[-1] + ends[-1] * (ends[:, None] - ends == ends[-1])
    rises = np.exp(-since) @ (heat / cooling * -np.expm1(-np.diff(ends, prepend=0))) / -np.expm1(-ends[-1])
    return found | {
        "mean_power": np.average(power, weights=duration),
        "steady_temperature": d["ambient"] + np.average(heat, weights=duration) / cooling,
        "peak_temperature": d["ambient"] + rises.max(),
        "least_temperature": d["ambient"] + rises.min(),
        "spectrum_factor": np.average((pull / d["rated_pull"]) ** 3, weights=running),
    }


def random_duty(rng, rows, kind):
    duration, load, speed = rng.uniform(0.5, 200, rows), rng.uniform(0, 9000, rows), rng.uniform(-15, 15, rows)
    if kind == "logger":  # even rows and few levels, so that percentiles fall on ties
        duration, load, speed = np.full(rows, 0.1), load.round(-3), np.ceil(speed / 5) * 5
    elif kind == "constant power":  # no row beats another in both load and speed
        speed = 3e4 / (load + 2000)
    elif kind == "lowering":
        speed = -abs(speed)
    elif kind == "steady":
        load, speed = np.full(rows, 1234.5), np.full(rows, 7.7)
    speed[1::4] = 0
    speed[0] = speed[0] or 5
    return duration, load, speed


@reference_cases("hoist")
def test_reference_case(case, tmp_path):
    check_reference_case(case, tmp_path)


@pytest.mark.parametrize("kind", ["mixed", "logger", "constant power", "lowering", "steady"])
def test_random_logs_match_the_plain_sums(kind):
    rng = np.random.default_rng(0)
    for rows in (1, 2, 7, 27, 80, 600) * 3:
        duty = random_duty(rng, rows, kind)
        given = {
            name: DEFAULTS[name] * 10 ** rng.uniform(-1.5, 1)
            for name in (
                "gear_ratio",
                "displacement",
                "cooler",
                "oil_mass",
                "hook_mass",
                "line_loss",
                "lowering_pressure",
            )
        } | {"falls": rng.integers(1, 13), "sheave_efficiency": rng.uniform(0.9, 1)}
        ours, expected = one(duty, **given), plainly(duty, DEFAULTS | given)
        assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("oil_mass", [2, 30, 5000])
def test_the_oils_heat_balance_closes(oil_mass):
    design = one(READY_DUTY, oil_mass=oil_mass)
    curve = pictures(bound(*READY_DUTY), {"oil_mass": oil_mass})[0]["Oil temperature over the duty"].curves[0]
    seconds, temperature = curve.x * 60, curve.y
    shed = np.concatenate([[0], (np.diff(seconds) * 160 * ((temperature[1:] + temperature[:-1]) / 2 - 25)).cumsum()])
    heat = row_by_row(READY_DUTY, DEFAULTS)[-1] * READY_DUTY[0]
    taken = np.interp(seconds, np.append(0, READY_DUTY[0].cumsum()), np.append(0, heat.cumsum()))
    assert 1900 * oil_mass * (temperature - temperature[0]) + shed == pytest.approx(taken, abs=1e-4 * taken[-1])
    assert temperature[-1] == pytest.approx(temperature[0], abs=1e-9)
    assert (temperature.min(), temperature.max()) == pytest.approx(
        (design["least_temperature"], design["peak_temperature"])
    )


@pytest.mark.parametrize(
    ("spectrum", "hours", "group"),
    [(0.1, 0, 1), (0.125, 1600, 2), (0.1251, 1600, 3), (0.25, 1601, 4), (0.5, 6300, 6), (0.6, 12500, 8), (0.1, 1e6, 9)],
)
def test_groups_at_the_limits_of_their_classes(spectrum, hours, group):
    given = {"falls": 1, "sheave_efficiency": 1, "hook_mass": 0, "rated_pull": 9810 / np.cbrt(spectrum), "hours": hours}
    design = one(([60], [1000], [5]), **given)
    assert (design["group"], design["classified"] > 0) == (group, group > 8)


def test_exactly_five_percent_of_the_time_may_lie_above_the_percentile():
    design = one(([0.1] * 20, np.arange(1, 21) * 100, np.arange(1, 21)))
    assert (design["load_p95"], design["speed_p95"]) == (1900, 19)


def test_no_cooling_at_all_is_infeasible_by_name():
    design = one(READY_DUTY, cooler=0, tank_cooling=0)
    assert design["sheds_heat"] > 0 and not np.isfinite(design["peak_temperature"])


def test_the_whole_range_of_the_parameters():
    check_whole_range(bound(*READY_DUTY), {"rope_safety"})


@pytest.mark.parametrize(
    ("rows", "words"), [("60,100,5\n-3,100,5", ("row 3", "duration")), ("60,100,0\n30,0,0", ("speed", "never runs"))]
)
def test_a_bad_log_is_refused_with_its_place(rows, words, tmp_path):
    (tmp_path / "log.csv").write_text(f"duration,load,speed\n{rows}\n")
    outcome = cli("eval", "hoist", "--data", "duty=log.csv", cwd=tmp_path)
    assert outcome.status == 2 and all(word in outcome.stderr for word in ("log.csv", *words))


def test_a_long_log_has_small_pictures_that_keep_its_peaks():
    duty = np.tile(READY_DUTY, 20_000)
    duty[1, 160_000] = 9500
    model = bound(*duty)
    drawn, remarks = pictures(model, {})
    assert model.kernel.constants[LOG.leaders] < 10
    assert sum(len(curve.x) for chart in drawn.values() for curve in chart.curves) < 6000
    assert drawn["Load over the duty"].curves[0].y.max() == 9500
    assert drawn["Oil temperature over the duty"].curves[0].y.max() == pytest.approx(one(duty)["peak_temperature"])
    assert drawn["Load: distribution"].curves[0].y[0] == pytest.approx(100 * 70 / 355)
    for text in (remarks, (ROOT / "docs/models/hoist.md").read_text(encoding="utf-8")):
        assert "does not replace an inspection" in " ".join(text.split())


def test_the_ready_study_finds_drives_that_stay_cool(tmp_path):
    designs = run_ready_study("hoist", tmp_path, evaluations=20_000)
    assert len(designs) > 1
    for _, design in designs.iloc[:: len(designs) // 5 + 1].iterrows():
        assert plainly(READY_DUTY, design)["peak_temperature"] <= 65 + 1e-6
