import numpy as np
import pytest
import shapely

from tests.cams.common import check_reference_case, check_whole_range, pictures, reference_cases, run_ready_study
from tests.cutter import sweep
from tests.cutter.sweep import CUTTER, DEFAULTS, SECTIONS, by_kernel


@reference_cases("cutter")
def test_reference_case(case, tmp_path):
    check_reference_case(case, tmp_path)


def check_against_the_swept_wheel(design):
    widths = []
    for end, share in SECTIONS.items():
        radius = sweep.along(design, "diameter", share) / 2
        assert design[f"rake_{end}"] == pytest.approx(sweep.swept_rake(design, share), abs=0.002), design
        assert design[f"flute_depth_{end}"] == pytest.approx(radius - sweep.least_radius(design, share), abs=1e-4)
        widths.append(sweep.extreme_angle(design, share, radius, -1) - sweep.extreme_angle(design, share, radius))
    assert design["sweep_angle"] == pytest.approx(np.degrees(max(widths)), abs=0.002)


@pytest.mark.parametrize("extreme", [False, True])
def test_random_flutes_agree_with_a_brute_force_sweep_of_the_wheel(extreme):
    rng, faces = np.random.default_rng(0), []
    while len(faces) < 30:
        design, margins = by_kernel(sweep.random_design(rng, extreme))
        if all(margin <= 0 for margin in margins.values()):
            check_against_the_swept_wheel(design)
            faces.append(design["face_sections"])
    assert any(faces) and not all(faces)


def test_a_wheel_hardly_larger_than_the_flute_is_deep():
    # Its quartic is not convex, so this takes the sure way to the roots.
    design, margins = by_kernel({"wheel_radius": 3.3, "swivel": 20})
    assert max(margins.values()) <= 0
    check_against_the_swept_wheel(design)


@pytest.mark.parametrize("helix", [0, 1e-300, -1e-12, 1e-7])
def test_a_straight_flute_on_a_cylinder_has_its_closed_form(helix):
    cylinder = {"diameter_small": 40, "diameter_large": 40, "depth_small": 5, "depth_large": 5}
    design, _ = by_kernel(cylinder | {"helix": helix, "swivel": 0, "tilt": -12, "offset_small": 2, "offset_large": 2})
    tilt = np.radians(-12)
    assert design["rake_middle"] == pytest.approx(
        np.degrees(np.arcsin((15 * np.sin(tilt) + 2 * np.cos(tilt)) / 20)), abs=1e-5
    )


@pytest.mark.parametrize("given", [{"depth_small": 0}, {"depth_large": -1}, {"offset_large": 20}, {"wheel_radius": 1}])
def test_a_wheel_that_misses_the_blank_or_is_buried_in_it_does_not_cut(given):
    design, margins = by_kernel(given)
    assert margins["cuts"] > 0 and all(np.isnan(design[output.name]) for output in CUTTER.outputs)


@pytest.mark.parametrize(
    "numbers",
    [
        (35.31, 126.23, 19.54, -5.15, 2, 134.03, 47.44, -32.8, 6.47, 15.37, 8.18, 18.16),  # the rim enters again
        (53.49, 108.83, 13.92, 7.17, 1, 55.23, 53.52, -37.98, -3.12, -6.53, 5.76, 5.94),  # the face goes right through
    ],
)
def test_a_second_cut_on_a_steep_cone_is_infeasible_by_name(numbers):
    design, margins = by_kernel(dict(zip(DEFAULTS, numbers, strict=True)))
    assert [name for name, margin in margins.items() if margin > 0] == ["cuts_once"]
    assert abs(design["rake_small"] - sweep.swept_rake(design, 0)) > 10


@pytest.mark.parametrize("decades", [4, 200])
def test_the_whole_range_of_the_parameters(decades):
    check_whole_range(CUTTER, {"lead"}, decades)


def test_the_exported_sections_follow_the_swept_wheel():
    design = DEFAULTS | {"tilt": 0, "offset_small": 0, "offset_large": 0}
    drawn, _ = pictures(CUTTER, design)
    (exported,) = (picture for picture in drawn.values() if getattr(picture, "exported", False))
    for shape, share in zip(exported.shapes, SECTIONS.values(), strict=True):
        outline = shapely.LinearRing(np.c_[shape.points.real, shape.points.imag])
        assert outline.is_simple
        for radius in sweep.along(design, "diameter", share) / 2 - np.array([0.01, 1.3, 3.7]):
            angles = np.array([sweep.extreme_angle(design, share, radius, sign) for sign in (1, -1)])
            angles += sweep.twist(design) * share * design["length"] + 2 * np.pi / 3  # two teeth on
            assert (
                shapely.distance(outline, shapely.points(radius * np.sin(angles), radius * np.cos(angles))).max()
                < 0.002
            )
    marks = [shape.part for shape in drawn["The three sections, from the small end"].shapes if shape.role == "target"]
    assert [mark.split()[-1] for mark in marks] == ["rim", "rim", "face"]


def test_the_ready_study_holds_ten_degrees_in_all_three_sections(tmp_path):
    best = run_ready_study("cutter", tmp_path, target=0.001, evaluations=300_000).iloc[0]
    assert [sweep.swept_rake(best, share) for share in SECTIONS.values()] == pytest.approx([10] * 3, abs=0.002)
