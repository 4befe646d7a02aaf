"""A check without the formulas: turn the drawn outlines through a mesh cycle, and let Shapely look for overlaps."""

import itertools

import ezdxf
import numpy as np
import pytest
import shapely

import optimizer
from optimizer._models.pictures import Chart, Drawing, Field, Remark
from optimizer._models.registry import builtin_model
from tests.gears.plain import CENTRALS
from tests.gears.samples import evaluate_all, one, tooth_set

PLAY = 0.001  # modules off each outline; its chords stray by half of that
STEPS = 12


def pictures(scheme, given):
    model = builtin_model(scheme)
    return model.draw(model, one(scheme, **given))


def polygon(points):
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def solids(drawing, shrink):
    """Return each gear as a polygon and its motion. A ring is its rim less its bore."""
    found = []
    for shape in drawing.shapes:
        outline = polygon(shape.points)
        assert outline.is_valid
        found.append((found.pop()[0] - outline if shape.role == "hole" else outline, shape.motion))
    shrunk = {id(solid): solid.buffer(-shrink, join_style="mitre") for solid, _ in found}
    return [(shrunk[id(solid)], motion) for solid, motion in found]


def pose(motion, frame):
    """Return the shift and turn between frames: all parts move steadily."""
    orbit = np.angle(motion.shift[1] / motion.shift[0]) if motion.shift[0] else 0
    return motion.shift[0] * np.exp(1j * orbit * frame), motion.turn[0] + frame * (motion.turn[1] - motion.turn[0])


def contacts(drawing, given, shrink):
    """Return, for each step of a mesh cycle and each pair of gears, whether they overlap."""
    gears, planets = solids(drawing, shrink), int(given.get("planets", 3))
    planet, spin = drawing.shapes[-1].part, gears[-1][1]
    per_frame = spin.turn[1] - spin.turn[0] - np.angle(spin.shift[1] / spin.shift[0])
    frames = np.arange(STEPS) / STEPS * 2 * np.pi / given[planet] / abs(per_frame)
    edge = shapely.get_coordinates(gears[-1][0]) @ [1, 1j]
    found = {}
    for one_gear, other in itertools.combinations(range(len(gears)), 2):
        if other >= len(gears) - planets:
            shapely.prepare(gears[one_gear][0])
            steps = []
            for frame in frames:
                (origin, facing), (shift, turn) = pose(gears[one_gear][1], frame), pose(gears[other][1], frame)
                moved = (shift + edge * np.exp(1j * turn) - origin) * np.exp(-1j * facing)
                steps.append(gears[one_gear][0].intersects(shapely.linestrings(moved.real, moved.imag)))
            found["planets" if one_gear >= len(gears) - planets else "mesh", one_gear, other] = steps
    return found


def drawings(scheme, given):
    return [picture for picture in pictures(scheme, given) if isinstance(picture, Drawing)]


def collides(scheme, given):
    return any(np.any(list(contacts(plane, given, PLAY).values())) for plane in drawings(scheme, given))


def sample(scheme, wanted, count):
    rng = np.random.default_rng(7)
    designs = [tooth_set(rng, scheme, number % 2, most=30, varied=number % 4 > 1) for number in range(1000)]
    designs = [
        design | {"module": 1.0, "module2": 1.0} if "module2" in design else design | {"module": 1.0}
        for design in designs
    ]
    margins = evaluate_all(scheme, designs)[1]
    broken = [[name for name, margin in margins.items() if margin[column] > 0] for column in range(len(designs))]
    chosen = [design for design, names in zip(designs, broken, strict=True) if names == wanted][:count]
    assert len(chosen) == count
    return chosen


@pytest.mark.parametrize("scheme", CENTRALS)
def test_feasible_gears_never_overlap_and_always_touch(scheme):
    for design in sample(scheme, [], 6):
        for plane in drawings(scheme, design):
            assert not np.any(list(contacts(plane, design, PLAY).values())), design
            grown = contacts(plane, design, -PLAY)
            assert all(all(steps) for (kind, *_), steps in grown.items() if kind == "mesh"), design


@pytest.mark.parametrize("scheme", CENTRALS)
def test_sets_that_fail_assembly_overlap(scheme):
    assert all(collides(scheme, design) for design in sample(scheme, ["assembly"], 4))


@pytest.mark.parametrize(
    ("broken", "scheme", "given"),
    [
        ("trochoid", "two_rings", {"ring": 49, "planet": 40, "ring2": 50, "planets": 1, "x_planet": 0, "x_ring": 0.46}),
        ("trochoid", "two_rings", {"ring": 46, "planet": 40, "ring2": 46, "planets": 1, "x_planet": 0, "x_ring": 0}),
        ("fillet", "planetary", {"sun": 60, "planet": 60, "ring": 174, "x_sun": -1.5, "x_planet": -0.2}),
        ("neighbours", "planetary", {"sun": 18, "planet": 27, "ring": 72, "planets": 6}),
        ("coaxial", "planetary", {"sun": 24, "planet": 24, "ring": 72, "x_sun": 0, "x_planet": 0, "x_ring": -0.05}),
    ],
)
def test_sets_that_interfere_overlap(broken, scheme, given):
    assert broken in one(scheme, **given)["violated"]
    assert collides(scheme, given)


def test_the_drawing_turns_at_the_ratio():
    given = {"sun": 12, "planet": 39, "ring": 90, "planet2": 32, "ring2": 81}
    shapes = [shape for plane in drawings("wolfrom", given) for shape in plane.shapes if shape.motion]
    travel = {shape.part: shape.motion.turn[-1] - shape.motion.turn[0] for shape in shapes}
    assert travel["ring"] == pytest.approx(0, abs=1e-12)
    assert travel["sun"] / travel["ring2"] == pytest.approx(8.5 / (1 - 90 * 32 / (39 * 81)))


def test_the_exported_dxf_holds_every_gear_at_its_size(tmp_path):
    teeth = {"sun": 15, "planet": 33, "planet2": 15, "ring": 54, "module2": 1.25}
    study = {"model": "planetary", "parameters": teeth | {"planets": [3]}, "goal": {"minimize": "mass"}}
    design = optimizer.run(study, out=tmp_path / "run").designs.iloc[0]
    layers = {}
    for line in ezdxf.readfile(optimizer.export(tmp_path / "run", tmp_path / "gears.dxf")).modelspace():
        layers.setdefault(line.dxf.layer, []).append(np.array(line.get_points("xy")) @ [1, 1j])
    assert {name: len(lines) for name, lines in layers.items()} == {"sun": 1, "planet": 3, "ring": 2, "planet2": 3}
    for gear, lines in layers.items():
        diameters = 2 * np.abs(lines[-1] - lines[-1].mean())
        ends = sorted([design[f"root_diameter_{gear}"], design[f"tip_diameter_{gear}"]])
        assert [diameters.min(), diameters.max()] == pytest.approx(ends, abs=1e-5)
    for central, planet in (
        (polygon(layers["sun"][0]), "planet"),
        (polygon(layers["ring"][0]) - polygon(layers["ring"][1]), "planet2"),
    ):
        for line in layers[planet]:
            assert 0 < central.distance(polygon(line).buffer(-2 * PLAY)) < 4 * PLAY


def test_the_blocking_contour_marks_the_undercut_line_and_the_chosen_shifts():
    given = {"sun": 12, "planet": 30, "ring": 72}
    design, (*_, chart, contour) = one("planetary", **given), pictures("planetary", given)
    assert isinstance(chart, Chart) and isinstance(contour, Field)
    curves = {curve.label: curve for curve in contour.curves}
    x, y = curves["this design"].x[0], curves["this design"].y[0]
    assert (x, y) == (design["x_planet"], design["x_sun"])
    assert contour.values[np.abs(contour.y - y).argmin(), np.abs(contour.x - x).argmin()] < 0
    undercut = curves["undercut"]
    assert undercut.y[undercut.x > 0] == pytest.approx(1 - 6 * np.sin(np.radians(20)) ** 2)
    curve = next(curve for curve in chart.curves if curve.label == "t = 0.9")
    assert np.cos(np.radians(curve.x)) == pytest.approx(0.9 * np.cos(np.radians(curve.y)))


def test_self_locking_is_remarked_on():
    def remarks(**given):
        found = pictures("two_suns", {"sun": 40, "planet": 39, "planet2": 40, "sun2": 41, "planets": 1} | given)
        return [picture.text for picture in found if isinstance(picture, Remark)]

    assert "Self-locking" in remarks()[0]
    assert remarks(friction=0) == []


@pytest.mark.parametrize(
    "given",
    [
        {"sun": 20, "planet": 30, "ring": 25},
        {"sun": 5, "planet": 5, "ring": 15, "x_sun": -0.5, "x_planet": 2},
        {"sun": 5, "planet": 9, "ring": 40, "pressure_angle": 28, "helix_angle": 45},
        {"sun": 30_000, "planet": 30_000, "ring": 90_000},
    ],
)
def test_hopeless_or_huge_designs_are_drawn_or_explained(given):
    first = pictures("planetary", given)[0]
    assert isinstance(first, Remark) or all(np.isfinite(shape.points).all() for shape in first.shapes)
