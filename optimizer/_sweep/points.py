"""Which design each of a sweep's point numbers stands for."""

import math
from functools import cached_property

import numpy as np

from kernels.jit import Floats, Integers
from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._models.quantities import Domain, Range
from optimizer._study.space import to_unit
from optimizer._study.spec import Study
from optimizer._sweep import samples

DEFAULT_POINTS = 100_000
MOST_POINTS = 10**12


class Points:
    """It depends on the study alone, and is small enough to go with every task."""

    def __init__(self, study: Study) -> None:
        self.method, self._domains = study.sweep.method, list(study.ranges.values())
        if self.method == "grid":
            self.seed, self._axes = 0, _grid_axes(self._domains, study.sweep.points or DEFAULT_POINTS)
            self.count = math.prod(self._axes)
        else:
            self.seed, self.count = study.sweep.seed, study.sweep.points or DEFAULT_POINTS
        self._check_count(study)
        self._keys = samples.keys(self.seed, len(self._domains))
        if self.method == "sobol":
            self._directions = samples.sobol_directions(len(self._domains), self.count)

    @property
    def exhaustive(self) -> bool:
        """Say whether these are all the designs that there are."""
        return self.method == "grid" and all(domain.count is not None for domain in self._domains)

    def unit(self, numbers: Integers) -> Floats:
        """Return these points in the unit cube, with a row for each parameter that varies."""
        if self.method == "grid":
            return self._grid(numbers)
        words = numbers.astype(np.uint64)
        if self.method == "sobol":
            return samples.sobol_points(words, self._keys, self._tables)
        if self.method == "lhs":
            return samples.latin_points(words, self._keys, self.count)
        return samples.random_points(words, self._keys)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_tables"}

    @cached_property
    def _tables(self) -> list[samples.Words]:
        return samples.sobol_tables(self._directions)

    def _grid(self, numbers: Integers) -> Floats:
        """The last parameter changes fastest."""
        unit = np.empty((len(self._axes), len(numbers)))
        for row in reversed(range(len(self._axes))):
            domain, size = self._domains[row], self._axes[row]
            rest = numbers // size
            numbers, index = rest, numbers - rest * size
            if domain.count is None:
                unit[row] = index / (size - 1)
            elif isinstance(domain, Range) and domain.log and domain.step:  # the values' shares are unequal
                unit[row] = to_unit(domain, domain.low + index * domain.step)
            else:
                unit[row] = (index + 0.5) / size
        return unit

    def _check_count(self, study: Study) -> None:
        asked = study.sweep.points
        sample = 'Write method = "sobol" under [sweep] to take a sample'
        if self.count > MOST_POINTS:
            advice = f"{sample}, or take wider steps" if self.count != asked else "Write fewer"
            count = f"{self.count:,}" if self.count < 10**18 else f"about 1e{round(math.log10(self.count))}"
            cause = f"the sweep has {count} points, and the limit is {MOST_POINTS:,}. {advice}."
            raise InputError(cause, study.source, "sweep.points")
        if asked and self.count > asked:
            notice(
                f"The grid has {self.count:,} points, not {asked:,}: it takes every whole number, list entry and step, "
                f"and both ends of every other range. {sample}."
            )


def _grid_axes(domains: list[Domain], points: int) -> list[int]:
    """Give each continuous range the same number of values: the most that keep the grid within `points`, or 2."""
    continuous = sum(domain.count is None for domain in domains)
    room = points // math.prod(domain.count or 1 for domain in domains)
    size = room if continuous <= 1 else round(room ** (1 / continuous))
    while continuous and size**continuous > room:
        size -= 1
    return [domain.count or max(2, size) for domain in domains]
