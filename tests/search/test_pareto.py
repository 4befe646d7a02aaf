import numpy as np
import pytest

from benchmarks.fronts import DTLZ2, ZDT1, hypervolume
from optimizer import model
from optimizer._search.pareto import ParetoSearch
from tests.search.searching import between, problem_of, search


def test_hypervolume_agrees_with_closed_forms():
    assert hypervolume(ZDT1.even_points(20_000)) == pytest.approx(1.21 - 1 / 3, abs=1e-4)
    assert hypervolume(np.array([[0, 0, 1.0], [0.6, 0.1, 0.1]])) == pytest.approx(1.21 * 0.1 + 0.5 * 0.9)


@pytest.mark.parametrize("front", [ZDT1, DTLZ2], ids=lambda front: front.name)
def test_known_front_is_covered_evenly_with_no_settings(front):
    points = search(front.study()).listed.objectives.T
    nearest = (np.linalg.norm(points[:, None] - points, axis=2) + 9 * np.eye(len(points))).min(axis=1)
    assert len(points) == 1000
    assert hypervolume(points) >= 0.995 * hypervolume(front.even_points(1000))
    assert points.min(axis=0) == pytest.approx(0, abs=1e-6)
    assert points.max(axis=0) == pytest.approx(1, abs=1e-4)
    assert nearest.max() < 2 * np.median(nearest)


@model(outputs=["area"])
def plate(x: float, y: float, z: float = 0.0):
    return x * y


def plate_study(*require, **parameters):
    return {
        "model": plate,
        "parameters": {"x": between(0, 2), "y": between(0, 2)} | parameters,
        "goal": {"maximize": ["x", "y"], "require": list(require)},
    }


@pytest.mark.parametrize("requirement", ["x**2 + y**2 + z**2 <= 1", "x**2 + y**2 + z**2 == 1"])
def test_front_on_a_limit_is_the_quarter_circle(requirement):
    listed = search(plate_study(requirement, z=between(-1, 1))).listed
    assert len(listed) == 1000
    assert np.hypot(listed["x"], listed["y"]) == pytest.approx(1, abs=1e-4)
    assert np.diff(np.sort(np.arctan2(listed["y"], listed["x"]))).max() < 3 * np.pi / 2 / 1000


def test_objectives_that_agree_give_one_design():
    assert search(plate_study()).listed.objectives.T.tolist() == [[2, 2]]


def test_evolution_finds_a_finite_front_whole():
    study = plate_study("x + y <= 2", x=between(0, 2, step=0.01), y=between(0, 2, step=0.01))
    assert len(search(study, method="evolution").listed) == 201


def test_contradiction_lists_the_nearest_designs():
    first = search(plate_study("area >= 5")).listed.records()[0]
    assert (first["violated"], first["area"]) == (["area >= 5"], pytest.approx(4))


def test_resumed_set_stays_at_its_size_and_gets_no_worse():
    problem = problem_of(DTLZ2.study(evaluations=40_000))
    first = search(problem)
    second = search(problem, after=first)
    assert first.evaluations == second.evaluations == 40_000
    assert len(first.listed) == len(second.listed) == 1000
    assert hypervolume(second.listed.objectives.T) >= hypervolume(first.listed.objectives.T)


@pytest.mark.parametrize("budget", [{}, {"evaluations": 10**6}, {"seconds": 5}])
def test_front_is_probed_for_better_branches_under_any_budget(monkeypatch, budget):
    class Probed(BaseException):
        pass

    def probe(*_):
        raise Probed

    monkeypatch.setattr(ParetoSearch, "_probe_job", probe)
    with pytest.raises(Probed):
        search(ZDT1.study(**budget))


def test_same_set_on_any_number_of_threads(monkeypatch):
    problem, tables = problem_of(ZDT1.study(evaluations=900_000)), []
    for threads in (1, 3):
        monkeypatch.setenv("MECHOPT_THREADS", str(threads))
        tables.append(search(problem).kept.table)
    np.testing.assert_array_equal(*tables)
