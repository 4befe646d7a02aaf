import ezdxf
import numpy as np
import pandas as pd
import pytest
import shapely

import optimizer
from optimizer._models.builtin.cam_profile import CHORD_ERROR
from tests.cams import plain
from tests.cams.common import check_reference_case, check_whole_range, pictures, reference_cases, run_ready_study
from tests.cams.plain import CAM, DEFAULTS, by_kernel, plainly, random_design
from tests.helpers import STUDIES, cli

PI, ROOT_3 = np.pi, np.sqrt(3)


@reference_cases("cams")
def test_reference_case(case, tmp_path):
    check_reference_case(case, tmp_path)


@pytest.mark.parametrize(
    ("law", "peaks"),
    [
        ("constant_acceleration", (2, 4, 8)),
        ("trapezoid", (135 / 74, 150 / 37, 9000 / 1369)),
        ("harmonic", (PI / 2, PI**2 / 2, PI**3 / 8)),
        ("polynomial_345", (15 / 8, 10 / ROOT_3, 1800 * (3 / 14) ** 3 / np.sqrt(7))),
        ("cubic", (3 / 2, 6, 2 * ROOT_3)),
        ("cycloidal", (2, 2 * PI, 3 * ROOT_3 * PI / 2)),
        ("polynomial_4567", (35 / 16, 84 / 5**1.5, 58800 * (5 / 22) ** 5 / np.sqrt(11))),
        ("modified_trapezoid", (2, 8 * PI / (2 + PI))),
        ("modified_sine", (4 * PI / (4 + PI), 4 * PI**2 / (4 + PI))),
    ],
)
def test_peak_constants_match_their_closed_forms(law, peaks):
    design, _ = by_kernel({"law": law})
    found = [design["peak_velocity"], design["peak_acceleration"], design["peak_power"]]
    assert found[: len(peaks)] == pytest.approx(peaks, rel=1e-9)


def worst_error(design, outputs):
    """Return the worst share of a stated accuracy. A miss may be the plain grid's, so that is then made finer."""
    for count in (400, 4000, 40_000):
        worst = max((share, name) for name, share in plain.errors(outputs, plainly(design, count)).items())
        if worst[0] < 0.5:
            break
    return worst


@pytest.mark.parametrize("extreme", [False, True])
def test_random_designs_keep_the_stated_accuracy(extreme):
    rng = np.random.default_rng(0)
    for _ in range(120):
        design = random_design(rng, extreme)
        outputs, margins = by_kernel(design)
        assert margins["resolved"] <= 0
        # No even grid finds a bend of less than a micrometre.
        assert outputs["pitch_curvature_radius"] < 1e-3 or worst_error(design, outputs)[0] < 0.5, design


def test_neither_undercut_nor_a_stress_peak_hides_between_samples():
    rng, tried = np.random.default_rng(1), 0
    while tried < 12:
        design = random_design(rng, extreme=tried % 2)
        pitch, bend = design["base_radius"] + design["roller_radius"], plainly(design, 8000)["pitch_curvature_radius"]
        if not 0.1 < bend < 0.99 * pitch:
            continue
        tried += 1
        beyond, within, near = (
            design | {"roller_radius": share * bend, "base_radius": pitch - share * bend}
            for share in (1 + 1e-8, 1 - 1e-5, 0.998)
        )
        outputs, margins = by_kernel(beyond)
        assert margins["no_undercut"] > 0 and np.isnan(outputs["contact_stress"])
        assert np.isfinite(by_kernel(within)[0]["contact_stress"])
        assert worst_error(near, by_kernel(near)[0])[0] < 0.5


def test_flanks_that_cut_each_other_are_undercut_though_no_bend_is():
    rng, verdicts = np.random.default_rng(3), []
    while verdicts.count(True) < 3 or verdicts.count(False) < 3:
        design = (
            DEFAULTS | random_design(rng, extreme=False) | {"base_radius": rng.uniform(0.1, 1), "roller_radius": 20}
        )
        design |= {
            "offset": 4,
            "lift": rng.uniform(20, 300),
            "centre_distance": 200,
            "arm": 195,
            "swing": 3 * design["swing"],
        }
        outputs, margins = by_kernel(design)
        if outputs["curvature_radius"] <= 0:
            continue
        drawn = pictures(CAM, plain.numbers(design))[0]["Profiles in the shaft's frame"]
        rings = [shapely.LinearRing(np.c_[shape.points.real, shape.points.imag]) for shape in drawn.shapes]
        verdicts.append(not all(ring.is_simple for ring in rings))
        assert (margins["no_undercut"] > 0) == verdicts[-1], design


def test_loss_of_contact_does_not_hide_between_samples():
    rng = np.random.default_rng(2)
    for extreme in (False, True) * 20:
        design = random_design(rng, extreme) | {"closure": "spring", "preload": 0, "speed": 3000, "spring_rate": 0.1}
        needed = -plainly(design, 4000)["least_push"]
        assert by_kernel(design | {"preload": needed * (1 - 1e-7)})[1]["keeps_contact"] > 0
        assert by_kernel(design | {"preload": needed * (1 + 1e-6)})[1]["keeps_contact"] <= 0


def test_limits_that_are_met_exactly():
    # These sum to a hair over 360 in floating point. The spring has no force at all in the low dwell.
    exact = {"rise_angle": 120.1, "dwell_angle": 119.7, "return_angle": 120.2, "closure": "spring", "spring_rate": 20}
    assert max(by_kernel(exact)[1].values()) <= 0
    assert by_kernel(exact | {"dwell_angle": 119.701})[1]["timing"] > 0
    assert by_kernel({"follower": "slider", "offset": 48})[1]["assembles"] > 0


@pytest.mark.parametrize("decades", [6, 300])
def test_the_whole_range_of_the_parameters(decades):
    check_whole_range(CAM, {"start_angle"}, decades)


def run_roller(design, profile, theta, second):
    """Return the travel at which a roller rests on a polygon, at each angle of the cam."""
    cam, turned = shapely.Polygon(np.c_[profile.real, profile.imag]), np.exp(1j * theta)
    turned = turned if design["turning"] == "clockwise" else turned.conj()
    low, high = np.full(len(theta), -1.0), np.full(len(theta), plain.stroke(design) + 1)
    for _ in range(20):
        travel = (low + high) / 2
        centre = plain.roller(design, travel, second)[0] * turned
        too_far = (shapely.distance(cam, shapely.points(centre.real, centre.imag)) > design["roller_radius"]) != second
        low, high = np.where(too_far, low, travel), np.where(too_far, travel, high)
    return travel


def check_rollers(design, curves):
    theta, _, share, _, _ = plain.turn(design, 400)
    angles = np.linspace(0, 2 * np.pi, 101)
    travel = np.interp(angles, theta, share) * plain.stroke(design)
    allowed = CHORD_ERROR / np.cos(np.radians(plainly(design, 100)["pressure_angle"]))
    for second, name in enumerate(["cam", "conjugate_cam"][: 1 + (design["closure"] == "conjugate")]):
        assert run_roller(design, curves[name], angles, second) == pytest.approx(travel, abs=allowed)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"turning": "clockwise", "law": "shaped", "ramp_in": 1e-7, "ramp_out": 0.3, "peak_at": 0.3, "dwell_angle": 0},
        {"follower": "slider", "offset": -9, "law": "constant_acceleration", "rise_angle": 60, "dwell_angle": 180},
        {"follower": "slider", "closure": "spring", "turning": "clockwise", "base_radius": 400, "lift": 150},
    ],
)
def test_rollers_on_the_profiles_give_back_the_law_within_the_chord_error(given):
    design = DEFAULTS | given
    drawn, _ = pictures(CAM, plain.numbers(given))
    curves = {shape.part: shape.points for shape in drawn["Profiles in the shaft's frame"].shapes}
    assert len(curves) == (2 if design["closure"] == "spring" else 4)
    check_rollers(design, curves)

    theta, _, share, _, _ = plain.turn(design, 300)
    turned = np.exp(1j * theta * (1 if design["turning"] == "clockwise" else -1))
    true = plain.roller(design, share * plain.stroke(design))[0] * turned
    pitch = shapely.LinearRing(np.c_[curves["cam_pitch"].real, curves["cam_pitch"].imag])
    assert pitch.is_simple and shapely.distance(pitch, shapely.points(true.real, true.imag)).max() < CHORD_ERROR

    shapes = drawn["Cam and follower"].shapes
    centres = next(shape for shape in shapes if shape.role == "joint")
    for frame in range(0, 180, 17):
        for cam, centre in zip(shapes, centres.placed(frame), strict=False):
            assert abs(cam.placed(frame) - centre).min() == pytest.approx(design["roller_radius"], abs=0.1)


def test_charts_show_the_cycloidal_law_in_real_units():
    drawn, remarks = pictures(CAM, plain.numbers({"follower": "slider"}))
    rate = 300 * 360 / 60 / 120  # rises a second
    peaks = {
        "Displacement": 20,
        "Speed": 0.04 * rate,
        "Acceleration": 0.04 * PI * rate**2,
        "Jerk": 0.08 * PI**2 * rate**3,
    }
    assert {title: drawn[title].curves[0].y.max() for title in peaks} == pytest.approx(peaks, rel=2e-3)
    assert not remarks
    assert "jerk is infinite" in pictures(CAM, plain.numbers({"law": "harmonic"}))[1]
    assert "undercut" in pictures(CAM, {"rise_angle": 45, "base_radius": 18, "roller_radius": 30})[1]


def test_the_six_laws_are_ranked_and_the_best_is_exported(tmp_path):
    designs = cli("run", STUDIES / "cam_laws.toml", "--out", "out", "--json", cwd=tmp_path).json["designs"]
    lines = (STUDIES / "cam_laws.toml").read_text(encoding="utf-8").splitlines()
    turns = optimizer.evaluate("cam_run_out", loss_constant=[design["loss_constant"] for design in designs]).revolutions
    listed = [line.split()[1:] for line in lines if line.startswith("#   ")][1:]
    assert [(row[0], row[3], row[5]) for row in listed] == [
        (design["law"], f"{design['loss_constant']:.3f}", f"{count:.1f}")
        for design, count in zip(designs, turns, strict=True)
    ]

    assert cli("export", "out", "--out", "cams.dxf", cwd=tmp_path).status == 0
    lines = list(ezdxf.readfile(tmp_path / "cams.dxf").modelspace())
    assert len(lines) == 4 and all(line.closed for line in lines)
    check_rollers(designs[0], {line.dxf.layer: np.array(line.get_points("xy")) @ [1, 1j] for line in lines})

    assert cli("export", "out", "--out", "cams.csv", "--outlines", cwd=tmp_path).status == 0
    parts = pd.read_csv(tmp_path / "cams.csv").groupby("part")
    check_rollers(designs[0], {part: rows.filter(regex="^[xy]").to_numpy() @ [1, 1j] for part, rows in parts})


def test_the_ready_study_finds_a_cam_that_truly_meets_its_limits(tmp_path):
    best = run_ready_study("cam", tmp_path, target=53.56, evaluations=300_000).iloc[0]
    true = plainly({name: best[name] for name in DEFAULTS})
    assert true["outer_radius"] < 53.565 and true["pressure_angle"] < 30.001 and true["contact_stress"] < 200
