import shutil

import numpy as np
import pytest

import optimizer
from optimizer._analysis.choice import knee
from tests.helpers import cli


def line(text, start):
    return next(line for line in text.splitlines() if line.strip().startswith(start))


def test_designs_come_in_the_order_given_and_a_bare_folder_means_its_best(beams, dwells):
    found = cli("compare", f"{beams}:48", beams, f"{dwells}:3", f"{beams}:0", "--json").json
    assert [design["trial"] for design in found["designs"]] == [48, 9, 3, 0]
    assert [design.get("mass") for design in found["designs"]] == [50, 5, None, 2]
    assert found["designs"][3]["violated"] == ["stress <= 60"]
    assert found["margins"][0]["stress <= 60"] == pytest.approx((12 - 60) / 60)


def test_the_table_has_differences_marks_and_room(beams):
    text = cli("compare", f"{beams}:8", f"{beams}:48").stdout
    assert line(text, "mass").split() == ["mass", "10", "*", "50", "(+40,", "+400.0", "%)"]
    assert line(text, "stress ").split() == ["stress", "60", "12", "(-48)", "*"]
    assert line(text, "stress <=").split()[3:] == ["0", "%", "80", "%", "*"]
    assert "*" not in line(text, "width")


def test_an_infeasible_design_is_never_marked_best(beams):
    text = cli("compare", f"{beams}:0", f"{beams}:48", f"{beams}:8").stdout
    assert line(text, "mass").split()[1:3] == ["2", "50"]
    assert line(text, "mass").endswith("*")
    assert "trial 0 violates: stress <= 60" in text


def test_units_are_shown(dwells):
    assert "wobble (°)" in cli("compare", dwells, "--top", 2).stdout


def test_a_pareto_set_offers_its_knee_then_its_extremes(front):
    found = optimizer.compare(front, top=3)
    assert list(found["height"]) == pytest.approx([3, 1, 9])
    assert list(found.sources["chosen"]) == ["knee", "least mass", "least 1 / max(mass, 0)"]
    assert list(found.side_by_side.loc["objectives", "mass"])[1:] == pytest.approx([3, 1, 9])
    assert found.figure.data[1].x[-1] == pytest.approx(200)


@pytest.mark.parametrize("weights", ["1,4", "mass=1, 1/max(mass, 0)=4", [0.2, 0.8], {"mass": 1, "1/max(mass,0)": 4}])
def test_weights_rank_the_front(front, weights):
    # (h - 1)/8 + 4·(9/h - 1)/8 is least at h = 6.
    found = optimizer.compare(front, weights=weights)
    assert found["height"][0] == pytest.approx(6)
    assert found.sources["score"][0] == pytest.approx((5 / 8 + 4 / 16) / 5)
    assert len(found) == 3 and found.sources["score"].is_monotonic_increasing


@pytest.mark.parametrize("power", [1, 2])
def test_a_straight_or_hollow_front_has_its_middle_for_a_knee(power):
    angle = np.linspace(0, np.pi / 2, 101)
    assert knee(np.array([np.cos(angle), np.sin(angle)]) ** (2 / power)) == 50


def test_a_folder_whose_name_ends_like_a_trial(beams, tmp_path):
    folder = shutil.copytree(beams, tmp_path / "run 12:30")
    assert list(optimizer.compare(folder, f"{folder}:30")["trial"]) == [9, 30]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["{front}:81"], "holds no trial 81"),
        (["{front}:best"], "'best' is no trial number"),
        (["{front}/absent"], "no such folder"),
        (["{front}", "--weights", "1"], "there are 1, for 2 objectives"),
        (["{front}", "--weights", "1,x"], "not all are numbers"),
        (["{front}", "--weights", "1,nan"], "must be finite"),
        (["{front}", "--weights", "0,0"], "not all 0"),
        (["{front}", "--weights", "mas=1"], "Did you mean mass"),
        (["{front}", "{beams}", "--weights", "1,1"], "its objectives are not those"),
    ],
)
def test_bad_input_is_refused(front, beams, arguments, message):
    outcome = cli("compare", *(argument.format(front=front, beams=beams) for argument in arguments))
    assert outcome.status == 2 and message in outcome.stderr
