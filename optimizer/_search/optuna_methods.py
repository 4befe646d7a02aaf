"""Optuna's own samplers, asked one design at a time. They work on a copy of the study in memory."""

import math
from collections.abc import Generator, Mapping
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from optimizer._base.quiet_optuna import quiet_optuna
from optimizer._models.quantities import Domain, Options
from optimizer._search.bursts import Budget, Finds
from optimizer._search.engine import Engine
from optimizer._search.islands import island_seed
from optimizer._study.designs import Designs
from optimizer._study.ranking import minimised_objectives, pareto_front, shortfall

_PATIENCE = 200  # trials without a gain, after which a search with no budget ends
_MOST_TRIALS = 2000  # with no budget
_MOST_HELD = 1000
_UNJUDGED = 1e6  # Optuna takes no NaN


class OptunaSearch:
    def __init__(self, engine: Engine, budget: Budget, held: Designs, call: int) -> None:
        self._engine, self._budget, self._held = engine, budget, held
        problem, settings = engine.problem, engine.problem.study.search
        self._space = {name: _distribution(domain) for name, domain in problem.variables.items()}
        # CMA-ES knows no constraints, so an infeasible design gets a value beyond any feasible one.
        self._penalised = settings.method == "cmaes"
        sampler = _sampler(settings.method, island_seed(settings.seed, call, 0) % 2**32)
        with quiet_optuna():
            self._study = optuna.create_study(sampler=sampler, directions=["minimize"] * engine.setup.objectives)
        self._front = np.empty((0, engine.setup.objectives))
        self._nearest = math.inf

    def finds(self, _pipeline: object) -> Generator[Finds, None, None]:
        self._recall()
        budget, target, problem = self._budget, self._engine.target, self._engine.problem
        count = idle = 0
        while count < budget.evaluations and not budget.out_of_time and not (self._front[:, 0] <= target).any():
            if budget.open_ended and (idle >= _PATIENCE or count >= _MOST_TRIALS):
                return
            with quiet_optuna():
                trial = self._study.ask(self._space)
                design = problem.evaluate(
                    np.array([[_number(problem.variables[n], trial.params[n])] for n in self._space])
                )
                for name, margin in self._constraints(design).items():
                    trial.set_constraint(name, margin)
                self._study.tell(trial, self._values(design))
            count, idle = count + 1, 0 if self._gains(design) else idle + 1
            yield Finds(design.table, np.array([count]), count)

    def _recall(self) -> None:
        """Tell the sampler of the study's latest trials."""
        self._front = minimised_objectives(pareto_front(self._held)).T
        self._nearest = float(shortfall(self._held).min(initial=math.inf))
        latest = self._held.take(slice(-_MOST_HELD, None))
        variables = self._engine.problem.variables
        for column in range(len(self._engine.unit_points(latest))):
            design = latest.take([column])
            self._study.add_trial(
                optuna.trial.create_trial(
                    params={name: _parameter(domain, design[name][0]) for name, domain in variables.items()},
                    distributions=self._space,
                    values=self._values(design),
                    constraints=self._constraints(design),
                )
            )

    def _values(self, design: Designs) -> list[float]:
        if self._penalised and not design.feasible[0]:
            return [1e100 * (1 + float(shortfall(design)[0]))]
        return np.nan_to_num(minimised_objectives(design)[:, 0], nan=1e300, posinf=1e300, neginf=1e300).tolist()

    def _constraints(self, design: Designs) -> dict[str, float]:
        margins = np.nan_to_num(design.margins[:, 0], nan=_UNJUDGED, posinf=_UNJUDGED, neginf=-_UNJUDGED)
        return dict(zip(design.schema.constraints, margins.tolist(), strict=True))

    def _gains(self, design: Designs) -> bool:
        if not design.feasible[0]:
            distance, nearest = float(shortfall(design)[0]), self._nearest
            self._nearest = min(distance, nearest)
            return distance < nearest
        values, self._nearest = minimised_objectives(design)[:, 0], 0.0
        if (self._front <= values).all(axis=1).any():
            return False
        self._front = np.vstack([self._front[(self._front < values).any(axis=1)], values])
        return True


def _sampler(method: str, seed: int) -> optuna.samplers.BaseSampler:
    samplers = optuna.samplers
    kinds: Mapping[str, Any] = {
        "tpe": samplers.TPESampler,
        "cmaes": samplers.CmaEsSampler,
        "nsga2": samplers.NSGAIISampler,
        "qmc": samplers.QMCSampler,
        "random": samplers.RandomSampler,
    }
    with quiet_optuna():
        return kinds[method](seed=seed, **({"scramble": True} if method == "qmc" else {}))


def _distribution(domain: Domain) -> BaseDistribution:
    """Return the variable as Optuna samples it: a stepped one by its index, so that its values stay exact."""
    if isinstance(domain, Options):
        return CategoricalDistribution(domain.values)
    if domain.count is None:
        return FloatDistribution(domain.low, domain.high, log=domain.log)
    return IntDistribution(1, domain.count, log=domain.log)


def _number(domain: Domain, parameter: float) -> float:
    if isinstance(domain, Options) or domain.step is None:
        return parameter
    return min(float(f"{domain.low + (parameter - 1) * domain.step:.15g}"), domain.high)


def _parameter(domain: Domain, number: float) -> float:
    if isinstance(domain, Options) or domain.step is None:
        return float(number)
    return round((number - domain.low) / domain.step) + 1
