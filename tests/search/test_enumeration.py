import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from optimizer import InputError, model
from optimizer._study.ranking import best
from tests.search.searching import between, problem_of, search

RANGES = {"a": range(3, 40), "b": range(5, 45), "c": range(-20, 21), "d": (7, 2, 5)}


def plain(a, b, c, d):
    return (a * b + 3 * c) % 101 + d, abs(a - 2 * b) + c * c


@model(outputs=["first", "second"])
def scrambled(a: int, b: int, c: int, d: int):
    return (a * b + 3 * c) % 101 + d, abs(a - 2 * b) + c * c


def study(**goal):
    parameters = {name: between(values[0], values[-1]) for name, values in RANGES.items()} | {"d": list(RANGES["d"])}
    return {"model": scrambled, "parameters": parameters, "goal": goal}


def points(designs):
    return list(zip(*(designs[name].astype(int).tolist() for name in RANGES), strict=True))


def everything(holds=lambda a, b, c, d: True):
    return [point for point in itertools.product(*RANGES.values()) if holds(*point)]


@pytest.mark.parametrize(
    ("requirement", "holds"),
    [
        ("abs(a / b - 0.62) <= 0.02", lambda a, b, c, d: abs(Fraction(a, b) - Fraction("0.62")) <= Fraction("0.02")),
        ("0.6 < a / b < 0.64", lambda a, b, c, d: Fraction("0.6") < Fraction(a, b) < Fraction("0.64")),
        ("a * c == b * d", lambda a, b, c, d: a * c == b * d),
        ("b / c >= 9", lambda a, b, c, d: c != 0 and Fraction(b, c) >= 9),
        ("(a - 20)**2 + c**2 <= d**2", lambda a, b, c, d: (a - 20) ** 2 + c**2 <= d**2),
        ("c**3 + max(a, b) < -4000", lambda a, b, c, d: c**3 + max(a, b) < -4000),
        ("sqrt(c) + log(a) >= 7", lambda a, b, c, d: c >= 0 and math.sqrt(c) + math.log(a) >= 7),
        ("sin(a) * b > 30 + d", lambda a, b, c, d: math.sin(a) * b > 30 + d),
        ("floor(b / a) * a == b != 12", lambda a, b, c, d: b % a == 0 and b != 12),
        ("(a > 30) + (b > 40) + (c > 15) >= 2", lambda a, b, c, d: (a > 30) + (b > 40) + (c > 15) >= 2),
    ],
)
def test_pruned_list_equals_a_plain_enumeration(requirement, holds):
    found = search(study(require=[requirement]))
    assert points(found.listed) == everything(holds)
    assert found.complete
    assert found.evaluations < len(everything()) / 2


def test_best_designs_and_their_ties_are_those_of_a_plain_sort():
    found = search(study(minimize="first", require=["second <= 150"]))
    expected = sorted(everything(lambda *point: plain(*point)[1] <= 150), key=lambda point: plain(*point)[0])
    assert (found.method, found.complete, found.evaluations) == ("exhaustive", True, len(everything()))
    assert points(best(found.kept, 500)) == expected[:500]


def test_finite_pareto_set_is_whole_with_its_ties():
    found = search(study(minimize="second", maximize="first"))
    values = {point: (plain(*point)[1], -plain(*point)[0]) for point in everything()}
    front = []
    for pair in sorted(set(values.values())):
        front += [pair] if not front or pair[1] < front[-1][1] else []
    assert set(points(found.listed)) == {point for point, pair in values.items() if pair in front}


@pytest.mark.parametrize("threads", [1, 3])
def test_budgeted_calls_go_on_where_the_last_one_ended(monkeypatch, threads):
    monkeypatch.setenv("MECHOPT_THREADS", str(threads))
    problem, found, calls = problem_of(study(require=["a > 2 * b", "first <= 9"])), None, []
    while not (found and found.complete):
        found = search(problem, after=found, evaluations=5_000)
        calls.append(found.evaluations)
    assert len(calls) > 2
    assert set(calls[:-1]) == {5_000}
    assert points(found.kept.take(found.kept.feasible)) == everything(lambda *p: p[0] > 2 * p[1] and plain(*p)[0] <= 9)
    again = search(problem, after=found)
    assert (again.evaluations, again.complete, len(again.kept)) == (0, True, len(found.kept))


def test_auto_evolves_when_the_budget_cannot_cover_the_space():
    found = search(study(minimize="second"), evaluations=2_000)
    assert (found.method, found.complete, found.listed["second"][0]) == ("evolution", False, 0)


@pytest.mark.parametrize("goal", [{}, {"minimize": "first"}])
def test_nearest_designs_are_found_though_bounds_rule_out_all(goal):
    found = search(study(require=["a + b >= 100"], **goal))
    assert found.complete
    assert points(found.listed)[0][:2] == (39, 44)
    assert found.listed.records()[0]["violated"] == ["a + b >= 100"]


def test_decimal_steps_give_the_numbers_as_written():
    found = search(
        {
            "model": "dwell",
            "parameters": {"pin_offset": between(0.1, 0.75, step=0.1)},
            "goal": {"require": ["ratio > 0"]},
        }
    )
    assert found.listed["pin_offset"].tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]


def test_study_with_nothing_to_vary_is_one_proven_design():
    found = search({"model": "dwell", "goal": {"minimize": "wobble"}})
    assert (found.evaluations, found.complete, len(found.listed)) == (1, True, 1)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"goal": {}}, "goal"),
        ({"goal": {"require": ["wobble < 1"]}}, "parameters.pin_offset"),
        ({"search": {"method": "exhaustive"}}, "parameters.pin_offset"),
        ({"goal": {"require": ["wobble < 1"]}, "search": {"method": "tpe"}}, "search.method"),
        ({"goal": {"minimize": ["wobble", "peak_speed"]}, "search": {"method": "cmaes"}}, "search.method"),
    ],
)
def test_study_that_its_method_cannot_take_is_refused(changes, key):
    with pytest.raises(InputError) as refusal:
        search(
            {"model": "dwell", "parameters": {"pin_offset": between(1, 2)}, "goal": {"minimize": "wobble"}} | changes
        )
    assert refusal.value.key == key


def test_same_designs_on_any_number_of_threads(monkeypatch):
    problem, tables = problem_of(study(minimize="first", require=["second <= 300"])), []
    for threads in (1, 4):
        monkeypatch.setenv("MECHOPT_THREADS", str(threads))
        tables.append(search(problem).kept.table)
    np.testing.assert_array_equal(*tables)
