"""Four-bar synthesis. Every design that a search returns is checked by a plain simulation."""

import tomllib

import numpy as np
import pytest

import optimizer
from optimizer._models.registry import builtin_model
from tests.helpers import STUDIES, cli
from tests.linkages import plain
from tests.linkages.searching import search

LOOP = str(STUDIES / "four_bar_loop18.csv")
PARAMETERS = [parameter.name for parameter in builtin_model("four_bar").parameters]
LOOP_ERROR = 0.0090818  # the best known at a limit of 30°


def ready(name, **parameters):
    study = tomllib.loads((STUDIES / f"{name}.toml").read_text(encoding="utf-8"))
    data = {key: str(STUDIES / table) if isinstance(table, str) else table for key, table in study["data"].items()}
    return study | {"data": data, "parameters": study.get("parameters", {}) | parameters}


def on_path(path, goal=None, parameters=None, **settings):
    study = {"model": "four_bar", "data": {"path": path}, "goal": goal or {"minimize": "path_error"}}
    return search(study | {"parameters": parameters or {}, "search": settings})


def loop_misses(design):
    x, y, angle = np.loadtxt(LOOP, delimiter=",", skiprows=1, unpack=True)
    return np.abs(plain.four_bar(design, design["start_angle"] + angle)[3] - (x + 1j * y))


def coupler_points(seed):
    """Return a random crank-rocker that the default ranges admit, crank angles, its points there, and their size."""
    rng = np.random.default_rng(seed)
    count = rng.integers(6, 16)
    while True:
        design = plain.random_four_bar(rng, 10 ** rng.uniform(-3, 4))
        spacings = np.arange(count) * 360 / count, np.sort(rng.uniform(0, 360, count)), np.linspace(0, 200, count)
        angles = rng.choice([1, -1]) * spacings[seed % 3]
        design["start_angle"] = rng.uniform(0, 360)
        points = plain.four_bar(design, design["start_angle"] + angles)[3]
        size = np.abs(points[:, None] - points).max()
        if max(design["frame"], design["coupler"], design["rocker"]) < 3 * size:
            return design, angles, points, size


@pytest.mark.parametrize(
    ("name", "limit", "best_known"),
    [
        ("four_bar_arc", 15, 7.4158e-7),
        ("four_bar_arc", 30, 1.9547e-5),
        ("four_bar", 20, 0.0090289),
        ("four_bar", 30, LOOP_ERROR),
        ("four_bar_semicircle", 10, 2.5804),
        ("four_bar_line", 30, 6 * (1e-4 * 25) ** 2),
    ],
)
def test_published_path_reaches_its_best_known_error(name, limit, best_known):
    study = ready(name, transmission_limit=limit)
    design = search(study | {"search": {"target": 1.001 * best_known}})[0]
    assert design["path_error"] <= 1.001 * best_known
    assert plain.least_transmission(design) >= limit
    for parameter, setting in study["parameters"].items():
        low, high = setting.values() if isinstance(setting, dict) else (setting, setting)
        assert low <= design[parameter] <= high
    again = optimizer.evaluate("four_bar", data=study["data"], **{name: design[name] for name in PARAMETERS})
    assert again.path_error[0] == pytest.approx(design["path_error"], rel=1e-9, abs=1e-20)


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("seed", range(9))
def test_points_of_a_coupler_curve_come_out_exact(seed, timed):
    _, angles, points, size = coupler_points(seed)
    exact = len(points) * (1e-4 * size) ** 2
    design = on_path(plain.table(points, **({"angle": angles} if timed else {})), target=exact)[0]
    assert plain.least_transmission(design) >= 30
    if timed:
        assert np.sum(np.abs(plain.four_bar(design, design["start_angle"] + angles)[3] - points) ** 2) <= exact
    else:
        curve = lambda degrees: plain.four_bar(design, degrees)[3]  # noqa: E731
        assert plain.least_ordered_error(curve, points, design["direction"]) <= 1.001 * exact


@pytest.mark.parametrize("timed", [True, False])
def test_poses_of_a_coupler_come_out_exact(timed):
    source, angles, points, size = coupler_points(4)
    _, pin, knee, _ = plain.four_bar(source, source["start_angle"] + angles)
    columns = {"tilt": np.degrees(np.angle(knee - pin)) + 40} | ({"angle": angles} if timed else {})
    design = on_path(
        plain.table(points, **columns), {"minimize": f"path_error / {size**2} + tilt_error"}, target=1e-12
    )[0]
    for name in ("frame", "crank", "coupler", "rocker"):
        assert design[name] == pytest.approx(source[name], rel=1e-3)


@pytest.mark.parametrize(("travel", "sense"), [(360, 1), (50, 1), (50, -1)])
def test_function_of_a_four_bar_comes_out_exact(travel, sense):
    source = {"frame": 100, "crank": 30 if travel == 360 else 70, "coupler": 95 if travel == 360 else 60, "rocker": 80}
    source |= {"branch": 1, "pivot_x": 0, "pivot_y": 0, "frame_angle": 0, "point_along": 0, "point_across": 0}
    angles = sense * np.linspace(0, travel, 8)
    far, _, knee, _ = plain.four_bar(source, (40 if sense > 0 else 90) + angles)
    outputs = np.degrees(np.angle(knee - far))
    function = [{"angle": angle, "output": output} for angle, output in zip(angles, outputs, strict=True)]
    study = {"model": "four_bar", "parameters": {"travel": travel}, "data": {"function": function}}
    design = search(study | {"goal": {"minimize": "function_error"}, "search": {"target": 1e-12}})[0]
    far, _, knee, _ = plain.four_bar(design, design["start_angle"] + angles)
    assert np.ptp(np.degrees(np.unwrap(np.angle(knee - far))) - outputs) < 1e-5
    assert plain.least_transmission(design, design["start_angle"] + sense * np.linspace(0, travel, 999)) >= 30
    assert (design["frame"], design["pivot_x"], design["frame_angle"]) == (100, 0, 0)


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize(
    "given",
    [
        "crank",
        "frame rocker",
        "pivot_x pivot_y",
        "point_along point_across",
        "frame_angle pivot_y",
        "frame crank coupler rocker",
    ],
)
def test_given_dimensions_are_kept_and_the_rest_solved(given, timed):
    source, angles, points, size = coupler_points(0)
    fixed, exact = {name: source[name] for name in given.split()}, len(points) * (1e-4 * size) ** 2
    design = on_path(plain.table(points, **({"angle": angles} if timed else {})), None, fixed, target=exact)[0]
    assert design["path_error"] <= exact
    assert {name: design[name] for name in fixed} == fixed


def test_requirement_on_a_dimension_does_as_well_as_the_same_range():
    ranged = on_path(
        LOOP, None, {"crank": {"min": 0.05, "max": 0.25}, "pivot_y": {"min": -3, "max": 0}}, evaluations=40_000
    )
    goal = {"minimize": "path_error", "require": ["crank <= 0.25", "pivot_y <= 0"]}
    required = on_path(LOOP, goal, target=1.01 * ranged[0]["path_error"])[0]
    assert required["crank"] <= 0.25 + 1e-9
    assert LOOP_ERROR < np.sum(loop_misses(required) ** 2) <= 1.01 * ranged[0]["path_error"]


def test_least_deviation_beats_that_of_the_least_squares():
    squares = on_path(LOOP, target=1.001 * LOOP_ERROR)[0]
    design = on_path(LOOP, {"minimize": "path_deviation"}, target=0.85 * squares["path_deviation"])[0]
    assert loop_misses(design).max() <= 0.85 * loop_misses(squares).max()


def test_links_whose_ranges_admit_no_crank_are_blamed():
    lengths = {name: {"min": 1, "max": 1.05} for name in ("frame", "crank", "coupler", "rocker")}
    design = on_path(LOOP, None, lengths, evaluations=3000)[0]
    assert not design["feasible"]
    assert "in_range" in design["violated"]


def test_run_lists_mechanisms_that_differ(tmp_path):
    designs = cli("run", STUDIES / "four_bar.toml", "--out", tmp_path / "out", "--json").json["designs"]
    assert designs[0]["path_error"] == pytest.approx(LOOP_ERROR, rel=1e-3)
    assert len(designs) == 10
    shapes = np.array(
        [[design[link] / design["crank"] for link in ("frame", "coupler", "rocker")] for design in designs]
    )
    assert (np.abs(np.log(shapes / shapes[0])).max(axis=1) > 0.2).sum() >= 3
    for design in designs:
        assert np.sum(loop_misses(design) ** 2) == pytest.approx(design["path_error"])
