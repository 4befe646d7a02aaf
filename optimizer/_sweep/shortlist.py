"""The designs of a sweep that may be among its best, kept as they pass."""

import numpy as np

from kernels.jit import Floats, Integers
from optimizer._study.designs import Designs
from optimizer._study.ranking import distinct, front_columns, minimised_objectives, shortfall

_LEADERS = 32
_FRONT = 1_000
_MOST_COMPARED = 16_000


def shortlisted(kept: Designs, later: Designs, leaders: int = _LEADERS) -> Designs:
    """Return, in their order, those of both that could matter: leaders, Pareto set or list, or else the nearest."""
    feasible, kept_feasible = later.feasible, kept.feasible.any()
    if not (kept_feasible or feasible.any()):
        both = Designs.joined([kept, later.take(_least(shortfall(later), leaders))])
        return both.take(_least(shortfall(both), leaders))
    kept = kept if kept_feasible else Designs.none(kept.schema)
    objectives = len(later.schema.objectives)
    columns = np.flatnonzero(feasible)
    if objectives == 1:
        # A sample of a finite space repeats itself, and copies must not fill the list.
        columns = columns[_least(minimised_objectives(later)[0, columns], 8 * leaders)]
        both = distinct(Designs.joined([kept, later.take(columns)]))
        return both.take(_least(minimised_objectives(both)[0], leaders))
    both = Designs.joined([kept, later.take(columns)])
    return both.take(np.sort(front_columns(minimised_objectives(both)))) if objectives else both


def _least(values: Floats, count: int) -> Integers:
    """Return the places of the least values, in order of place. Of equal ones the first win."""
    if len(values) <= count:
        return np.arange(len(values))
    bound = np.partition(values, count - 1)[count - 1]
    below = np.flatnonzero(values < bound)
    return np.sort(np.concatenate([below, np.flatnonzero(values == bound)[: count - len(below)]]))


def spread_evenly(front: Designs) -> Designs:
    """Thin a long Pareto set: its extremes, and then always the design farthest from all chosen."""
    if len(front) <= _FRONT:
        return front
    objectives = minimised_objectives(front)
    objectives = objectives / np.maximum(np.ptp(objectives, axis=1, keepdims=True), np.finfo(float).tiny)
    extremes = np.unique([*objectives.argmin(axis=1), *objectives.argmax(axis=1)])
    by_first = np.argsort(objectives[0], kind="stable")[:: -(-len(front) // _MOST_COMPARED)]
    columns = np.concatenate([extremes, by_first[~np.isin(by_first, extremes)]])
    places, gaps, chosen = objectives[:, columns], np.full(len(columns), np.inf), []
    for turn in range(_FRONT):
        chosen.append(turn if turn < len(extremes) else int(gaps.argmax()))
        gaps = np.minimum(gaps, ((places - places[:, chosen[-1], None]) ** 2).sum(axis=0))
        gaps[chosen[-1]] = -1.0
    return front.take(np.sort(columns[chosen]))
