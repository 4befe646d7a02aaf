import numpy as np
import optuna
import pytest

import optimizer
from optimizer._search.sampler import BurstSampler
from optimizer._study.spec import OPTUNA_METHODS
from tests.search.searching import between, problem_of, search

# At ratio 4 the dwell lasts half the cycle when the pin's offset is 3(√2 − 1).
HALF_CYCLE = 3 * (np.sqrt(2) - 1)
STUDY = {
    "model": "dwell",
    "parameters": {"pin_offset": between(1, 3.5), "tolerance": between(0.5, 2, step=0.1)},
    "goal": {"minimize": "wobble", "require": ["dwell_fraction >= 0.5"]},
}


@pytest.mark.parametrize("method", OPTUNA_METHODS)
def test_optunas_sampler_searches_repeatably_and_resumes(method):
    problem = problem_of(STUDY)
    first, twin = (search(problem, method=method, evaluations=60) for _ in range(2))
    second = search(problem, after=first, method=method, evaluations=20)
    np.testing.assert_array_equal(first.kept.table, twin.kept.table)
    assert (first.evaluations, second.evaluations, first.method) == (60, 20, method)
    assert len(second.kept) > len(first.kept)
    assert HALF_CYCLE <= second.listed["pin_offset"][0] < HALF_CYCLE + 0.25
    assert set(second.kept["tolerance"]) <= {n / 10 for n in range(5, 21)}


def test_burst_sampler_serves_optunas_own_loop():
    def objective(trial):
        given = {"pin_offset": trial.suggest_float("pin_offset", 1, 3.5)}
        design = optimizer.evaluate("dwell", tolerance=trial.suggest_float("tolerance", 0.5, 2, step=0.1), **given)
        return design["wobble"].iloc[0]

    study = optuna.create_study(sampler=BurstSampler(problem_of(STUDY)))
    study.optimize(objective, n_trials=3)
    assert study.trials[0].params["pin_offset"] == pytest.approx(HALF_CYCLE, abs=1e-8)
    assert len({tuple(trial.params.values()) for trial in study.trials}) == 3
