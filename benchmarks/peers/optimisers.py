"""Other optimisers, each asked to reach a published problem's target, and restarted until it does.

Each has a few settings to try, and gets the problem's function compiled in the form that suits it best.
"""

import contextlib
import io
import time
from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from benchmarks.problems import EQUALITY_BAND, Published

_INFEASIBLE = 1e7  # above any feasible cost, so that feasible designs rank first
_SQP_SLACK = 1e-8  # SLSQP ends a hair outside its limits, and that counts as feasible here


class Reached(Exception):
    pass


class Contest:
    """One problem's compiled forms, and the clock of the current attempt."""

    def __init__(self, problem: Published) -> None:
        self.problem, self.target, self.deadline = problem, problem.target, 0.0
        self.low, self.high = np.array(problem.bounds, float).T.copy()
        self.whole = whole = np.array(problem.whole)
        function = numba.njit(problem.function, error_model="numpy")
        size, plain, banded = len(whole), problem.inequalities, problem.equalities

        @numba.njit(error_model="numpy")
        def levels(x):
            """Return the cost, then each constraint; an equality's band makes two."""
            values, result = function(*to_fixed_tuple(x, size)), np.empty(1 + plain + 2 * banded)
            for i in range(1 + plain):
                result[i] = values[i]
            for i in range(banded):
                result[1 + plain + 2 * i] = values[1 + plain + i] - EQUALITY_BAND
                result[2 + plain + 2 * i] = -values[1 + plain + i] - EQUALITY_BAND
            return result

        @numba.njit(error_model="numpy")
        def penalised(x):
            rounded, violation = x.copy(), 0.0
            for i in range(size):
                rounded[i] = np.rint(x[i]) if whole[i] else x[i]
            result = levels(rounded)
            for i in range(1, len(result)):
                violation += max(result[i], 0.0)
            if not abs(result[0] + violation) < np.inf:
                return 1e99
            return result[0] if violation == 0 else _INFEASIBLE + violation

        @numba.njit
        def penalised_rows(points):
            costs = np.empty(len(points))
            for j in range(len(points)):
                costs[j] = penalised(points[j])
            return costs

        @numba.njit
        def slopes(x, span):
            here, result, moved = levels(x), np.empty((1 + plain + 2 * banded, size)), x.copy()
            for i in range(size):
                moved[i] += 1e-8 * span[i]
                there, moved[i] = levels(moved), x[i]
                for row in range(len(here)):
                    result[row, i] = (there[row] - here[row]) / 1e-8
            return result

        self.levels, self.penalised, self.penalised_rows, self.slopes = levels, penalised, penalised_rows, slopes

    def seconds(self, solver: Callable[["Contest", np.random.Generator], None], seed: int, cap: float) -> float:
        """Return the time to the target, or infinity if `cap` runs out first."""
        chance, start = np.random.default_rng(seed), time.perf_counter()
        self.deadline = start + cap
        with contextlib.suppress(TimeoutError), contextlib.redirect_stdout(io.StringIO()):
            try:
                while True:
                    solver(self, chance)
                    self.judge(np.inf)
            except Reached:
                return time.perf_counter() - start
        return np.inf

    def judge(self, cost: float) -> None:
        if cost <= self.target:
            raise Reached
        if time.perf_counter() > self.deadline:
            raise TimeoutError


def _fcmaes(kind: str, contest: Contest, chance: np.random.Generator, **settings) -> None:
    from fcmaes import bitecpp, cmaescpp, decpp
    from scipy.optimize import Bounds

    if kind == "DE" and contest.whole.any():
        settings["ints"] = contest.whole
    solver = {"DE": decpp, "CMA-ES": cmaescpp, "BiteOpt": bitecpp}[kind]
    budget = settings.pop("per_variable") * len(contest.low)
    bounds = Bounds(contest.low, contest.high)
    result = solver.minimize(
        contest.penalised, bounds=bounds, stop_fitness=contest.target, max_evaluations=budget, rg=chance, **settings
    )
    contest.judge(result.fun)


class _PygmoProblem:
    def __init__(self, contest: Contest) -> None:
        self.cost, self.target, self.bounds = contest.penalised, contest.target, (contest.low, contest.high)

    def __deepcopy__(self, _memo: object) -> "_PygmoProblem":
        return self

    def fitness(self, x: np.ndarray) -> tuple[float]:
        cost = self.cost(x)
        if cost <= self.target:
            raise Reached
        return (cost,)

    def get_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return self.bounds


def _pygmo(kind: str, size: int, contest: Contest, chance: np.random.Generator) -> None:
    import pygmo

    seed = int(chance.integers(2**31))
    solver = getattr(pygmo, kind)(gen=150 * len(contest.low), ftol=1e-16, xtol=1e-8, seed=seed)
    solver = pygmo.algorithm(solver)
    solver.evolve(pygmo.population(_PygmoProblem(contest), size, seed=seed))


def _scipy_de(contest: Contest, chance: np.random.Generator, **settings) -> None:
    from scipy.optimize import differential_evolution

    def costs(columns: np.ndarray) -> np.ndarray:
        values = contest.penalised_rows(np.ascontiguousarray(columns.T))
        contest.judge(values.min())
        return values

    bounds = list(zip(contest.low, contest.high, strict=True))
    fixed = {"vectorized": True, "updating": "deferred", "polish": False, "maxiter": 5000, "tol": 1e-13}
    differential_evolution(costs, bounds, rng=chance, integrality=contest.whole, **fixed, **settings)


def _slsqp(unit_box: bool, contest: Contest, chance: np.random.Generator) -> None:
    """Whole numbers are first let loose, then rounded and held."""
    from scipy.optimize import Bounds, minimize

    low, whole = contest.low, contest.whole
    span = contest.high - low if unit_box else np.ones(len(low))
    least, most = np.zeros(len(low)), (contest.high - low) / span
    start = chance.random(len(low)) * most
    scale = 1 / max(abs(contest.target), 1e-3) if unit_box else 1.0

    def cost(u: np.ndarray) -> float:
        x = low + u * span
        levels = contest.levels(x)
        if levels[0] <= contest.target and levels[1:].max(initial=0) <= _SQP_SLACK:
            contest.judge(levels[0] if np.allclose(x[whole], np.rint(x[whole]), 0, 1e-9) else np.inf)
        return scale * levels[0]

    limits = {
        "type": "ineq",
        "fun": lambda u: -contest.levels(low + u * span)[1:],
        "jac": lambda u: -contest.slopes(low + u * span, span)[1:],
    }
    for _ in range(1 + whole.any()):
        start = minimize(
            cost,
            start,
            jac=lambda u: scale * contest.slopes(low + u * span, span)[0],
            method="SLSQP",
            bounds=Bounds(least, most),
            constraints=[limits] * bool(contest.problem.inequalities + contest.problem.equalities),
            options={"ftol": 1e-9, "maxiter": 150},
        ).x
        start = np.where(whole, np.floor(start * span + chance.random(len(low))) / span, start).clip(0, most)
        least, most = np.where(whole, start, least), np.where(whole, start, most)


def _pymoo(contest: Contest, chance: np.random.Generator) -> None:
    from pymoo.algorithms.soo.nonconvex.de import DE
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Penalised(Problem):
        def _evaluate(self, points, out, *_, **__):
            out["F"] = contest.penalised_rows(np.ascontiguousarray(points))
            contest.judge(out["F"].min())

    problem = Penalised(n_var=len(contest.low), n_obj=1, xl=contest.low, xu=contest.high)
    minimize(problem, DE(pop_size=40, CR=0.9), ("n_gen", 300), seed=int(chance.integers(2**31)), copy_algorithm=False)


def _optuna(contest: Contest, chance: np.random.Generator) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=int(chance.integers(2**31))))
    while True:
        trial = study.ask()
        ranges = enumerate(zip(contest.low, contest.high, strict=True))
        cost = contest.penalised(np.array([trial.suggest_float(f"x{i}", *ends) for i, ends in ranges]))
        study.tell(trial, cost)
        contest.judge(cost)


RIVALS = {
    "fcmaes": [
        partial(_fcmaes, "DE", popsize=16, per_variable=1000),
        partial(_fcmaes, "DE", popsize=31, per_variable=3000),
        partial(_fcmaes, "DE", popsize=120, per_variable=15000),
        partial(_fcmaes, "CMA-ES", popsize=16, per_variable=2000),
        partial(_fcmaes, "BiteOpt", per_variable=6000),
    ],
    "pygmo": [partial(_pygmo, "de1220", 20), partial(_pygmo, "de1220", 60), partial(_pygmo, "sade", 40)],
    "SciPy DE": [
        partial(_scipy_de, popsize=15),
        partial(_scipy_de, popsize=8, strategy="randtobest1bin", recombination=0.9),
    ],
    "SLSQP": [partial(_slsqp, True), partial(_slsqp, False)],
}
ONLOOKERS = {"pymoo": [_pymoo], "Optuna": [_optuna]}
