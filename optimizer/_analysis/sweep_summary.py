"""One pass over a sweep of any size: where it is feasible, and a random sample of its points."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats, Integers
from optimizer._models.quantities import Domain, Options
from optimizer._storage.sweep_parts import StoredSweep
from optimizer._study.designs import Designs, Schema

MOST_MAPPED = 8  # parameters
_MOST_CELLS = 32  # along one side of a map
_FEW_CELLS = 8  # for a small random sample, which would leave most cells empty
# Counts are kept in finer bins than a map has, since a grid's values are known only after the pass.
_BINS = 256
_SAMPLED_NUMBERS = 4_000_000
_MOST_SAMPLED = 100_000
_INFEASIBLE_SAMPLED = 2000


@dataclass(frozen=True, eq=False)
class Side:
    """The cells along one parameter."""

    name: str
    domain: Domain
    cell_of_bin: Integers
    centres: Floats

    def cells(self, designs: Designs) -> Integers:
        return self.cell_of_bin[_bins(self.domain, designs[self.name])]


@dataclass(frozen=True, eq=False)
class HeatMap:
    """Counts over two parameters, whatever the others are: a row per cell of `y`. A lone parameter is its own `y`."""

    x: Side
    y: Side
    points: Floats
    feasible: Floats

    def means(self, designs: Designs, values: Floats) -> Floats:
        exists = np.isfinite(values)
        cells = (self.y.cells(designs) * len(self.x.centres) + self.x.cells(designs))[exists]
        counts, sums = (np.bincount(cells, weights, self.points.size) for weights in (None, values[exists]))
        return (sums / np.where(counts, counts, np.nan)).reshape(self.points.shape)


@dataclass(frozen=True, eq=False)
class SweepSummary:
    maps: Sequence[HeatMap]
    feasible_sample: Designs
    infeasible_sample: Designs


def summarise(sweep: StoredSweep, schema: Schema, ranges: dict[str, Domain]) -> SweepSummary:
    counter = _Counter(dict(list(ranges.items())[:MOST_MAPPED]))
    good = _Reservoir(schema, min(_MOST_SAMPLED, _SAMPLED_NUMBERS // schema.height))
    bad = _Reservoir(schema, _INFEASIBLE_SAMPLED)
    for designs in sweep.designs(schema):
        feasible = designs.feasible
        counter.add(designs, feasible)
        good.offer(designs, np.flatnonzero(feasible))
        bad.offer(designs, np.flatnonzero(~feasible))
    return SweepSummary(counter.maps(sweep), verdicts_only(good.designs()), verdicts_only(bad.designs()))


def verdicts_only(designs: Designs) -> Designs:
    """A sweep's rows say only whether each limit is met. Make those margins infinite, so none is read as a distance."""
    copy = Designs(designs.schema, designs.table.copy(), designs.trials)
    copy.margins[:] = np.where(designs.margins > 0, np.inf, -np.inf)
    return copy


class _Reservoir:
    """An even random sample: each design draws a ticket, and the lowest tickets stay."""

    def __init__(self, schema: Schema, size: int) -> None:
        self._size, self._rng = size, np.random.default_rng(0)
        self._parts, self._tickets, self._bar = [Designs.none(schema)], np.empty(0), 1.0

    def offer(self, designs: Designs, places: Integers) -> None:
        tickets = self._rng.random(len(places))
        admitted = tickets < self._bar
        if not admitted.any():
            return
        self._parts.append(designs.take(places[admitted]))
        self._tickets = np.append(self._tickets, tickets[admitted])
        if len(self._tickets) > 1.25 * self._size:
            self.designs()

    def designs(self) -> Designs:
        if len(self._tickets) > self._size:
            self._bar = np.partition(self._tickets, self._size)[self._size]
        staying = self._tickets < self._bar
        self._parts, self._tickets = [Designs.joined(self._parts).take(staying)], self._tickets[staying]
        return self._parts[0]


def _bins(domain: Domain, values: Floats) -> Integers:
    if isinstance(domain, Options):
        return np.searchsorted(np.sort(domain.values), values) * min(_BINS, domain.count) // domain.count
    scale = np.log if domain.log else np.asarray
    low, high = scale(domain.low), scale(domain.high)
    return np.clip(((scale(values) - low) * (_BINS / (high - low)) + 1e-9).astype(np.int64), 0, _BINS - 1)


def _planned_values(domain: Domain, seen: Floats, on_grid: bool) -> Floats:
    """Return the values that a sweep takes, or if they are many, one in each bin."""
    if isinstance(domain, Options):
        return np.array(domain.values)
    if domain.step and domain.count and domain.count <= _BINS:
        return domain.low + domain.step * np.arange(domain.count)
    scale, spaced = (np.log, np.geomspace) if domain.log else (np.asarray, np.linspace)
    if on_grid and len(seen) > 1:
        steps = round(float((scale(domain.high) - scale(domain.low)) / np.diff(scale(seen)).min()))
        if steps < _BINS:
            return spaced(domain.low, domain.high, steps + 1)
    return spaced(domain.low, domain.high, 2 * _BINS + 1)[1::2]


class _Counter:
    def __init__(self, ranges: dict[str, Domain]) -> None:
        self._ranges = ranges
        pairs = list(combinations(ranges, 2)) or [(name, name) for name in ranges]
        self._counts = {pair: np.zeros(2 * _BINS**2, np.int64) for pair in pairs}
        self._sums = {name: np.zeros((2, _BINS)) for name in ranges}

    def add(self, designs: Designs, feasible: NDArray[np.bool_]) -> None:
        bins = {name: _bins(domain, designs[name]) for name, domain in self._ranges.items()}
        for name, sums in self._sums.items():
            sums += [np.bincount(bins[name], weights, _BINS) for weights in (None, designs[name])]
        rows = {name: (feasible * _BINS + bins[name]) * _BINS for name in {y for _, y in self._counts}}
        for (x, y), counts in self._counts.items():
            np.add.at(counts, rows[y] + bins[x], 1)

    def maps(self, sweep: StoredSweep) -> list[HeatMap]:
        if not all(sums.any() for sums in self._sums.values()):
            return []
        sides = {name: self._side(name, sweep) for name in self._ranges}
        maps = []
        for (x, y), counts in self._counts.items():
            across, up = (np.eye(len(sides[name].centres))[sides[name].cell_of_bin] for name in (x, y))
            infeasible, feasible = up.T @ counts.reshape(2, _BINS, _BINS) @ across
            maps.append(HeatMap(sides[x], sides[y], infeasible + feasible, feasible))
        return maps

    def _side(self, name: str, sweep: StoredSweep) -> Side:
        domain, (counts, sums) = self._ranges[name], self._sums[name]
        # Values without a stored row need their cells too, or a neighbour's colour would cover the gap.
        planned = _planned_values(domain, sums[counts > 0] / counts[counts > 0], sweep.method == "grid")
        absent = planned[counts[_bins(domain, planned)] == 0]
        counts, sums = self._sums[name] + [np.bincount(_bins(domain, absent), each, _BINS) for each in (None, absent)]
        dense = sweep.method == "grid" or domain.count or sweep.points >= 4 * _MOST_CELLS**2
        ranks = np.maximum(np.cumsum(counts > 0) - 1, 0)
        used = int(ranks[-1]) + 1
        cells = ranks * min(used, _MOST_CELLS if dense else _FEW_CELLS) // used
        return Side(name, domain, cells, np.bincount(cells, sums) / np.bincount(cells, counts))
