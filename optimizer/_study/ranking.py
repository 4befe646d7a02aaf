"""Which designs answer a study, and in what order."""

import numpy as np

from kernels.goal.dominance import undominated
from kernels.goal.scoring import CONDITION_WEIGHT, UNJUDGED
from kernels.jit import Floats, Integers
from optimizer._base.compiling import cached
from optimizer._models.quantities import Range
from optimizer._study.designs import Designs, Schema
from optimizer._study.space import to_unit

DEFAULT_TOP = 10
# Two designs are near copies if they differ by less than this share of each continuous range, and in nothing else.
NEAR_COPY = 0.01


def best(designs: Designs, top: int | None = None) -> Designs:
    """Return distinct feasible designs, best first, or else the nearest ones. Ties keep their order.

    By default: ten for one objective, the Pareto set for several, all for none. `top` = 0 gives every feasible design.
    """
    feasible = designs.take(designs.feasible)
    if not len(feasible):
        return _leaders(designs.take(np.argsort(shortfall(designs), kind="stable")), top or DEFAULT_TOP)
    feasible = distinct(feasible)
    if not designs.schema.objectives:
        return feasible.take(slice(top or None))
    minimised = minimised_objectives(feasible)
    if len(minimised) == 1:
        ranked = feasible.take(np.argsort(minimised[0], kind="stable"))
        return ranked if top == 0 else _leaders(ranked, top or DEFAULT_TOP)
    front = front_columns(minimised)
    if top is None:
        return feasible.take(front)
    order = np.lexsort(minimised[::-1])
    return feasible.take(np.concatenate([front, order[~np.isin(order, front)]])[: top or None])


def pareto_front(designs: Designs) -> Designs:
    """Return the feasible designs that no other dominates, best first in the first objective."""
    feasible = designs.take(designs.feasible)
    return feasible.take(front_columns(minimised_objectives(feasible)))


def front_columns(minimised: Floats) -> Integers:
    order = np.lexsort(minimised[::-1])
    return order[cached(undominated)(np.ascontiguousarray(minimised[:, order]))]


def minimised_objectives(designs: Designs) -> Floats:
    return designs.objectives * designs.schema.signs[:, None]


def shortfall(designs: Designs) -> Floats:
    """Return how far each design is from feasible, by the measure that searches use."""
    misses = np.maximum(designs.margins, 0)
    misses = np.minimum(np.minimum(misses, np.sqrt(misses)), UNJUDGED)
    misses[: len(designs.schema.conditions)] *= CONDITION_WEIGHT
    return np.nan_to_num(misses, nan=UNJUDGED).sum(axis=0)


def distinct(designs: Designs) -> Designs:
    """Keep the first of designs whose parameters are all the same."""
    first: dict[bytes, int] = {}
    for column, key in enumerate(identities(designs)):
        first.setdefault(key, column)
    return designs if len(first) == len(designs) else designs.take(list(first.values()))


def identities(designs: Designs) -> list[bytes]:
    parameters = designs.table[: len(designs.schema.parameters)].T
    # NaN and zero each have more than one bit pattern.
    plain = np.fmin(parameters + 0.0, np.inf, order="C")
    return plain.view(f"V{8 * plain.shape[1]}").ravel().tolist() if plain.size else [b""] * len(plain)


def positions(schema: Schema, table: Floats) -> Floats:
    """Return a row per design, in which near copies differ by less than 1 in every column."""
    columns = [np.zeros(table.shape[1])]
    for name, domain in schema.ranges.items():
        values = table[schema.row[name]]
        if isinstance(domain, Range) and domain.step is None:
            columns.append(to_unit(domain, values) / NEAR_COPY)
        else:
            gaps = [domain.step or 1.0] if isinstance(domain, Range) else np.diff(np.unique(domain.values))
            columns.append(2 * values / min(gaps, default=1.0))
    return np.nan_to_num(np.array(columns).T)


def _leaders(ranked: Designs, count: int) -> Designs:
    """Return the first designs, passing over near copies of one before."""
    if all(domain.count is not None for domain in ranked.schema.ranges.values()):
        return distinct(ranked).take(slice(count))
    places = positions(ranked.schema, ranked.table)
    chosen: list[int] = []
    for column, place in enumerate(places):
        if len(chosen) == count:
            break
        if (np.abs(places[chosen] - place).max(axis=1) >= 1).all():
            chosen.append(column)
    return ranked.take(chosen)
