"""The variables of a search, as the arrays that kernels read."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from kernels.goal.scoring import place_variables
from kernels.goal.setup import POINTS, SCALE, VARIABLE, Setup
from kernels.jit import Floats, row_names
from optimizer._base.compiling import cached
from optimizer._models.quantities import Domain, Options, Range

_MOST_DECIMALS = 15


def variable_arrays(variables: Mapping[str, Domain], kernel_rows: Sequence[str]) -> tuple[Floats, Floats]:
    """Return `Setup.variables` and `Setup.options`."""
    described: list[tuple[float, ...]] = []
    options: list[float] = []
    for name, domain in variables.items():
        if isinstance(domain, Options):
            low, high = min(domain.values), max(domain.values)
            described.append((kernel_rows.index(name), SCALE.listed, low, high, domain.count, len(options), 1, 1))
            options += list(domain.values)
        else:
            place = (kernel_rows.index(name), _scale(domain), domain.low, domain.high, domain.count or 0)
            described.append((*place, *_decimal_steps(domain)))
    return np.array(described, np.float64).reshape(-1, len(row_names(VARIABLE))), np.array(options, np.float64)


def from_unit(setup: Setup, unit: Floats) -> Floats:
    variables = setup.variables.copy()
    variables[:, VARIABLE.row] = np.arange(len(variables))
    values = np.empty(unit.shape)
    cached(place_variables)(variables, setup.options, np.array(unit.T, np.float64, order="C"), POINTS.unit, values)
    return values


def to_unit(domain: Domain, values: Floats) -> Floats:
    """Return where in the unit interval a search finds these values: the middle of its share for a discrete one."""
    if isinstance(domain, Options):
        return (np.abs(values[:, None] - np.array(domain.values)).argmin(axis=1) + 0.5) / domain.count
    low, high = domain.low, domain.high
    if domain.step is not None and domain.count is not None:
        values, high = values + domain.step / 2, low + domain.count * domain.step
    if domain.log:
        values, low, high = np.log(np.maximum(values, low)), math.log(low), math.log(high)
    return np.clip((values - low) / (high - low or 1.0), 0.0, 1.0)


def _scale(domain: Range) -> int:
    if domain.step is None:
        return SCALE.log if domain.log else SCALE.linear
    return SCALE.stepped_log if domain.log else SCALE.stepped


def _decimal_steps(domain: Range) -> tuple[float, float, float]:
    """Return origin, stride and divisor, so that 0.1 + 2·0.1 comes out as 0.3."""
    low, step = Decimal(repr(float(domain.low))), Decimal(repr(float(domain.step or 0)))
    decimals = max(0, *(-int(number.as_tuple().exponent) for number in (low, step)))
    if decimals > _MOST_DECIMALS or max(abs(domain.low), abs(domain.high)) * 10**decimals > 2**53:
        decimals = 0
    return float(low * 10**decimals), float(step * 10**decimals), float(10**decimals)
