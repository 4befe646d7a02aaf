import math
from pathlib import Path

import numpy as np
import pytest

import optimizer
from tests.helpers import cli

MODEL = f"{Path(__file__).with_name('models.py').as_posix()}:ishigami"
CIRCLE = {"min": -math.pi, "max": math.pi}
ISHIGAMI = {"model": MODEL, "parameters": {"x1": CIRCLE, "x2": CIRCLE, "x3": CIRCLE}}
# Ishigami and Homma (1990), with a = 7 and b = 0.1: the partial variances.
V1, V2, V13 = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 8 * 0.01 * math.pi**8 / 225
FIRST = np.array([V1, V2, 0]) / (V1 + V2 + V13)
TOTAL = np.array([V1 + V13, V2, V13]) / (V1 + V2 + V13)


def test_ishigami_agrees_with_its_closed_form():
    found = optimizer.sensitivity(ISHIGAMI, outputs="y")
    assert list(found["parameter"]) == ["x1", "x2", "x3"]
    assert list(found["first"]) == pytest.approx(FIRST, abs=2e-3)
    assert list(found["total"]) == pytest.approx(TOTAL, abs=2e-3)
    assert (found["first_high"] - found["first_low"]).max() < 0.01
    assert list(found.figure.data[1].x) == list(found.sort_values("total")["first"])


def test_intervals_hold_the_true_indices():
    held = []
    for seed in range(8):
        found = optimizer.sensitivity(ISHIGAMI, seed=seed, outputs="y", samples=1024)
        held += [*(found["first_low"] <= FIRST) & (found["first_high"] >= FIRST)]
        held += [*(found["total_low"] <= TOTAL) & (found["total_high"] >= TOTAL)]
    assert np.mean(held) >= 0.85


def test_whole_numbers_and_choices_count_like_reals():
    parameters = {"x1": 0, "x2": 0, "x3": 0, "count": {"min": 1, "max": 6}, "grade": ["a", "b", "c"]}
    found = optimizer.sensitivity({"model": MODEL, "parameters": parameters})
    die, grade = 35 / 12, 9 * (1 / 3) * (2 / 3)
    assert list(found["first"]) == pytest.approx(np.array([die, grade]) / (die + grade), abs=2e-3)
    assert found.constant == ["fixed"]


def test_a_missing_output_is_its_mean_and_that_is_said():
    # With the mean, 0, in the gaps, gappy = x2·[x1 > 0]: half its variance is x2's own, and half is shared with x1.
    found = optimizer.sensitivity(ISHIGAMI, outputs=["gappy", "feasible"])
    assert list(found["first"]) == pytest.approx([0, 0.5, 0, 1, 0, 0], abs=5e-3)
    assert list(found["total"]) == pytest.approx([0.5, 1, 0, 1, 0, 0], abs=5e-3)
    assert found.feasible_share == found["null_share"][0] == 0.5
    assert "50 % of the points were feasible" in found.treatment
    assert "mean stands in" in found.treatment


def test_an_objective_that_is_an_expression_gets_indices():
    found = optimizer.sensitivity(ISHIGAMI | {"goal": {"minimize": "x1 + 2 * x2"}}, outputs="x1 + 2 * x2")
    assert list(found["total"]) == pytest.approx([0.2, 0.8, 0], abs=1e-3)


def test_threads_do_not_change_the_answer(monkeypatch):
    answers = []
    for threads in "13":
        monkeypatch.setenv("MECHOPT_THREADS", threads)
        answers.append(optimizer.sensitivity(ISHIGAMI, samples=256).to_dict())
    assert answers[0] == answers[1]


def test_the_command_saves_its_result_and_keeps_other_studies_out(tmp_path):
    study = tmp_path / "s.toml"
    study.write_text(f'model = "{MODEL}"\n[parameters]\nx1 = 1\nx2 = {{ min = 0, max = 1 }}\nx3 = 1\n')
    first = cli("sensitivity", study, "--json", cwd=tmp_path).json["indices"][0]
    assert (first["output"], first["parameter"], first["total"]) == ("y", "x2", pytest.approx(1, abs=1e-3))
    assert "Every point of the sample was feasible" in optimizer.report(tmp_path / "results/s").path.read_text("utf-8")
    study.write_text(study.read_text().replace("max = 1", "max = 2"))
    refused = cli("sensitivity", study, cwd=tmp_path)
    assert refused.status == 2 and "parameters.x2" in refused.stderr
    assert "These do not vary: fixed" in cli("sensitivity", study, "--fresh", cwd=tmp_path).stdout
    assert (tmp_path / "results/s/earlier/1/analyses/sensitivity.json").exists()


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (ISHIGAMI | {"parameters": {"x1": 0, "x2": 0, "x3": 0}}, {}, "nothing varies"),
        (ISHIGAMI, {"outputs": "gapy"}, "Did you mean gappy"),
        (ISHIGAMI, {"samples": 0}, "samples: give a whole number"),
    ],
)
def test_bad_input_is_refused(study, options, message):
    with pytest.raises(optimizer.InputError, match=message):
        optimizer.sensitivity(study, **options)
