"""How near a design is to each of its limits."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kernels.jit import Floats
from optimizer._expressions.parser import parse
from optimizer._expressions.tree import Comparison
from optimizer._models.quantities import Range
from optimizer._study.designs import Designs, Schema

_BINDS = 1e-3  # of a margin
_CLOSE = 0.05
_TIE = 1e-100  # less is the margin of an exact tie under < or >
_AT_END = 1e-4  # of a range


class Limit(NamedTuple):
    name: str
    is_condition: bool
    names: tuple[str, ...] = ()  # those in a requirement
    relative: bool = False  # its margin is a share of the limit
    yes_or_no: bool = False  # its margin tells only whether it is met

    def room_text(self, margin: float) -> str:
        """Word what is left to spare, which is negative where the limit is broken."""
        if math.isnan(margin):
            return "not judged"
        if self.yes_or_no or math.isinf(margin) or 0 < margin < _TIE:
            return "met" if margin <= 0 else "broken"
        room = 0.0 if -1e-6 < margin <= 0 else -margin
        return f"{float(f'{100 * room:.3g}'):g} %" if self.relative else f"{room:.3g}"


class Standing(NamedTuple):
    limit: Limit
    margin: float
    state: str  # broken, binds, blocks (it alone rules out a better design that was stored), close, met or unjudged


def limits_of(stored: Designs) -> list[Limit]:
    """Describe each constraint, in the order of the margins' rows."""
    schema, margins = stored.schema, stored.margins[:, stored.feasible]
    if not margins.size:
        margins = np.where(stored.margins <= 0, stored.margins, np.nan)
    conditions = [Limit(name, True, yes_or_no=_is_flag(margins[row])) for row, name in enumerate(schema.conditions)]
    return conditions + [_requirement(text, schema) for text in schema.requirements]


def _is_flag(margins: Floats) -> bool:
    """Say whether a condition has the same margin, near 0 or just -1, whenever it is met. That is no distance."""
    known = margins[np.isfinite(margins)]
    if len(known) < 3:
        return bool(len(known) and np.isin(known, (0, -1)).all())
    return bool(np.ptp(known) < 1e-12 and (known[0] > -_CLOSE or known[0] == -1))


def is_implied(name: str, schema: Schema) -> bool:
    """Say whether a constraint only asks that an objective exists."""
    return name in (f"{aim.text} exists" for aim in schema.objectives)


def _requirement(text: str, schema: Schema) -> Limit:
    if is_implied(text, schema):
        return Limit(text, False, yes_or_no=True)
    expression = parse(text, None)
    tree = expression.tree
    if not isinstance(tree, Comparison) or {"==", "!="} & set(tree.relations):
        return Limit(text, False, expression.names, yes_or_no=True)
    relative = all(any(isinstance(side, float) and side != 0 for side in pair) for pair in pairwise(tree.operands))
    return Limit(text, False, expression.names, relative)


def standings(design: Designs, stored: Designs) -> list[Standing]:
    """Return how a design stands to each limit, the most pressing first."""
    schema = design.schema
    better = (schema.signs[:, None] * (stored.objectives - design.objectives) < 0).all(axis=0) & bool(schema.objectives)
    blamed = stored.take(np.flatnonzero(better)).violated
    blocks = blamed[:, blamed.sum(axis=0) == 1].any(axis=1) & design.feasible[0]
    found = []
    for row, limit in enumerate(limits_of(stored)):
        margin = float(design.margins[row, 0])
        states = {
            "broken": design.violated[row, 0],
            "binds": margin > -_BINDS and not limit.yes_or_no,
            "blocks": blocks[row],
            "close": margin > -_CLOSE and not limit.yes_or_no,
            "met": margin <= 0,
            "unjudged": True,
        }
        rank, state = next((rank, state) for rank, (state, holds) in enumerate(states.items()) if holds)
        if state == "broken" or not is_implied(limit.name, schema):
            found.append(
                ((rank, limit.is_condition, limit.yes_or_no, -np.nan_to_num(margin)), Standing(limit, margin, state))
            )
    return [standing for _, standing in sorted(found, key=lambda entry: entry[0])]


def range_ends(design: Designs) -> dict[str, str]:
    """Return "min" or "max" for each parameter that sits at an end of its range."""
    ends = {}
    for name, domain in design.schema.ranges.items():
        if isinstance(domain, Range) and domain.high > domain.low:
            value = float(design[name][0])
            last = domain.low + (domain.count - 1) * domain.step if domain.step and domain.count else domain.high
            reach = _AT_END * (value if domain.log else domain.step or domain.high - domain.low)
            if value - domain.low <= reach or last - value <= reach:
                ends[name] = "min" if value - domain.low <= reach else "max"
    return ends


def preferences(schema: Schema) -> dict[str, float]:
    """Return 1 for what the study wants low and -1 for what it wants high: objectives, and names with one bound."""
    bounds: dict[str, set[float]] = {}
    for text in schema.requirements:
        if is_implied(text, schema) or not isinstance(tree := parse(text, None).tree, Comparison):
            continue
        for (left, right), relation in zip(pairwise(tree.operands), tree.relations, strict=True):
            sign = {"<": 1.0, ">": -1.0}.get(relation[0], 0.0)
            for name, bound, side in ((left, right, 1), (right, left, -1)):
                if isinstance(name, str) and isinstance(bound, float):
                    bounds.setdefault(name, set()).add(side * sign)
    signs = {name: found.pop() for name, found in bounds.items() if len(found) == 1}
    return signs | {aim.text: sign for aim, sign in zip(schema.objectives, schema.signs.tolist(), strict=True)}
