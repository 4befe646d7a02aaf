import itertools

import numpy as np
import pytest

from kernels.goal.intervals import bound_program
from kernels.goal.program import OP, run_program
from kernels.jit import compiled, row_names
from kernels.search.quadratic import solve_quadratic
from optimizer._base.compiling import cached
from optimizer._study.ranking import front_columns


@compiled
def _solve(factor, gradient, normals, lower, upper, step, multipliers, work, active):
    return solve_quadratic(factor, gradient, normals, lower, upper, step, multipliers, work, active)


@compiled
def _bound(steps, numbers, low, high):
    bound_program(steps, numbers, low, high)


def test_quadratic_step_meets_the_optimality_conditions():
    chance = np.random.default_rng(0)
    for n, m in itertools.product((1, 2, 5, 12), (0, 3, 20)):
        factor, gradient = chance.normal(size=(n, n)) + 3 * np.eye(n), 5 * chance.normal(size=n)
        normals = chance.normal(size=(m, n))
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        every = np.vstack([normals, np.eye(n)])
        inside = every @ chance.normal(size=n)
        lower, upper = inside - chance.random(m + n), inside + chance.random(m + n)
        lower[0] = upper[0] = inside[0]
        step, multipliers = np.empty(n), np.empty(m + n)
        scratch = np.empty((2 * n + 5, n)), np.empty(n, np.int64)
        assert cached(_solve)(factor, gradient, normals, lower, upper, step, multipliers, *scratch)
        levels = every @ step
        assert (lower - 1e-9 <= levels).all() and (levels <= upper + 1e-9).all()
        assert np.linalg.solve(factor.T @ factor, step) + gradient + multipliers @ every == pytest.approx(0, abs=1e-7)
        assert multipliers * np.where(multipliers > 0, upper - levels, levels - lower) == pytest.approx(0, abs=1e-7)


def test_contradictory_quadratic_programme_is_flagged():
    lower, upper = np.array([2.0, -1.0]), np.array([3.0, 1.0])
    scratch = np.empty(1), np.empty(2), np.empty((7, 1)), np.empty(1, np.int64)
    assert not cached(_solve)(np.eye(1), np.ones(1), np.eye(1), lower, upper, *scratch)


@pytest.mark.parametrize("name", row_names(OP)[1:])
def test_interval_holds_every_value_inside_its_box(name):
    chance = np.random.default_rng(1)
    corners = np.sort(chance.choice([-1e300, -7, -2, -1, -0.5, 0, 0.3, 1, 2, 3, 40, 1e300], (3, 3, 4000)), axis=0)
    binary = name in ("add", "subtract", "multiply", "divide", "min", "max", "excess", "power", "atan2")
    steps = np.array([[getattr(OP, name), 2, 0, int(binary)]])
    corners[:, :, :500] = corners[1, :, :500]  # boxes of one point
    low, inside, high = (corner.copy() for corner in corners)
    cached(run_program)(steps, np.empty(0), inside)
    cached(_bound)(steps, np.empty(0), low, high)
    exists = np.isfinite(inside[2])
    assert ((low[2] <= inside[2]) & (inside[2] <= high[2]))[exists].all()
    assert np.isfinite(low[2]).any()


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_front_equals_a_comparison_of_all_pairs(count):
    values = np.random.default_rng(count).integers(0, 6, (count, 300)).astype(float)
    a, b = values[:, :, None], values[:, None, :]
    dominated = ((a <= b).all(axis=0) & (a < b).any(axis=0)).any(axis=0)
    assert sorted(front_columns(values)) == np.flatnonzero(~dominated).tolist()
