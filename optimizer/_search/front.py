"""Which members of a Pareto archive to store, so that the study's own Pareto set is an even one of a given size."""

import numpy as np

from kernels.jit import Floats, Integers
from kernels.search.archive import farthest_first
from optimizer._base.compiling import cached
from optimizer._study.ranking import front_columns

_NEGLIGIBLE = 1e-8  # of the front's extent


def additions(stored: Floats, found: Floats, count: int) -> Integers:
    """Return the columns of `found` that, with `stored`, leave `count` undominated designs, the extremes among them.

    Both hold minimised objectives, and `stored` is a Pareto set. A stored design cannot be taken back, so each one
    either stays in the set or makes way for one that dominates it.
    """
    both = np.concatenate([stored, found], axis=1)
    front = front_columns(both)
    front = front[(np.diff(both[:, front], prepend=np.nan) != 0).any(axis=0) | (front < stored.shape[1])]
    if len(front) <= count:
        return front[front >= stored.shape[1]] - stored.shape[1]
    least, extent = both[:, front].min(axis=1, keepdims=True), np.ptp(both[:, front], axis=1, keepdims=True)
    extent[extent == 0] = 1.0
    scaled = np.ascontiguousarray((both[:, front] - least) / extent)

    chosen = (front < stored.shape[1]).astype(float)
    beaten = np.ones(stored.shape[1], bool)
    beaten[front[chosen > 0]] = False
    for design in stored[:, beaten].T:
        better = np.flatnonzero((both[:, front] <= design[:, None]).all(axis=0))
        if not chosen[better].any():
            chosen[better[scaled[:, better].sum(axis=0).argmin()]] = 1
    for objective in (*scaled, *(1 - scaled)):
        if objective[chosen > 0].min(initial=np.inf) > objective.min() + _NEGLIGIBLE:
            chosen[objective.argmin()] = 1
    if len(scaled) == 2 and chosen.sum() < count < len(front):
        _space_along(scaled, chosen, count)
    cached(farthest_first)(scaled, chosen, count)
    columns = front[chosen > 0] - stored.shape[1]
    return columns[columns >= 0]


def _space_along(scaled: Floats, chosen: Floats, count: int) -> None:
    """Choose at even distances along a front of two objectives, leaving out its gaps."""
    steps = np.hypot(*np.diff(scaled))
    spacing = steps.sum() / (count - 1)
    for _ in range(8):
        spacing = np.minimum(steps, spacing).sum() / (count - 1)
    along = np.r_[0, np.cumsum(np.minimum(steps, spacing))]
    places = np.linspace(0, along[-1], count)
    taken = np.rint(along[chosen > 0] / places[1]).astype(int)
    nearest = np.unique(np.rint(np.interp(np.delete(places, taken), along, np.arange(len(along)))).astype(int))
    nearest = nearest[chosen[nearest] == 0]
    room = count - int(chosen.sum())
    chosen[nearest if len(nearest) <= room else nearest[np.linspace(0, len(nearest) - 1, room).astype(int)]] = 1
