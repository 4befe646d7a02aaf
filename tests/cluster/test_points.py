import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.stats import qmc

from optimizer import InputError, model
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._sweep import samples
from optimizer._sweep.parts import MOST_POINTS_IN_PART, evaluate_points, part_size
from optimizer._sweep.points import Points

REAL = {"min": 0, "max": 1}


@model(outputs=["total"])
def box(a: float = 0.0, b: float = 0.0, c: float = 0.0, n: int = 1):
    return a + b + c + n


def study_of(parameters, **sweep):
    return load_study({"model": box, "parameters": parameters, "sweep": sweep})


def test_a_grid_takes_every_step_entry_and_whole_number_and_both_ends():
    stepped, whole = {"min": 0.1, "max": 0.3, "step": 0.1}, {"min": 1, "max": 50, "log": True}
    study = study_of({"a": stepped, "b": [5, 2], "c": {"min": 1, "max": 100, "log": True}, "n": whole}, points=1000)
    points = Points(study)
    designs = evaluate_points(Problem(study, planned=False), points, np.arange(points.count))
    expected = list(itertools.product([0.1, 0.2, 0.3], [5, 2], [1, 10, 100], range(1, 51)))
    np.testing.assert_allclose(designs.table[:4].T, expected, rtol=1e-14)


@pytest.mark.parametrize(("asked", "made"), [(1000, 1000), (999, 729), (10**9, 10**9), (3, 8)])
def test_a_grid_stays_within_its_points_if_it_can(asked, made, capsys):
    assert Points(study_of(dict.fromkeys("abc", REAL), points=asked)).count == made
    assert ("The grid has" in capsys.readouterr().err) == (made > asked)


def test_too_many_points_are_refused():
    with pytest.raises(InputError, match=r"sweep\.points: the sweep has about 1e27 points"):
        Points(study_of({name: {**REAL, "step": 1e-9} for name in "abc"}))


def test_sobol_points_are_scipys():
    tables = samples.sobol_tables(samples.sobol_directions(7, 4096))
    ours = samples.sobol_points(np.arange(4096, dtype=np.uint64), np.zeros((7, 1), np.uint64), tables)
    np.testing.assert_array_equal(ours.T, qmc.Sobol(7, scramble=False).random(4096))


def test_sobol_points_stay_balanced_far_into_a_sweep():
    points = Points(study_of(dict.fromkeys("abc", REAL), method="sobol", points=10**12, seed=4))
    unit = points.unit(2**39 + np.arange(256))
    assert (np.sort(np.floor(unit * 256), axis=1) == np.arange(256)).all()


@given(st.integers(1, 3000), st.integers(0, 2**63 - 1))
def test_a_latin_hypercube_has_one_point_in_every_stratum(count, seed):
    unit = samples.latin_points(np.arange(count, dtype=np.uint64), samples.keys(seed, 3), count)
    assert (np.sort(np.floor(unit * count), axis=1) == np.arange(count)).all()


@pytest.mark.parametrize("method", ["sobol", "lhs", "random"])
def test_samples_are_even_unrelated_and_depend_on_number_and_seed_alone(method):
    def unit(numbers, seed=0):
        return Points(study_of(dict.fromkeys("abc", REAL), method=method, points=20_000, seed=seed)).unit(numbers)

    whole = unit(np.arange(20_000))
    for first, second in itertools.combinations(whole, 2):
        assert stats.chisquare(np.histogram2d(first, second, 20, [(0, 1)] * 2)[0].ravel()).pvalue > 1e-3
    np.testing.assert_array_equal(unit(np.array([19_999, 5, 1234])), whole[:, [19_999, 5, 1234]])
    assert (unit(np.arange(100), seed=1) != whole[:, :100]).all()


@given(st.integers(1, 10**12), st.floats(1e-9, 10), st.booleans())
def test_parts_are_bounded_and_many_enough_to_share(points, cost, guessed):
    size = part_size(points, cost, guessed)
    assert 1 <= size <= MOST_POINTS_IN_PART
    assert size * cost <= 300 + cost
    assert -(-points // size) >= min(points, 32)
