"""What can be known of a duty log before any design is: its moments, its percentiles and its leading rows.

Nothing here sorts, so the time is linear in the rows.
"""

import numpy as np
from numpy.typing import NDArray

from kernels.hoist.duty import LOG, TOP_SHARE, upper_level
from kernels.jit import Floats, row_names
from optimizer._base.compiling import cached
from optimizer._input.table import Table

_CELLS = 64  # along load and along speed, in the grid that weeds out rows


def duty_constants(duty: Table) -> Floats:
    """Return the kernel's constants for a log."""
    rows = np.column_stack([duty["duration"], duty["load"], duty["speed"]])
    running = duty["speed"] != 0
    if not running.any():
        raise duty.error("the hoist never runs. Give at least one row a speed other than 0.", column="speed")
    time, load, velocity = (duty[name][running] for name in ("duration", "load", "speed"))
    leaders = _leaders(time, load, velocity)
    facts = {"rows": len(rows), "leaders": len(leaders), "time": duty["duration"].sum(), "running_time": time.sum()}
    facts |= _running_facts(time / time.sum(), load, velocity)
    return np.concatenate([[facts[name] for name in row_names(LOG)], rows.ravel(), leaders.ravel()])


def _mean(share: Floats, values: Floats) -> float:
    return float(np.einsum("i,i", share, values))  # `@` would start threads, and its sum would depend on them


def _running_facts(share: Floats, load: Floats, velocity: Floats) -> dict[str, float]:
    speed, lifts = abs(velocity), (velocity > 0).astype(float)
    square, lifted = speed * speed, load * lifts
    facts = {
        "top_speed": speed.max(),
        "top_lifting_speed": max(velocity.max(), 0.0),
        "top_lifted": lifted.max(),
        "top_lowered": (load - lifted).max(),
        "speed_squared": _mean(share, square),
        "speed_cubed": _mean(share, square * speed),
    }
    for name, values in (("load", load), ("speed", speed)):
        facts[f"{name}_mean"] = mean = _mean(share, values)
        facts[f"{name}_std"] = np.sqrt(_mean(share, (values - mean) ** 2))
        facts[f"{name}_p95"] = cached(upper_level)(values.copy(), share.copy(), TOP_SHARE)
    for moving, moved, weight in (("lifting", "lifted", share * lifts), ("lowering", "lowered", share * (1 - lifts))):
        facts[f"{moving}_speed"], facts[f"{moving}_work"] = _mean(weight, speed), _mean(weight, speed * load)
        for power in range(4):
            facts[f"{moved}_{power}"] = weight.sum()
            weight *= load
    return facts | _spread(share, [square, lifted, lifts])


def _spread(share: Floats, terms: list[Floats]) -> dict[str, float]:
    """Return the triangular factor of the terms' covariance, by Gram–Schmidt. It keeps a small spread's digits."""
    terms = [term - _mean(share, term) for term in terms]
    factor = {}
    for i, term in enumerate(terms):
        weighted = share * term
        factor[f"spread_{i}{i}"] = size = np.sqrt(_mean(weighted, term))
        for j in range(i + 1, len(terms)):
            along = _mean(weighted, terms[j]) / size**2 if size > 0 else 0.0
            factor[f"spread_{i}{j}"] = along * size
            terms[j] -= along * term
    return factor


def _cells(values: Floats) -> NDArray[np.intp]:
    top = values.max()
    return (values / top * (_CELLS - 1)).astype(np.intp) if top > 0 else np.zeros(len(values), np.intp)


def _leaders(time: Floats, load: Floats, velocity: Floats) -> Floats:
    """Return the running rows that may lie in the top 5 % of pressure for some design, with equal rows merged.

    In one direction pressure never falls as load or speed grows. So a row is out once the rows that beat it in both
    take more than 5 % of the time.
    """
    lifts = velocity > 0
    load = load * lifts  # what is lowered does not change the pressure
    cell = (lifts * _CELLS + _cells(load)) * _CELLS + _cells(abs(velocity))
    size = 2 * _CELLS**2
    # One row speaks for each cell. Its equals join it, so that a log of few distinct spells has few leaders.
    speaker = np.zeros(size, np.intp)
    speaker[cell] = np.arange(len(cell))
    joins = (load == load[speaker][cell]) & (velocity == velocity[speaker][cell])
    joined = np.bincount(cell, time * joins, size)

    grid = np.bincount(cell, time, size).reshape(2, _CELLS, _CELLS)
    at_least = grid[:, ::-1, ::-1].cumsum(axis=1).cumsum(axis=2)[:, ::-1, ::-1]
    beaten_by = np.zeros_like(grid)
    beaten_by[1, :-1, :-1] = at_least[1, 1:, 1:]
    beaten_by[0, :, :-1] = at_least[0, :, 1:]
    leading = beaten_by.ravel() <= 1.001 * TOP_SHARE * time.sum()  # rounding may only keep more rows

    groups, singles = leading & (joined > 0), leading[cell] & ~joins
    kept = np.concatenate([speaker[groups], np.flatnonzero(singles)])
    return np.column_stack([np.concatenate([joined[groups], time[singles]]), load[kept], velocity[kept]])
