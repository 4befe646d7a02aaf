"""Both wall models share one file, so that their solver is compiled once."""

import numpy as np
import pytest

import optimizer
from optimizer._base.errors import InputError
from optimizer._models.builtin.wall_corner import WALL_CORNER
from optimizer._models.pictures import Field
from tests.fields.samples import (
    BOUNDARY,
    REGION,
    assert_matches,
    columns,
    iso_table,
    log_uniform,
    random_corners,
    random_section,
    reference_cases,
    section,
    values,
    with_grid,
)

SLAB = [(0, 1000, 0, 200, 1)]
FACES = [(0, 1000, 0, 0, 20, 0.1), (0, 1000, 200, 200, 0, 0.1)]
FINE = (1.6, 0.005, 0.06, 0.05)


def evaluate_section(regions, boundaries, **given):
    data = {"regions": columns(REGION, regions), "boundaries": columns(BOUNDARY, boundaries)}
    return optimizer.evaluate("wall_section", data=data, **given)


def drawn(model, **given):
    design = {name: float(cells[0]) for name, cells in values(model, **given).items() if np.isfinite(cells[0])}
    return design, model.draw(model, design)


@pytest.mark.parametrize("case", reference_cases("corner"), ids=lambda case: case["name"])
def test_reference_case(case):
    assert_matches(case)


@pytest.mark.parametrize(("case", "heat_flow"), [(1, np.nan), (2, 9.5)])
def test_iso_10211(case, heat_flow):
    x, y, expected = iso_table(case, "probes").T
    found = evaluate_section(iso_table(case, "regions"), iso_table(case, "boundaries"), probe_x=x, probe_y=y)
    assert found["feasible"].all()
    assert found["probe_temperature"].to_numpy() == pytest.approx(expected, abs=0.1)
    assert found["heat_flow"][0] == pytest.approx(heat_flow, abs=0.1, nan_ok=True)


def test_iso_case_1_matches_the_closed_form_even_near_the_jump():
    rng = np.random.default_rng(0)
    x, depth = log_uniform(rng, 0.1, 1000, (2, 500))
    # A half-infinite strip, less its images in the cold base.
    strips = [
        np.arctan2(np.sin(np.pi * x / 2000), np.sinh(np.pi * y / 2000)) for y in (depth, 4000 - depth, 4000 + depth)
    ]
    found = values(section(iso_table(1, "regions"), iso_table(1, "boundaries")), probe_x=x, probe_y=2000 - depth)
    assert found["probe_temperature"] == pytest.approx(40 / np.pi * (strips[0] - strips[1] + strips[2]), abs=0.06)


@pytest.mark.parametrize("contrast", [2, 15, 100, 1e4])
def test_a_checkerboard_conducts_as_the_geometric_mean(contrast):
    # Keller, J. Math. Phys. 5 (1964).
    board = [(0, 200, 0, 200, 1), (0, 100, 0, 100, contrast), (100, 200, 100, 200, contrast)]
    found = values(section(board, [(0, 0, 0, 200, 1, 0), (200, 200, 0, 200, 0, 0)]))
    assert found["coupling"] == pytest.approx(np.sqrt(contrast), rel=0.005)


def test_pieces_that_share_only_a_point_pass_no_heat():
    found = values(section([(0, 1, 0, 1, 1), (1, 2, 1, 2, 1)], [(0, 0, 0, 1, 20, 0.1), (2, 2, 1, 2, 0, 0.1)]))
    assert found["heat_flow"] == pytest.approx(0, abs=1e-12)


def test_random_sections_match_a_finer_grid():
    rng = np.random.default_rng(1)
    for _ in range(12):
        regions, boundaries = random_section(rng)
        edges = np.array(regions)[rng.integers(len(regions), size=200)]
        x, y = (
            low + (high - low) * rng.uniform(-0.2, 1.2, 200).clip(0, 1) for low, high in (edges.T[:2], edges.T[2:4])
        )
        model = section(regions, boundaries)
        found, fine = (values(each, probe_x=x, probe_y=y) for each in (model, with_grid(model, *FINE)))
        assert found["feasible"].all()
        assert found["probe_temperature"] == pytest.approx(fine["probe_temperature"], abs=0.003 * 25)
        assert found["f_rsi"] == pytest.approx(fine["f_rsi"], abs=0.003)
        assert found["heat_flow"] == pytest.approx(fine["heat_flow"], rel=0.005)


def test_the_grid_kept_for_no_patch_is_the_one_that_a_first_solution_gives():
    regions, boundaries = iso_table(2, "regions"), iso_table(2, "boundaries")
    patch = dict(
        zip(
            ("patch_x", "patch_width", "patch_y", "patch_height", "patch_conductivity"),
            (0, 15, 35, 1.5, 230),
            strict=True,
        )
    )
    bare, patched = values(section(regions, boundaries)), values(section(regions[:-1], boundaries), **patch)
    assert bare["heat_flow"] == pytest.approx(patched["heat_flow"], rel=1e-10)


def test_random_corners_match_a_finer_grid():
    given = random_corners(np.random.default_rng(2), 50)
    found, fine = values(WALL_CORNER, **given), values(with_grid(WALL_CORNER, 1.8, 0.06, 0.3, 0.1), **given)
    coupling = fine["psi_internal"] + 2 * fine["u_value"] * (fine["leg"] - fine["inside"]) / 1000
    assert found["feasible"].all()
    assert found["corner_temperature"] == pytest.approx(fine["corner_temperature"], abs=0.003 * 25)
    assert found["f_rsi"] == pytest.approx(fine["f_rsi"], abs=0.003)
    assert (abs(found["psi_internal"] - fine["psi_internal"]) < 0.003 * coupling).all()


def test_the_half_corner_matches_the_whole_one_as_a_section():
    bands = [(-380, 0, 2000, 0.8), (0, 30, 2000, 0.04), (-420, -380, 220, 0.04), (-260, -210, 140, 0.04)]
    regions = [row for a, b, end, k in bands for row in ((a, end, a, b, k), (a, b, a, end, k))]
    air = [(-500, 2000, -500, -380, -5, 0.04), (-500, -380, -500, 2000, -5, 0.04), (30, 2000, 30, 2000, 20, 0.13)]
    whole = values(section(regions, air))
    half = values(WALL_CORNER, inside=30, pad=40, insert=50, rsi_surface=0.13)
    assert half["f_rsi"] == pytest.approx(whole["f_rsi"], abs=0.001)
    assert half["psi_internal"] + 2 * half["u_value"] * 1.97 == pytest.approx(whole["coupling"], rel=0.001)


@pytest.mark.parametrize(("name", "low", "high"), [("chamfer", 60, 260), ("pad_length", 420, 620), ("wall", 300, 500)])
def test_corner_outputs_are_smooth_while_edges_cross_and_lines_are_born(name, low, high):
    given = {"pad": 30, "pad_length": 500, "chamfer": 150, name: np.linspace(low, high, 200)}
    found = values(WALL_CORNER, **given)
    assert np.ptp(found["surface_min"]) > 0.4
    assert abs(np.diff(found["surface_min"], 2)).max() < 1e-3
    assert abs(np.diff(found["psi_internal"], 2)).max() < 5e-5


def test_section_outputs_are_smooth_while_the_patch_crosses_an_edge():
    model = section([*SLAB, (0, 150, 0, 200, 2.3)], FACES)
    found = values(model, patch_y=80, patch_height=30, patch_x=400, patch_width=np.linspace(100, 400, 150))
    assert np.ptp(found["heat_flow"]) > 5
    assert abs(np.diff(found["heat_flow"], 2)).max() < 1e-3


def test_hair_thin_measures_and_edges_that_nearly_meet_change_nothing():
    rng = np.random.default_rng(4)

    def hair(signed=False):
        return log_uniform(rng, 1e-5, 3e-4, 200) * rng.choice([-1 if signed else 1, 1, 0], 200)

    thin = {name: hair() for name in ("outside", "inside", "pad", "chamfer", "insert", "insert_depth")}
    # The pad ends in the middle of the chamfer or at its toe, and the insert at the mirror image of that.
    solid = {"pad": 30, "chamfer": 100, "insert": 40, "pad_length": rng.choice([405, 430, 480], 200)}
    solid["insert_length"] = 740 - solid["pad_length"]
    near = solid | {name: solid[name] + hair(signed=True) for name in ("pad_length", "insert_length")}
    for given, exact in ((thin, {}), (near | {"inside": hair(), "outside": hair()}, solid)):
        found, expected = values(WALL_CORNER, **given), values(WALL_CORNER, **exact)
        assert found["feasible"].all()
        for name, tolerance in (("surface_min", 0.03), ("corner_temperature", 0.03), ("psi_internal", 0.003)):
            assert abs(found[name] - expected[name]).max() < tolerance


def test_a_boundary_stays_on_an_edge_that_is_merged_with_others():
    rng = np.random.default_rng(5)
    for first, second in rng.uniform(0, 2.5e-4, (30, 2)):
        top = 200 + first
        layers = [*SLAB, (0, 1000, 200, top, 1), (0, 10, top, top + second, 1)]
        found = values(section(layers, [FACES[0], (0, 1000, top, 300, 0, 0.1)]))
        assert found["heat_flow"] == pytest.approx(50, rel=1e-4)


def test_extreme_corners_are_physical_or_break_a_condition():
    rng = np.random.default_rng(3)
    given = random_corners(rng, 150)
    for cells in given.values():
        cells *= 10 ** (rng.uniform(-1, 1, 150) * rng.choice([0, 9, 300], 150, p=[0.85, 0.1, 0.05]))
    found = values(WALL_CORNER, **given)
    good = found["feasible"]
    assert 20 < good.sum() < 150
    assert all(np.isfinite(found[output.name][good]).all() for output in WALL_CORNER.outputs)
    assert (found["surface_min"][good] <= found["corner_temperature"][good] + 1e-6).all()


@pytest.mark.parametrize(
    ("given", "condition"),
    [
        ({"insert": 100, "insert_depth": 300}, "insert_fits"),
        ({"chamfer": 1001}, "leg_clear"),
        ({"outdoor_temperature": 20}, "colder_outdoors"),
        ({"pad": 50, "pad_conductivity": 1e18}, "resolved"),
    ],
)
def test_impossible_corner_is_infeasible_by_name(given, condition):
    assert list(optimizer.evaluate("wall_corner", **given)["violated"][0]) == [condition]
    assert drawn(WALL_CORNER, **given)[1]


@pytest.mark.parametrize(
    ("patch", "condition"),
    [
        ((0, 300, 10, 10, 1), "anchored"),
        ((0, -10, 1000, 10, 1), "warm_side"),
        ((9, 9, 9, 9, 1e18), "resolved"),
        ((9, 9, 1e300, 9, 1), "resolved"),
    ],
)
def test_impossible_patch_is_infeasible_by_name(patch, condition):
    given = dict(zip(("patch_x", "patch_y", "patch_width", "patch_height", "patch_conductivity"), patch, strict=True))
    assert list(evaluate_section(SLAB, FACES, **given)["violated"][0]) == [condition]
    assert drawn(section(SLAB, FACES), **given)[1]


def test_probes_read_the_section_and_nothing_outside_it():
    found = evaluate_section(SLAB, FACES, probe_x=[0, 1000, 1001, 5], probe_y=[0, 150, 0, 100], patch_x=[0, 0, 0, 1])
    assert found["probe_temperature"].to_numpy() == pytest.approx([15, 7.5, np.nan, 10], nan_ok=True)
    assert found["feasible"].all()


@pytest.mark.parametrize(
    ("regions", "boundaries", "cause"),
    [
        ([(0, 1000, 0, 200, -1)], FACES, "conductivity.*above 0"),
        ([(1000, 0, 0, 200, 1)], FACES, "x1 is 0, but must be above x0"),
        (SLAB, [FACES[0], (0, 1000, 200, 100, 0, 0)], "row 2.*y1 is 100"),
        ([*SLAB, (0, 10, 300, 400, 1)], FACES, "row 2.*meets no boundary"),
        (SLAB, [(0, 9, -5, -5, 20, 0), (0, 9, 999, 999, 0, 0)], "meets no boundary"),
        ([(1e12, 1e12 + 9, 0, 200, 1)], FACES, "of the origin"),
        (SLAB, FACES[:1], "every boundary is at 20"),
        ([*SLAB, (0, 1000, 50, 50 + 1e-6, 1e-9)], FACES, "row 2.*thin"),
        ([*SLAB, *((k, k + 0.5, k / 5, k / 5 + 0.1, 9) for k in range(400))], FACES, "the limit is 100,000"),
        ([*SLAB, *((6 * k, 6 * k + 1, k, k + 0.5, 9) for k in range(156))], FACES, "the limit is 100,000"),
    ],
)
def test_bad_section_is_refused_with_the_cause(regions, boundaries, cause):
    with pytest.raises(InputError, match=cause):
        evaluate_section(regions, boundaries)


def test_the_corner_is_drawn_with_its_cold_toes_and_the_dew_point():
    design, (field, surface, *_) = drawn(WALL_CORNER, chamfer=150, chamfer_conductivity=0.04, inside=1)
    assert dict(field.levels)["dew point"] == design["dew_point"]
    np.testing.assert_array_equal(field.values, field.values.T)
    assert np.isnan(field.values[-1, -1])
    assert field.curves[-1].x == pytest.approx([151, 1], abs=15)
    temperatures = surface.curves[0].y
    assert temperatures[0] == pytest.approx(design["corner_temperature"])
    assert temperatures.min() == pytest.approx(design["surface_min"], abs=0.02)
    assert temperatures[-1] == pytest.approx(design["plain_temperature"], abs=0.02)


def test_the_section_is_drawn_to_scale():
    field = drawn(section(SLAB, FACES))[1][0]
    assert isinstance(field, Field)
    assert field.values == pytest.approx(np.outer(15 - field.y / 20, np.ones(field.x.size)))
