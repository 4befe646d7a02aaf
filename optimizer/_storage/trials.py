"""Designs in Optuna's terms: distributions, params, values, user attributes and named constraints."""

import warnings
from dataclasses import dataclass

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from kernels.jit import Floats, Integers
from optimizer._models.quantities import Domain, LeftOut, Options, Output, Parameter, Range, Value
from optimizer._storage.database import packed
from optimizer._study.designs import Aim, Designs, Schema

# Optuna needs an objective.
_LIST_ONLY = (Aim("none", "minimize"),)
# JSON has no infinity. Sums and squares of this one stay finite.
_HUGE_MARGIN = 1e100
# Optuna's own allowance for a value on a grid, in steps.
_OFF_GRID = 1e-8


@dataclass(frozen=True, eq=False)
class Trials:
    """Each array has one entry per trial."""

    distributions: dict[str, BaseDistribution]
    params: dict[str, Floats]  # Optuna's internal numbers; NaN where the distribution does not hold the value
    values: Floats  # one row per objective
    attributes: dict[Parameter | Output, Floats]
    strays: dict[int, dict[str, Value]]  # by trial: the values that `params` cannot hold, as further attributes
    feasible: list[bool]  # an attribute too, since optuna-dashboard does not read named constraints
    constraints: dict[str, Floats]
    designs: list[str]  # what we read back

    def __len__(self) -> int:
        return len(self.designs)


def aims(schema: Schema) -> tuple[Aim, ...]:
    return schema.objectives or _LIST_ONLY


def as_trials(designs: Designs, found_at: Integers) -> Trials:
    schema = designs.schema
    distributions: dict[str, BaseDistribution] = {}
    params: dict[str, Floats] = {}
    attributes: dict[Parameter | Output, Floats] = {}
    strays: dict[int, dict[str, Value]] = {}
    for parameter in schema.parameters:
        name, domain = parameter.name, schema.ranges.get(parameter.name)
        if domain is not None:
            distributions[name] = distribution(parameter, domain)
            params[name] = _internal(designs[name], domain)
            # A model that solves a parameter within its range may fail to.
            for index in np.flatnonzero(np.isnan(params[name])).tolist():
                strays.setdefault(index, {})[name] = parameter.shown(designs[name][index])
        elif isinstance(parameter.default, LeftOut):
            attributes[parameter] = designs[name]
    attributes |= {output: designs[output.name] for output in schema.outputs}
    constraints = dict(zip(schema.constraints, _constraints(designs), strict=True))
    values, feasible = _values(designs), designs.feasible.tolist()
    return Trials(distributions, params, values, attributes, strays, feasible, constraints, packed(designs, found_at))


def distribution(parameter: Parameter, domain: Domain) -> BaseDistribution:
    if isinstance(domain, Options):
        return CategoricalDistribution([parameter.shown(number) for number in domain.values])
    if parameter.kind != "real":
        low, step = int(domain.low), int(domain.step or 1)
        return IntDistribution(low, int(domain.high - (domain.high - low) % step), domain.log and step == 1, step)
    if domain.step is None:
        return FloatDistribution(domain.low, domain.high, domain.log)
    with warnings.catch_warnings(action="ignore"):  # that it lowers `high` to the last step
        return FloatDistribution(domain.low, domain.high, step=domain.step)


def _internal(numbers: Floats, domain: Domain) -> Floats:
    if isinstance(domain, Range):
        held = (numbers >= domain.low) & (numbers <= domain.high)
        if domain.step is not None:
            steps = (np.where(held, numbers, domain.low) - domain.low) / domain.step
            held &= np.abs(steps - np.rint(steps)) < _OFF_GRID
        return np.where(held, numbers, np.nan)
    places = {number: float(place) for place, number in enumerate(domain.values)}
    return np.array([places.get(number, np.nan) for number in numbers.tolist()])


def _values(designs: Designs) -> Floats:
    if not designs.schema.objectives:
        return np.zeros((1, len(designs)))
    worst = designs.schema.signs[:, None] * np.inf
    return np.where(np.isfinite(designs.objectives), designs.objectives, worst)


def _constraints(designs: Designs) -> Floats:
    """Return margins that are above 0 exactly where we say `violated`. Optuna refuses NaN."""
    judged = np.where(np.isnan(designs.margins), designs.violated, designs.margins)
    return np.clip(judged, -_HUGE_MARGIN, _HUGE_MARGIN)
