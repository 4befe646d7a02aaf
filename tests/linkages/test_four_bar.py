import numpy as np
import pytest

import optimizer
from optimizer._base.errors import InputError
from tests.helpers import cli
from tests.linkages import plain


def evaluated(design, **data):
    return optimizer.evaluate("four_bar", data=data, **design).iloc[0]


def test_any_four_lengths_and_travel_agree_with_a_plain_simulation():
    rng, moving = np.random.default_rng(1), 0
    for _ in range(300):
        design = dict(zip(("frame", "crank", "coupler", "rocker"), rng.uniform(10, 100, 4), strict=True))
        design |= {"pivot_x": 3, "pivot_y": -4, "frame_angle": 25, "point_along": 7, "point_across": -9}
        design |= {"branch": rng.choice([1, -1]), "start_angle": rng.uniform(-400, 400)}
        design["travel"] = rng.choice([360, rng.uniform(5, 355)])
        angles = design["start_angle"] + np.linspace(0, design["travel"], 7201)
        far, pin, knee, point = plain.four_bar(design, angles)
        found = evaluated(design)
        assert ("crank_turns" in found.violated) == np.isnan(knee).any()
        if np.isnan(knee).any():
            assert np.isnan(found[["transmission", "point_x", "rocker_swing"]].to_numpy(float)).all()
            continue
        moving += 1
        rocker = np.unwrap(np.angle(knee - far))
        assert found.transmission == pytest.approx(plain.acute_between(knee - pin, knee - far).min(), abs=2e-3)
        assert found.feasible == (found.transmission >= 30)
        assert found.rocker_swing == pytest.approx(np.degrees(np.ptp(rocker)), abs=2e-3)
        assert complex(found.point_x, found.point_y) == pytest.approx(point[0])
        near = np.unwrap(np.angle(plain.four_bar(design, angles[0] + np.degrees([-1e-4, 0, 1e-4]))[2] - far))
        assert found.rocker_speed == pytest.approx((near[2] - near[0]) / 2e-4, rel=1e-3, abs=1e-6)
        assert found.rocker_acceleration == pytest.approx(np.diff(near, 2)[0] / 1e-8, rel=1e-3, abs=1e-4)
        if design["travel"] == 360 and design["crank"] < design["frame"]:
            rising = np.mean(np.diff(rocker) > 0)
            assert found.time_ratio == pytest.approx(max(rising / (1 - rising), (1 - rising) / rising), rel=5e-3)
        else:
            assert np.isnan(found.time_ratio)
    assert moving > 80


@pytest.mark.parametrize(("lengths", "swing"), [((3, 1, 3, 1), 180), ((4, 1, 3, 2), None), ((4, 2, 2, 4), None)])
def test_swing_at_a_change_point(lengths, swing):
    design = dict(zip(("frame", "crank", "coupler", "rocker"), lengths, strict=True))
    design |= {"pivot_x": 0, "pivot_y": 0, "frame_angle": 0, "point_along": 0, "point_across": 0, "branch": 1}
    far, _, knee, _ = plain.four_bar(design, np.linspace(0.001, 359.999, 36000))
    found = evaluated(design | {"transmission_limit": 0})
    assert found.feasible
    assert found.rocker_swing == pytest.approx(swing or np.degrees(np.ptp(np.unwrap(np.angle(knee - far)))), abs=0.02)


def test_crank_pin_on_the_rockers_pivot_is_a_jam():
    assert evaluated({"frame": 30, "coupler": 70, "transmission_limit": 0}).violated == ["crank_turns"]


@pytest.mark.parametrize("seed", range(24))
def test_untimed_error_is_the_least_over_all_ordered_angles(seed):
    rng = np.random.default_rng(seed)
    design = plain.random_four_bar(rng, 100, double_crank=seed % 4 == 0, transmission=1)
    angles = np.sort(rng.uniform(0, 360, rng.integers(2, 9)))
    angles = rng.permutation(angles) if seed % 2 else angles
    noise = [0.01, 1, 30][seed % 3] * (rng.normal(size=len(angles)) + 1j * rng.normal(size=len(angles)))
    targets, direction = plain.four_bar(design, angles)[3] + noise, int(rng.choice([1, -1]))
    found = evaluated(design | {"direction": direction}, path=plain.table(targets))
    least = plain.least_ordered_error(lambda degrees: plain.four_bar(design, degrees)[3], targets, direction)
    assert found.path_error == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("count", [1, 9, 2000])
def test_untimed_start_is_the_first_targets_angle_and_a_given_one_changes_no_error(count):
    design = plain.random_four_bar(np.random.default_rng(3), 100) | {"direction": -1}
    path = plain.table(plain.four_bar(design, 77.7 - np.linspace(0, 360, count))[3])  # it ends where it starts
    solved, given = evaluated(design, path=path), evaluated(design | {"start_angle": 200}, path=path)
    assert solved.start_angle == pytest.approx(77.7)
    assert given.start_angle == 200
    assert solved.path_error == given.path_error < 1e-10


def test_falling_angles_rock_the_crank_clockwise():
    # This crank can only move between 16° and 110°, or their mirror images.
    design = {"frame": 100, "crank": 70, "coupler": 52, "rocker": 88, "start_angle": 100, "travel": 50}
    assert evaluated(design, function=[{"angle": -angle, "output": 0} for angle in (0, 50)]).feasible
    assert evaluated(design, function=[{"angle": angle, "output": 0} for angle in (0, 50)]).violated == ["crank_turns"]


@pytest.mark.parametrize("path", [[{"x": 0, "y": 0, "angle": 90}], [{"x": 0, "y": 0}]])
def test_travel_that_misses_a_target_is_refused(path):
    with pytest.raises(InputError, match="travel"):
        evaluated({"travel": 60}, path=path)


def test_empty_path_is_refused(tmp_path):
    (tmp_path / "points.csv").write_text("x,y\n")
    outcome = cli("eval", "four_bar", "--data", "path=points.csv", cwd=tmp_path)
    assert outcome.status == 2
    assert "points.csv" in outcome.stderr
    assert "row" in outcome.stderr


def test_slider_crank_agrees_with_finite_differences():
    rng, angles = np.random.default_rng(2), np.linspace(0, 2 * np.pi, 40001)
    for _ in range(60):
        crank, offset = rng.uniform(1, 50), rng.uniform(-60, 60)
        rod = (crank + abs(offset)) * (1 + 10 ** rng.uniform(-3, 1))
        found = optimizer.evaluate("slider_crank", crank=crank, rod=rod, offset=offset).iloc[0]
        place = crank * np.cos(angles) + np.sqrt(rod**2 - (crank * np.sin(angles) - offset) ** 2)
        place = np.append(place, place[1])
        forward = np.mean(np.diff(place) > 0)
        assert found.stroke == pytest.approx(np.ptp(place), rel=1e-6)
        assert found.time_ratio == pytest.approx(max(forward / (1 - forward), (1 - forward) / forward), rel=1e-3)
        assert found.peak_speed == pytest.approx(np.abs(np.diff(place)).max() / angles[1], rel=1e-5)
        assert found.peak_acceleration == pytest.approx(np.abs(np.diff(place, 2)).max() / angles[1] ** 2, rel=1e-4)
