"""Trials that Optuna's own loop made, as designs."""

from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import CategoricalDistribution
from optuna.trial import TrialState

from optimizer._models.quantities import Domain, Options, Parameter
from optimizer._models.values import kernel_number
from optimizer._study.designs import Designs
from optimizer._study.problem import Problem


def designs_of(study: Study, problem: Problem) -> Designs:
    """Evaluate the finished trials that have each variable of the search, at a value that the problem allows."""
    parameters = {parameter.name: parameter for parameter in problem.schema.parameters}
    if not set(problem.variables) <= set(parameters):
        return Designs.none(problem.schema)
    variables = [(parameters[name], domain) for name, domain in problem.variables.items()]
    points = [
        [kernel_number(parameter, trial.params[parameter.name]) for parameter, _ in variables]
        for trial in study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        if all(_within(trial.params.get(parameter.name), parameter, domain) for parameter, domain in variables)
    ]
    return problem.evaluate(np.array(points).reshape(len(points), len(variables)).T)


def allows(distribution: Any, value: Any) -> bool:
    if isinstance(distribution, CategoricalDistribution):
        return value in distribution.choices
    return isinstance(value, int | float) and distribution.low <= value <= distribution.high


def _within(value: Any, parameter: Parameter, domain: Domain) -> bool:
    if isinstance(domain, Options):
        return value in [parameter.shown(number) for number in domain.values]
    return allows(domain, value)
