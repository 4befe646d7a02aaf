"""First-order and total Sobol indices over a study's ranges.

The estimators are Saltelli's and Jansen's, as in Saltelli et al. 2010 (doi:10.1016/j.cpc.2009.09.018): two samples A
and B from a scrambled Sobol sequence, and for each parameter A with that parameter taken from B.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import qmc

from kernels.jit import Floats
from optimizer._analysis.sampling import Progress, in_threads, result_rows, results_of, sample_count, varies
from optimizer._base.errors import InputError, suggestion
from optimizer._study.problem import Problem

CONFIDENCE = 0.95
FEASIBLE = "feasible"
# Points of one Sobol sequence are not independent, so the sample is made of blocks, each scrambled on its own, and
# the bootstrap draws whole blocks.
_BLOCKS = 32
_RESAMPLES = 2000
# Percentiles of so few blocks lie too close. This is Hesterberg's (2015) wider tail: Φ(−t·√(32/31)), with t at 95 %.
_TAIL = 0.0191


def sobol_indices(
    problem: Problem, samples: int | None = None, outputs: Sequence[str] = (), progress: Progress | None = None
) -> dict[str, Any]:
    """Return the JSON of `mechopt sensitivity`."""
    study, parameters = problem.study, list(problem.variables)
    if not parameters:
        cause = "nothing varies. Give a parameter a range, { min = …, max = … }, or a list."
        raise InputError(cause, study.source, "parameters")
    known = [*result_rows(problem.schema), FEASIBLE]
    for name in outputs:
        if name not in known:
            raise InputError(f"there is no output {name!r}. {suggestion(name, known)}", key="output")
    count = sample_count(samples, problem.cost * (len(parameters) + 3), (512, 2**17), (2 * _BLOCKS, 2**22))
    sample = _Sample(problem, 2 ** math.ceil(math.log2(count)))

    exists, total, low, high = np.array(list(in_threads(sample.survey, _BLOCKS))).transpose(1, 0, 2)
    exists, moving = exists.sum(axis=0), varies(np.fmin.reduce(low), np.fmax.reduce(high))
    means = total.sum(axis=0) / np.maximum(exists, 1)
    sums = np.array(list(in_threads(lambda block: sample.sums(block, means), _BLOCKS, progress)))

    rows = [known.index(name) for name in dict.fromkeys(outputs or known)]
    null_shares = 1 - exists / sample.count
    indices = [
        {"output": known[row], "parameter": parameter, **entry, "null_share": float(null_shares[row])}
        for row in rows
        if moving[row]
        for parameter, entry in zip(parameters, _indices(sums[:, :, row], study.search.seed), strict=True)
    ]
    return {
        "indices": indices,
        "constant": [
            known[row] for row in rows if exists[row] and not moving[row] and (outputs or row != len(known) - 1)
        ],
        "feasible_share": float(means[-1]),
        "treatment": _treatment(means[-1], indices),
        "confidence": CONFIDENCE,
        "samples": sample.count,
        "evaluations": sample.count * (len(parameters) + 3),
    }


class _Sample:
    """The points, made and evaluated a block at a time. Results have a row per output, then one for `feasible`."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self.count = problem, count
        self._rows = list(result_rows(problem.schema).values())

    def survey(self, block: int) -> Floats:
        """Return how many values of A exist, their sum, their least and their greatest."""
        values = self._evaluate(self._points(block)[0])
        extremes = [np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)]
        return np.array([np.isfinite(values).sum(axis=1), np.nansum(values, axis=1), *extremes])

    def sums(self, block: int, means: Floats) -> Floats:
        """Return the block's means of f and f², then of each parameter's first-order term, then of its total one."""

        def centred(points: Floats) -> Floats:
            return np.nan_to_num(self._evaluate(points) - means[:, None])

        a, b = self._points(block)
        at_a, at_b = centred(a), centred(b)
        first, total = [], []
        for row in range(len(a)):
            mixed = a.copy()
            mixed[row] = b[row]
            change = centred(mixed) - at_a
            first.append((at_b * change).mean(axis=1))
            total.append((change**2).mean(axis=1) / 2)
        return np.array([(at_a + at_b).mean(axis=1) / 2, (at_a**2 + at_b**2).mean(axis=1) / 2, *first, *total])

    def _points(self, block: int) -> list[Floats]:
        rng = np.random.default_rng([self._problem.study.search.seed, block])
        unit = qmc.Sobol(2 * len(self._problem.variables), rng=rng).random(self.count // _BLOCKS)
        return [self._problem.from_unit(np.ascontiguousarray(half)) for half in np.split(unit.T, 2)]

    def _evaluate(self, points: Floats) -> Floats:
        designs = self._problem.evaluate(points)
        return np.vstack([results_of(designs, self._rows), designs.feasible])


def _indices(sums: Floats, seed: int) -> list[dict[str, float]]:
    """Return each parameter's indices and their intervals, from one output's sums: a row per block."""
    draws = np.random.default_rng(seed).multinomial(_BLOCKS, np.full(_BLOCKS, 1 / _BLOCKS), _RESAMPLES)
    means = np.vstack([np.ones(_BLOCKS), draws]) @ sums / _BLOCKS
    variance = means[:, [1]] - means[:, [0]] ** 2
    shares = means[:, 2:] / np.where(variance > 0, variance, np.inf)
    low, high = np.quantile(shares[1:], [_TAIL, 1 - _TAIL], axis=0)
    firsts, totals = np.split(np.column_stack([shares[0], low, high]), 2)
    keys = ("first", "first_low", "first_high", "total", "total_low", "total_high")
    return [dict(zip(keys, row, strict=True)) for row in np.hstack([firsts, totals]).tolist()]


def _treatment(feasible_share: float, indices: Sequence[dict[str, Any]]) -> str:
    if feasible_share == 1:
        text = "Every point of the sample was feasible."
    else:
        text = (
            f"{100 * feasible_share:.4g} % of the points were feasible. Infeasible points count like any other, so "
            "the indices describe the whole of the ranges."
        )
    if worst := max((entry["null_share"] for entry in indices), default=0):
        text += (
            f" Where an output does not exist (at up to {100 * worst:.4g} % of the points), its mean stands in, so a "
            "parameter that decides whether it exists gains some of its index from that."
        )
    return text
