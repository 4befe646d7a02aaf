"""Choosing one design from a Pareto set: its knee, or the best by weights."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from kernels.jit import Floats
from optimizer._base.errors import InputError, suggestion
from optimizer._study.designs import Designs, Schema

Weights = str | Sequence[float] | Mapping[str, float]
_SLIGHT = 0.02  # of an objective's range
_NAMED_WEIGHT = re.compile(r"\s*(.+?)\s*=([^,=]*)(?:,|$)")


def costs(designs: Designs, fronts: Sequence[Designs]) -> Floats:
    """Return each objective scaled to run from 0, the best on these fronts, to 1, the worst."""
    signs = designs.schema.signs[:, None]
    known = signs * np.concatenate([front.objectives for front in fronts], axis=1)
    best = np.min(known, axis=1, keepdims=True, where=np.isfinite(known), initial=np.inf)
    worst = np.max(known, axis=1, keepdims=True, where=np.isfinite(known), initial=-np.inf)
    with np.errstate(invalid="ignore"):
        return (signs * designs.objectives - best) / np.where(worst > best, worst - best, 1.0)


def knee_order(front: Designs, count: int) -> list[int]:
    """Return `count` places on a front: the knee, the best in each objective, then others, evenly spread."""
    scaled = costs(front, [front])
    order = list(dict.fromkeys([knee(scaled), *scaled.argmin(axis=1).tolist()]))
    gaps = np.min([np.linalg.norm(scaled - scaled[:, [place]], axis=0) for place in order], axis=0)
    gaps[order] = -1.0
    while len(order) < min(len(front), count):
        order.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(scaled - scaled[:, order[-1:]], axis=0))
        gaps[order[-1]] = -1.0
    return order[:count]


def knee(scaled: Floats) -> int:
    """Return the place where the front bulges furthest towards the ideal (Das 1999): the least sum of costs.

    A straight or hollow front has no bulge. Its stand-in is the design whose worst cost is least.
    """
    sums, worst = scaled.sum(axis=0), scaled.max(axis=0)
    bulge, balanced = int(sums.argmin()), int(worst.argmin())
    flat = np.ptp(sums) < _SLIGHT
    return balanced if flat or worst[bulge] > 1 - _SLIGHT else bulge


def weighted_order(front: Designs, scores: Floats, count: int) -> list[int]:
    """Return the places of the least scores. On a continuous front, near copies of a better design are passed over."""
    order = np.argsort(scores, kind="stable").tolist()
    if all(domain.count is not None for domain in front.schema.ranges.values()):
        return order[:count]
    scaled, chosen = costs(front, [front]), order[:1]
    for place in order:
        if len(chosen) < count and np.abs(scaled[:, chosen] - scaled[:, [place]]).max(axis=0).min() > _SLIGHT:
            chosen.append(place)
    return chosen


def checked_weights(weights: Weights, schema: Schema) -> Floats:
    """Return one weight per objective, with a sum of 1. Text is `2,1` or `mass=2,stress=1`."""
    aims = [aim.text for aim in schema.objectives]
    if not aims:
        raise InputError("this study has no objectives to weigh. Leave the weights out.", key="weights")
    advice = f"Give a number, 0 or more, for each of {'; '.join(aims)}, as in {','.join('1' * len(aims))}."
    if isinstance(weights, str):
        weights = dict(_NAMED_WEIGHT.findall(weights)) if "=" in weights else weights.split(",")  # type: ignore[assignment]
    if isinstance(weights, Mapping):
        weights = _in_order(weights, aims)
    try:
        numbers = np.array([float(weight) for weight in weights])
    except (TypeError, ValueError):
        raise InputError(f"not all are numbers. {advice}", key="weights") from None
    if len(numbers) != len(aims):
        raise InputError(f"there are {len(numbers)}, for {len(aims)} objectives. {advice}", key="weights")
    if not (numbers >= 0).all() or not 0 < numbers.sum() < math.inf:
        raise InputError(f"they must be finite, not negative, and not all 0. {advice}", key="weights")
    return numbers / numbers.sum()


def _in_order(weights: Mapping[str, float], aims: Sequence[str]) -> list[float]:
    ordered = dict.fromkeys(("".join(aim.split()) for aim in aims), 0.0)
    for name, weight in weights.items():
        if (squeezed := "".join(str(name).split())) not in ordered:
            raise InputError(f"{name} is no objective. {suggestion(str(name), aims)}", key="weights")
        ordered[squeezed] = weight
    return list(ordered.values())
