"""The errors of made parts, from which `pass_rate` is counted."""

import numpy as np

from kernels.goal.made_parts import BLOCK
from kernels.jit import Floats
from optimizer._models.contract import Kernel
from optimizer._models.quantities import Parameter
from optimizer._study.spec import Study

_MOST_COMMON_PARTS = 4096
_SECONDS_PER_DESIGN = 1e-3
FRESH_FACTOR = 16


def common_part_count(kernel: Kernel) -> int:
    """Return how many made parts judge a design within a search: a power of two, as Sobol points need."""
    count = BLOCK
    while count < _MOST_COMMON_PARTS and 2 * count * kernel.cost <= _SECONDS_PER_DESIGN:
        count *= 2
    return count


def closed_limits(parameter: Parameter) -> tuple[float, float]:
    """Return the least and the greatest value that a made part can have. An error stops there."""
    limits = parameter.limits
    least, most = np.nextafter(limits.above, np.inf), np.nextafter(limits.below, -np.inf)
    return max(limits.at_least, float(least)), min(limits.at_most, float(most))


def part_errors(study: Study, kernel: Kernel, count: int, seed: int) -> Floats:
    """Return `Setup.errors`. A row that the model does not declare is NaN, so a made part is a complete design."""
    from scipy.special import ndtri
    from scipy.stats import qmc

    errors = np.full((len(kernel.parameters), 2 + count), np.nan)
    for parameter in study.model.parameters:
        row = errors[kernel.parameters.index(parameter.name)]
        row[:2], row[2:] = closed_limits(parameter), 0.0
    points = qmc.Sobol(len(study.tolerances), bits=52, rng=np.random.default_rng(seed)).random(count)
    for name, shares in zip(sorted(study.tolerances), points.T, strict=True):
        tolerance = study.tolerances[name]
        spread = ndtri(shares) if tolerance.normal else 2 * shares - 1
        errors[kernel.parameters.index(name), 2:] = tolerance.size * spread
    return errors
