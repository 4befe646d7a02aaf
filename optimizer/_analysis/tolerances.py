"""How one design fares when it is made many times over, within its tolerances."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats
from optimizer._analysis.sampling import (
    Progress,
    in_threads,
    result_rows,
    results_of,
    sample_count,
    varies,
    without_pass_rate,
)
from optimizer._study.designs import Designs
from optimizer._study.made_parts import closed_limits
from optimizer._study.problem import Problem
from optimizer._study.spec import Study

CONFIDENCE = 0.95
_Z = 1.959963984540054  # the normal quantile of that confidence
_BLOCK = 2048
_MOST_KEPT = 2**17  # parts whose outputs give the spreads; all parts count towards the pass rate
_ENOUGH_VERDICTS = 30  # changed verdicts, to tell tolerances apart by them
_HISTOGRAM_BINS = 40


class _Tally(NamedTuple):
    passed: NDArray[np.int64]  # as made; then with each tolerance in turn made exact
    changed: NDArray[np.int64]  # parts whose verdict that tolerance decides
    broken: NDArray[np.int64]  # per constraint
    effects: Floats  # tolerance × (results, then margins): the sum of squares of what it changes
    values: Floats  # (results, then margins) × parts


def wilson_interval(passed: int, count: int) -> tuple[float, float]:
    """Return Wilson's score interval (1927), which is sound also when all parts pass, or none."""
    centre = (passed + _Z**2 / 2) / (count + _Z**2)
    half = _Z * math.sqrt(passed * (count - passed) / count + _Z**2 / 4) / (count + _Z**2)
    return (centre - half if passed else 0.0), (centre + half if passed < count else 1.0)


class MadeParts:
    """Makes parts of a design. Solved parameters keep the design's values, and an error stops at a limit."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.problem = Problem(without_pass_rate(study), planned=False)
        schema = self.problem.schema
        self._results = result_rows(schema)
        self._rows = [*self._results.values(), *range(schema.height - len(schema.constraints), schema.height)]
        # A made part need not have an objective to pass.
        self._judged = len(schema.conditions) + len(self.problem.study.goal.requirements)

    def analyse(self, design: Designs, samples: int | None = None, progress: Progress | None = None) -> dict[str, Any]:
        """Return the JSON of `mechopt tolerance`, for a design that `problem` evaluated."""
        runs = 1 + len(self._study.tolerances)
        count = sample_count(samples, self.problem.cost * runs, (1024, _MOST_KEPT), (10, 10**8))
        tallies = list(in_threads(lambda block: self._tally(design, block, count), -(-count // _BLOCK), progress))
        passed, changed, broken, effects = (np.sum(field, axis=0) for field in list(zip(*tallies, strict=True))[:4])
        values = np.concatenate([tally.values for tally in tallies], axis=1)
        shares = effects / np.where(effects.sum(axis=0) > 0, effects.sum(axis=0), np.inf)
        low, high = wilson_interval(int(passed[0]), count)
        tolerances = self._ranked(passed[1:] / count, changed, count, shares[:, self._watched_row(values)])
        return {
            "pass_rate": int(passed[0]) / count,
            "pass_rate_low": low,
            "pass_rate_high": high,
            "confidence": CONFIDENCE,
            "matters_most": tolerances[0]["parameter"] if effects.any() else None,
            "tolerances": tolerances,
            "failures": [
                {"name": self.problem.schema.constraints[row], "share": int(broken[row]) / count}
                for row in np.argsort(-broken, kind="stable")
                if broken[row]
            ],
            "spreads": self._spreads(results_of(design, self._rows)[:, 0], values, shares),
            "samples": count,
            "evaluations": count * runs,
        }

    def _tally(self, design: Designs, block: int, count: int) -> _Tally:
        schema, size = self.problem.schema, min(_BLOCK, count - block * _BLOCK)
        # Plain random numbers: Wilson's interval needs independent parts, and no search has seen these.
        rng = np.random.default_rng([self._study.search.seed, block])
        nominal = design.table[: len(schema.parameters)]
        made = np.repeat(nominal, size, axis=1)
        for name, tolerance in self._study.tolerances.items():
            row = schema.row[name]
            errors = rng.standard_normal(size) if tolerance.normal else rng.uniform(-1, 1, size)
            made[row] = np.clip(made[row] + tolerance.size * errors, *closed_limits(schema.parameters[row]))
        parts = self.problem.evaluate_given(made.copy())
        values, verdicts, effects = results_of(parts, self._rows), [self._passes(parts)], []
        for name in self._study.tolerances:
            exact = made.copy()
            exact[schema.row[name]] = nominal[schema.row[name]]
            others = self.problem.evaluate_given(exact)
            verdicts.append(self._passes(others))
            effects.append(np.nansum((values - results_of(others, self._rows)) ** 2, axis=1))
        return _Tally(
            np.sum(verdicts, axis=1),
            np.sum(np.array(verdicts[1:]) != verdicts[0], axis=1),
            parts.violated[: self._judged].sum(axis=1),
            np.array(effects),
            values if block * _BLOCK < _MOST_KEPT else np.empty((len(values), 0)),
        )

    def _passes(self, parts: Designs) -> NDArray[np.bool_]:
        return np.asarray((parts.margins[: self._judged] <= 0).all(axis=0))

    def _watched_row(self, values: Floats) -> int:
        """Return the row of the limit that is fewest deviations away, or else of the first result that moves."""
        moving = np.flatnonzero(varies(np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)))
        limits = moving[moving >= len(self._results)]
        if len(limits):
            return int(limits[np.argmax(np.nanmean(values[limits], axis=1) / np.nanstd(values[limits], axis=1))])
        return int(moving[0]) if len(moving) else 0

    def _ranked(self, rates: Floats, changed: NDArray[np.int64], count: int, shares: Floats) -> list[dict[str, Any]]:
        """List the tolerances by how many verdicts each decides; with too few of those, by its share of the scatter."""
        entries = [
            {
                "parameter": name,
                "band": None if tolerance.normal else tolerance.size,
                "sigma": tolerance.size if tolerance.normal else None,
                "decides": int(changed[place]) / count,
                "pass_rate_if_exact": float(rates[place]),
            }
            for place, (name, tolerance) in enumerate(self._study.tolerances.items())
        ]
        return [entries[place] for place in np.lexsort([-shares, -changed * (changed.max() >= _ENOUGH_VERDICTS)])]

    def _spreads(self, nominal: Floats, values: Floats, shares: Floats) -> list[dict[str, Any]]:
        spreads, parameters = [], list(self._study.tolerances)
        for row, name in enumerate(self._results):
            found = values[row][np.isfinite(values[row])]
            if not len(found):
                continue
            least, low, high, most = np.quantile(found, [0, (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2, 1]).tolist()
            moving = varies(found.min(), found.max())
            spreads.append(
                {
                    "output": name,
                    "nominal": float(nominal[row]) if np.isfinite(nominal[row]) else None,
                    "mean": float(found.mean()) if moving else least,
                    "std": float(found.std(ddof=1)) if moving else 0.0,
                    "low": low,
                    "high": high,
                    "min": least,
                    "max": most,
                    "null_share": 1 - len(found) / values.shape[1],
                    "driver": parameters[shares[:, row].argmax()] if moving else None,
                    "driver_share": float(shares[:, row].max()) if moving else None,
                    "histogram": np.histogram(found, _HISTOGRAM_BINS)[0].tolist() if moving else [],
                }
            )
        return spreads
