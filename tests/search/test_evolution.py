import math
from typing import Literal

import numpy as np
import pytest

from benchmarks.problems import CLASSICS, OTHERS
from optimizer import model
from optimizer._search.engine import Engine
from tests.search.searching import between, problem_of, search

SPRING = CLASSICS[1]


@pytest.mark.parametrize("published", CLASSICS, ids=lambda published: published.name)
def test_classic_reaches_its_best_value_on_every_seed_with_no_settings(published):
    problem = problem_of(published.study())
    for seed in range(1 if all(published.whole) else 20):  # an enumeration takes no seed
        listed = search(problem, seed=seed).listed
        assert listed.feasible[0]
        assert listed["cost"][0] == pytest.approx(published.best, rel=1e-5, abs=0)
        plain = published.function(*(listed[name][0] for name in published.variables))
        assert max(plain[1:], default=0) <= 0


@pytest.mark.parametrize("published", OTHERS, ids=lambda published: published.name)
def test_published_value_is_reached_and_not_beaten(published):
    found = search(published.study(target=published.target))
    assert found.listed["cost"][0] == pytest.approx(published.best, rel=1e-5)


@model(outputs=["cost", "root"])
def bowl(x: float, y: float, steps: int = 0, kind: Literal["plain", "deep", "raised"] = "plain"):
    floor = 0.0 if kind == "plain" else (-1.0 if kind == "deep" else 1.0)
    return (x - 1) ** 2 + (y - 2) ** 2 + math.log((1 + steps) / 38) ** 2 + floor, math.sqrt(x + 4)


def bowl_study(*require, **parameters):
    return {
        "model": bowl,
        "parameters": {"x": between(-3, 3), "y": between(-3, 3), "steps": 37, **parameters},
        "goal": {"minimize": "cost", "require": list(require)},
    }


def test_equality_gives_the_nearest_point_of_a_circle():
    first = search(bowl_study("x**2 + y**2 == 1")).listed
    assert (first["x"][0], first["y"][0]) == pytest.approx((1 / math.sqrt(5), 2 / math.sqrt(5)), abs=1e-4)
    assert first["x"][0] ** 2 + first["y"][0] ** 2 == pytest.approx(1, rel=1e-9)


def test_reals_whole_numbers_steps_and_choices_together():
    ranges = {"y": between(0, 3, step=0.3), "steps": between(1, 10**6, log=True), "kind": ["raised", "deep", "plain"]}
    first = search(bowl_study("x <= 0.5", **ranges)).listed.records()[0]
    assert (first["y"], first["steps"], first["kind"]) == (2.1, 37, "deep")
    assert 0.5 - 1e-8 < first["x"] <= 0.5


def test_nan_never_wins():
    study = bowl_study(x=between(-10, 3)) | {"goal": {"minimize": "x"}}
    assert search(study).listed["x"][0] == pytest.approx(-4, abs=1e-6)


def test_maximize_and_its_target():
    study = bowl_study() | {"goal": {"maximize": "10 - cost"}}
    early, whole = search(study, target=9.5), search(study)
    assert early.listed.objectives[0, 0] >= 9.5
    assert early.evaluations < whole.evaluations / 100
    assert whole.listed.objectives[0, 0] == pytest.approx(10)
    assert search(study, after=early, target=9.5).evaluations == 0


@pytest.mark.parametrize("budget", [1, 7, 100, 12_345, 300_000])
def test_budget_is_used_exactly(budget):
    found = search(bowl_study(), evaluations=budget)
    assert found.evaluations == budget
    assert len(found.kept) >= 1
    assert not found.complete


def test_listed_designs_are_no_near_copies():
    listed = search(SPRING.study()).listed
    points = np.array([listed[name] / (b - a) for name, (a, b) in zip(SPRING.variables, SPRING.bounds, strict=True)]).T
    gaps = np.abs(points[:, None] - points).max(axis=2)[np.triu_indices(len(points), 1)]
    assert len(listed) == 10
    assert gaps.min() >= 0.00999
    assert (np.diff(listed["cost"]) >= 0).all()


@pytest.mark.parametrize("settings", [{}, {"evaluations": 700_001}, {"target": OTHERS[1].target}])
def test_same_designs_on_any_number_of_threads(monkeypatch, settings):
    problem, results = problem_of((OTHERS[1] if "target" in settings else SPRING).study()), []
    for threads in (1, 2, 5):
        monkeypatch.setenv("MECHOPT_THREADS", str(threads))
        results.append(search(problem, seed=3, **settings))
    for other in results[1:]:
        assert other.evaluations == results[0].evaluations
        np.testing.assert_array_equal(other.kept.table, results[0].kept.table)


def test_same_designs_however_slow_the_model_seems(monkeypatch):
    problem = problem_of(SPRING.study(evaluations=5000))
    quick = search(problem)
    monkeypatch.setattr(Engine, "_probe", lambda _: 0.02)
    np.testing.assert_array_equal(search(problem).kept.table, quick.kept.table)


def test_resumed_search_neither_repeats_itself_nor_loses_its_best():
    problem = problem_of(OTHERS[1].study(evaluations=3000))
    first = search(problem)
    second = search(problem, after=first)
    assert len(second.kept) > len(first.kept) + 10
    assert second.listed["cost"][0] <= first.listed["cost"][0]


def test_contradiction_lists_the_nearest_designs():
    listed = search(bowl_study("x >= 5", "y <= 1")).listed
    assert not listed.feasible.any()
    assert listed.records()[0]["violated"] == ["x >= 5"]
    assert listed["x"][0] == pytest.approx(3, abs=1e-3)


def test_search_with_tolerances_backs_off_by_the_normal_quantile():
    study = bowl_study("x <= 0", "pass_rate >= 0.9", y=2) | {"tolerances": {"x": {"sigma": 0.1}}}
    first = search(study).listed.records()[0]
    assert -0.135 < first["x"] <= -0.1 * 1.28155  # the 90 % quantile, and a little caution
    assert first["pass_rate"] == pytest.approx(0.5 * math.erfc(first["x"] / 0.1 / math.sqrt(2)), abs=1e-4)
