import numba
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import optimizer
from kernels.lanes import WIDE, load_wide, store
from kernels.polynomial_exp import decayed, exp_less_one, log_one_plus
from optimizer._input.table import Table
from optimizer._models.batch import evaluate_batch, with_data
from optimizer._models.builtin.cam_run_out import CAM_RUN_OUT
from tests.cams.common import check_whole_range, pictures, run_ready_study


@pytest.mark.parametrize("loss_constant", [0, 1e-13, 0.05, 3.2, 500])
def test_a_shaft_stepped_through_time_stops_where_and_when_predicted(loss_constant):
    given = {"loss_constant": loss_constant, "start_speed": 200, "rotor_inertia": 0.7, "swing": 14, "stroke_angle": 75}
    drag = 2 * loss_constant * 1.471 * (14 / 75) ** 2

    def motion(_, state):  # turns and ω; the torque is a turn's loss over 2π
        return state[1] / (2 * np.pi), -(1.7 + drag * state[1] ** 2) / (2 * np.pi * 0.7)

    def stops(_, state):
        return state[1]

    stops.terminal = True
    run = solve_ivp(motion, (0, 1e4), (0, 200 * np.pi / 30), "DOP853", events=stops, rtol=1e-11, atol=1e-12)
    turns, speed = run.y[0], run.y[1] * 30 / np.pi
    model = with_data(CAM_RUN_OUT, {"run_out": Table({"revolution": turns[:-1], "speed": speed[:-1] + 0.5})})
    values = evaluate_batch(model, given).values
    assert [values[name][0] for name in ("revolutions", "stop_time")] == pytest.approx([turns[-1], run.t[-1]], rel=1e-8)
    assert values["misfit"][0] == pytest.approx(0.5, abs=1e-5)
    predicted, _, recorded = pictures(model, given)[0]["Run-out"].curves
    assert predicted.x[-1] == pytest.approx(turns[-1]) and len(recorded.x) == len(turns) - 1


def test_the_whole_range_of_the_parameters():
    check_whole_range(CAM_RUN_OUT, {"misfit"})


def test_without_a_dynamic_loss_its_share_is_exactly_zero():
    assert optimizer.evaluate("cam_run_out", loss_constant=0).dynamic_share[0] == 0


def test_the_polynomials_match_the_c_library():
    x = np.concatenate([[0], np.logspace(-300, 300, 601), np.linspace(0, 45, 4001)])
    ours = numba.njit(lambda numbers: [(decayed(number), log_one_plus(number)) for number in numbers])(x)
    np.testing.assert_allclose(ours, np.c_[-np.expm1(-x), np.log1p(x)], rtol=1e-15)


def test_the_exponential_of_lanes_matches_the_c_library():
    @numba.njit
    def in_place(numbers):
        for first in range(0, len(numbers), WIDE):
            store(numbers, first, exp_less_one(load_wide(numbers, first)))

    x = -np.concatenate([np.logspace(-300, 300, 20 * WIDE), np.linspace(0, 45, 200 * WIDE)])
    in_place(ours := x.copy())
    np.testing.assert_allclose(ours, np.expm1(x), rtol=1e-15)


@pytest.mark.parametrize(
    "turns", [np.arange(0, 70, 5.0), np.arange(100_000) / 2048, np.array([40, 10, 10, 20, 30, 31.5, 0, 1e6, 3, 6])]
)
def test_the_misfit_of_even_long_and_unordered_records(turns):
    drag, start = 2 * 0.4 * 1.471 * (10 / 90) ** 2, 120 * np.pi / 30
    square = np.maximum((start**2 + 1.7 / drag) * np.exp(-drag * turns) - 1.7 / drag, 0)
    record = Table({"revolution": turns, "speed": np.sqrt(square) * 30 / np.pi + 0.5})
    values = evaluate_batch(with_data(CAM_RUN_OUT, {"run_out": record}), {}).values
    assert values["misfit"][0] == pytest.approx(0.5, abs=1e-9)


def test_the_ready_study_recovers_the_losses_that_made_its_record(tmp_path):
    best = run_ready_study("cam_run_out", tmp_path, evaluations=30_000).iloc[0]
    assert (best.loss_constant, best.constant_loss, best.start_speed) == pytest.approx((0.4, 1.7, 120), rel=0.005)
