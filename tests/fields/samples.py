"""Seeded random designs, and short ways to evaluate them. The benchmarks draw from these too."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import optimizer
from optimizer._input.table import Table
from optimizer._models.batch import evaluate_batch, with_data
from optimizer._models.registry import builtin_model

REFERENCE = Path(__file__).parent.parent / "reference"
REGION = ("x0", "x1", "y0", "y1", "conductivity")
BOUNDARY = ("x0", "x1", "y0", "y1", "temperature", "resistance")


def reference_cases(name):
    return json.loads((REFERENCE / f"{name}.json").read_text(encoding="utf-8"))


def iso_table(case, table):
    return np.loadtxt(REFERENCE / "iso10211" / f"case{case}_{table}.csv", delimiter=",", skiprows=1, ndmin=2)


def assert_matches(case):
    found = optimizer.evaluate(case["model"], data=case.get("data"), **case["inputs"]).iloc[0]
    for name, expected in case["expect"].items():
        if isinstance(expected, list):
            assert abs(found[name] - expected[0]) <= expected[1], (name, found[name], expected)
        else:
            assert np.isnan(found[name]) if expected is None else found[name] == expected, (name, found[name])


def columns(names, rows):
    return dict(zip(names, np.array(rows, float).T, strict=True))


def section(regions, boundaries):
    tables = {"regions": Table(columns(REGION, regions)), "boundaries": Table(columns(BOUNDARY, boundaries))}
    return with_data(builtin_model("wall_section"), tables)


def with_grid(model, *leading_constants):
    constants = model.kernel.constants.copy()
    constants[: len(leading_constants)] = leading_constants
    return replace(model, kernel=replace(model.kernel, constants=constants))


def values(model, **given):
    """Return the parameters and outputs, each condition's margin under its name, and `feasible`."""
    found = evaluate_batch(model, given)
    return found.values | found.margins | {"feasible": np.all([margin <= 0 for margin in found.margins.values()], 0)}


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_corners(rng, count):
    def sometimes(low, high):
        return log_uniform(rng, low, high, count) * (rng.random(count) < 0.5)

    wall = rng.uniform(100, 700, count)
    insert = sometimes(0.02, 0.6) * wall
    return {
        "wall": wall,
        "outside": sometimes(1, 300),
        "inside": sometimes(1, 150),
        "pad": sometimes(2, 250),
        "pad_length": rng.uniform(50, 1300, count),
        "chamfer": sometimes(3, 500),
        "insert": insert,
        "insert_length": rng.uniform(30, 1200, count),
        "insert_depth": (wall - insert) * rng.uniform(-0.2, 1.2, count).clip(0, 1),
        "leg": rng.uniform(2300, 4000, count),
        "wall_conductivity": log_uniform(rng, 0.1, 2.5, count),
        "insulation_conductivity": log_uniform(rng, 0.015, 0.1, count),
        **{f"{part}_conductivity": log_uniform(rng, 0.015, 2.5, count) for part in ("pad", "chamfer", "insert")},
        "rsi_surface": log_uniform(rng, 0.08, 0.5, count),
        "rse": log_uniform(rng, 0.02, 0.15, count),
    }


def random_section(rng):
    """Return the regions and boundaries of a wall with up to four rectangles of foam to aluminium in and on it."""
    width, height = rng.uniform(300, 2000), rng.uniform(40, 500)
    regions = [(0, width, 0, height, log_uniform(rng, 0.02, 2.5))]
    for _ in range(rng.integers(1, 5)):
        across, up = log_uniform(rng, 1, width), log_uniform(rng, 1, 1.5 * height)
        x, y = rng.uniform(0, width - across), rng.uniform(-0.9 * up, height - 0.1 * up)
        regions.append((x, x + across, y, y + up, log_uniform(rng, 0.02, 200)))
    inner, outer = rng.choice([0, 0.13, 0.25]), rng.choice([0, 0.04])
    end = width * rng.choice([0.6, 1])
    return regions, [(0, width, -1e4, 0, 20, inner), (0, end, height, 1e4, -5, outer)]
