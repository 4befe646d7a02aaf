import numpy as np
import pytest

import optimizer
from optimizer._base.errors import InputError
from optimizer._input.table import Table
from optimizer._models.batch import with_data
from optimizer._models.builtin.cathode import CATHODE
from optimizer._models.builtin.cathode_pictures import history
from optimizer._models.pictures import Remark
from tests.fields.samples import assert_matches, log_uniform, reference_cases, values, with_grid
from tests.fields.series import Series
from tests.helpers import STUDIES, cli

# With these, K = 1 MPa, the exchange is the Biot number and the duration is the Fourier number.
UNIT = {"radius": 1, "diffusivity": 1, "swelling": 100, "modulus": 1, "poisson": 0, "tensile_strength": 1}
FIELDS = list(Series(1, 1.0).outputs(1.0))


def random_samples(rng, count):
    shape = rng.choice(3, count, p=[0.6, 0.2, 0.2])
    return UNIT | {
        "shape": shape,
        "bore_radius": rng.uniform(0.03, 0.8, count) * (shape == 0) * (rng.random(count) < 0.7),
        "bore": rng.integers(2, size=count),
        "boundary": 1.0 * (rng.random(count) < 0.3),
        "exchange": log_uniform(rng, 0.01, 1000, count),
        "duration": log_uniform(rng, 0.001, 100, count),
        "swelling": rng.choice([-100, 100], count),
        "pressure": rng.random(count) * (shape == 0) * (rng.random(count) < 0.3),
        "compressive_strength": rng.uniform(1, 8, count),
    }


def design_of(**given):
    return optimizer.evaluate("cathode", **given).iloc[0].to_dict()


@pytest.mark.parametrize("case", reference_cases("cathode"), ids=lambda case: case["name"])
def test_reference_case(case):
    assert_matches(case)


def test_the_whole_range_matches_the_series():
    found = values(CATHODE, **random_samples(np.random.default_rng(0), 80))
    for design in (dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)):
        biot = np.inf if design["boundary"] else design["exchange"]
        series = Series((2, 1, 3)[int(design["shape"])], biot, design["bore_radius"], bool(design["bore"]))
        brittleness = 1 / design["compressive_strength"]
        for name, exact in series.outputs(
            design["duration"], design["stress_scale"], design["pressure"], brittleness
        ).items():
            assert design[name] == pytest.approx(exact, abs=0.0005 if name == "uptake" else 0.002), (name, design)


@pytest.mark.parametrize(("boundary", "biot"), [("exchange", 0.01), ("exchange", 30), ("constant", np.inf)])
def test_uptake_is_right_along_the_whole_curve(boundary, biot):
    series = Series(2, biot, 0.3, wetted=True)
    for time in np.geomspace(2e-5, 100, 12):
        curve = [{"time": time, "expansion": 100 * series.uptake([time])[0]}, {"time": 1e4, "expansion": 100}]
        given = UNIT | {"boundary": boundary, "exchange": min(biot, 1e9), "bore_radius": 0.3, "bore": "wetted"}
        assert design_of(**given, data={"measured": curve})["misfit"] * np.sqrt(2) < 100 * 0.0005


def test_varying_diffusivity_matches_a_finer_grid():
    rng = np.random.default_rng(1)
    given = random_samples(rng, 96) | {"diffusivity_growth": rng.choice([-2, -0.5, 1, 2], 96)}
    found, fine = values(CATHODE, **given), values(with_grid(CATHODE, 200, 900, 900), **given)
    for name in FIELDS:
        assert found[name] == pytest.approx(fine[name], abs=0.0015 if name == "uptake" else 0.006)


def test_refining_the_grid_converges_at_second_order():
    exact = Series(2, 5.0, 0.3).outputs(0.05)
    given = UNIT | {"exchange": 5, "bore_radius": 0.3, "duration": 0.05}
    found = [values(with_grid(CATHODE, 32 * k, 48 * k), **given) for k in (1, 2, 4)]
    for name in ("uptake", "surface_concentration", "inner_concentration"):
        errors = np.array([each[name][0] - exact[name] for each in found])
        assert np.log2(errors[:-1] / errors[1:]) == pytest.approx([2, 2], abs=0.15)


@pytest.mark.parametrize("growth", [0, -3, 3])
def test_sodium_is_conserved_and_axial_force_balances(growth):
    given = UNIT | {"exchange": 4, "bore_radius": 0.4, "bore": "wetted", "duration": 0.1, "pressure": 0.3}
    test = history(with_grid(CATHODE, 64, 2000, 2000), design_of(**given, diffusivity_growth=growth))
    concentration, _, _, axial, _ = test.profiles
    area = (1 - 0.4**2) / 2
    inflow = np.append(4 * 1.4, 4 * (1 - concentration[:, -1]) + 4 * 0.4 * (1 - concentration[:, 0]))
    assert np.trapezoid(inflow, test.times) / area == pytest.approx(test.uptake[-1], abs=2e-6)
    assert np.trapezoid(axial * test.radii, test.radii) / area == pytest.approx(-0.3, abs=1e-4)


def test_a_design_does_not_depend_on_its_batch():
    rng = np.random.default_rng(2)
    given = random_samples(rng, 21) | {"diffusivity_growth": rng.choice([0, 1.5], 21)}
    given["bore_radius"][3] = 2
    together = values(CATHODE, **given)
    for index in range(21):
        alone = values(CATHODE, **{name: cells[index] if np.ndim(cells) else cells for name, cells in given.items()})
        np.testing.assert_array_equal([alone[name][0] for name in FIELDS], [together[name][index] for name in FIELDS])


def test_extreme_values_give_bounded_numbers_or_break_a_condition():
    rng = np.random.default_rng(3)
    given = random_samples(rng, 1000) | {"pressure": 0, "diffusivity_growth": rng.choice([-3, 0, 3], 1000)}
    given |= {name: 10 ** (rng.uniform(-1, 1, 1000) * rng.choice([9, 300], 1000)) for name in ("exchange", "duration")}
    given["bore_radius"] = (given["shape"] == 0) * rng.choice([0, 1e-300, 1e-4, 0.5, 1 - 1e-9], 1000)
    found = values(CATHODE, **given)
    unresolved = (given["bore_radius"] == 1e-300) & (given["bore"] == 1)
    assert (found["feasible"] == ~unresolved).all()
    for name in FIELDS[:-1]:
        assert np.abs(found[name][~unresolved]).max() <= 1.002, name


@pytest.mark.parametrize(
    ("given", "condition"),
    [
        ({"bore_radius": 15}, "wall_left"),
        ({"shape": "slab", "bore_radius": 1}, "cylinder_only"),
        ({"modulus": 1e300, "swelling": 1e300}, "resolved"),
    ],
)
def test_impossible_sample_is_infeasible_by_name(given, condition):
    design = design_of(**given)
    assert list(design["violated"]) == [condition]
    assert [type(picture) for picture in CATHODE.draw(CATHODE, design)] == [Remark]


@pytest.mark.parametrize(("times", "cause"), [([0, 60, 30], "row 3.*30 s follows 60 s"), ([0], "no point after")])
def test_bad_times_are_refused(times, cause):
    with pytest.raises(InputError, match=cause):
        design_of(data={"measured": [{"time": time, "expansion": 0} for time in times]})


def test_only_a_constant_surface_breaks_the_samples(tmp_path):
    designs = cli("run", STUDIES / "cathode.toml", "--out", tmp_path, "--json").json["designs"]
    usage = {(design["boundary"], design["bore_radius"]): design["strength_usage"] for design in designs}
    series = {("exchange", 0): 0.824, ("exchange", 5): 0.637, ("constant", 0): 2.544, ("constant", 5): 2.429}
    assert usage == pytest.approx(series, abs=0.012)


def test_the_fit_is_drawn_with_its_residuals():
    times = np.array([600.0, 3600, 20000])
    measured = 0.3 * Series(2, 1.0).uptake(times * 0.015 / 15**2) + [0.01, 0, -0.02]
    model = with_data(CATHODE, {"measured": Table({"time": times, "expansion": measured})})
    charts = {picture.title: picture for picture in model.draw(model, design_of())}
    assert charts["Residuals of the fit"].curves[0].y == pytest.approx([-0.01, 0, 0.02], abs=1.5e-4)
    assert charts["Expansion"].curves[0].x[-1] == pytest.approx(20000)
    assert charts["Strength usage"].curves[0].y.max() == pytest.approx(0.824, abs=0.012)
