"""Designs from one or several folders, side by side."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from optimizer._analysis.choice import Weights, checked_weights, costs, weighted_order
from optimizer._analysis.limits import Limit, is_implied, limits_of, preferences
from optimizer._analysis.results import Results, split_source
from optimizer._base.errors import InputError
from optimizer._models.quantities import Value
from optimizer._study.designs import Designs

_RANKED_BY_DEFAULT = 3


class Candidate(NamedTuple):
    results: Results
    design: Designs
    why: str  # how it was chosen; empty if it was named
    score: float | None = None


class Row(NamedTuple):
    """One line of the comparison, with an entry per design."""

    section: str
    name: str
    unit: str
    values: list[Value]  # of a limit: the room to spare
    best: list[bool]
    texts: list[str] | None = None  # where the values alone do not say it


@dataclass(frozen=True)
class Comparison:
    candidates: Sequence[Candidate]

    @property
    def labels(self) -> list[str]:
        """Name each design by its number, and by as much of its folder's path as tells the folders apart."""
        paths = [candidate.results.folder.path for candidate in self.candidates]
        if len(set(paths)) == 1:
            return [f"{each.results.key} {_number(each)}" for each in self.candidates]
        short = len({path.name for path in paths}) == len(set(paths)) and all(path.name for path in paths)
        names = [path.name if short else str(path) for path in paths]
        return [f"{name}:{_number(each)}" for name, each in zip(names, self.candidates, strict=True)]

    def records(self) -> list[dict[str, Any]]:
        return [candidate.design.records()[0] for candidate in self.candidates]

    def sources(self) -> list[dict[str, Any]]:
        return [
            {"folder": str(each.results.folder.path), "chosen": each.why or None, "score": each.score}
            for each in self.candidates
        ]

    def margins(self) -> list[dict[str, float]]:
        """Return each design's margins by name: at most 0 when met, as in Optuna."""
        designs = (candidate.design for candidate in self.candidates)
        return [
            {
                name: margin
                for name, margin in zip(design.schema.constraints, design.margins[:, 0].tolist(), strict=True)
                if not is_implied(name, design.schema)
            }
            for design in designs
        ]

    def rows(self) -> list[Row]:
        return [*self._value_rows(), *self._limit_rows()]

    def _best(self, values: Sequence[Value], sign: float) -> list[bool]:
        """Mark the least of sign·value. An infeasible design cannot be best, unless all are infeasible."""
        feasible = [candidate.design.feasible[0] for candidate in self.candidates]
        signed = [sign * value if isinstance(value, int | float) else None for value in values]
        running = [cost if met or not any(feasible) else None for cost, met in zip(signed, feasible, strict=True)]
        least = min((cost for cost in running if cost is not None), default=math.nan)
        return [len(set(signed) - {None}) > 1 and cost == least for cost in running]

    def _value_rows(self) -> Iterator[Row]:
        headings: dict[tuple[str, str], tuple[str, float]] = {}
        columns = [list(_entries(candidate.design)) for candidate in self.candidates]
        for section in ("objectives", "parameters", "outputs"):
            for entry in (entry for column in columns for entry in column if entry.section == section):
                first, sign = headings.setdefault((entry.name, entry.unit), (section, entry.sign))
                if first == section and sign != entry.sign:  # the studies disagree on what is better
                    headings[entry.name, entry.unit] = (section, 0.0)
        found = [{(entry.name, entry.unit): entry.value for entry in column} for column in columns]
        for (name, unit), (section, sign) in headings.items():
            values = [column.get((name, unit)) for column in found]
            if any(value is not None for value in values):
                yield Row(section, name, unit, values, self._best(values, sign))
        if any(each.score is not None for each in self.candidates):
            scores: list[Value] = [each.score for each in self.candidates]
            yield Row("ranking", "weighted cost", "", scores, self._best(scores, 1.0))

    def _limit_rows(self) -> Iterator[Row]:
        limits: dict[str, Limit] = {}
        for results in dict.fromkeys(candidate.results for candidate in self.candidates):
            limits |= {limit.name: limit for limit in limits_of(results.stored)}
        margins = self.margins()
        for name, limit in sorted(limits.items(), key=lambda entry: entry[1].is_condition):
            if any(name in each for each in margins):
                rooms: list[Value] = [_finite(-each.get(name, math.nan)) for each in margins]
                texts = [limit.room_text(each[name]) if name in each else "" for each in margins]
                best = self._best(rooms, -1.0 if len(set(texts) - {""}) > 1 else 0.0)
                yield Row("room to spare", name, "", rooms, best, texts)


class _Entry(NamedTuple):
    section: str
    name: str
    unit: str
    sign: float  # 1 where less is better, -1 where more is, else 0
    value: Value


def _entries(design: Designs) -> Iterator[_Entry]:
    schema, record, signs = design.schema, design.records()[0], preferences(design.schema)
    for aim, number in zip(schema.objectives, design.objectives[:, 0].tolist(), strict=True):
        unit = schema.quantities[schema.row[aim.text]].unit if aim.text in schema.row else ""
        yield _Entry("objectives", aim.text, unit, signs[aim.text], record.get(aim.text, _finite(number)))
    for section, quantities in (("parameters", schema.parameters), ("outputs", schema.outputs)):
        for each in quantities:
            yield _Entry(section, each.name, each.unit, signs.get(each.name, 0.0), record[each.name])


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _number(candidate: Candidate) -> int:
    return candidate.design.records()[0]["trial"]


def compare_sources(sources: Sequence[object], weights: Weights | None = None, top: int | None = None) -> Comparison:
    """Gather designs in the order given. A folder without a trial stands for its `top` best."""
    if not sources:
        raise InputError("there is nothing to compare. Give output folders, as DIR or DIR:TRIAL.")
    named = [split_source(source) for source in sources]
    folders = {path: Results(path) for path in dict.fromkeys(path for path, _ in named)}
    count = top or (_RANKED_BY_DEFAULT if weights is not None and len(named) == 1 else 1)
    scorer = None if weights is None else _Scorer(weights, list(folders.values()))
    candidates = []
    for path, number in named:
        results = folders[path]
        if number is not None:
            chosen = [Candidate(results, results.design(number), "")]
        else:
            chosen = scorer.leaders(results, count) if scorer else _proposals(results, count)
        candidates += [scorer.scored(each) if scorer else each for each in chosen]
    return Comparison(candidates)


def _proposals(results: Results, count: int) -> list[Candidate]:
    proposed, aims = results.proposed(count), results.schema.objectives
    if not proposed.feasible.any():
        reasons = ["nearest"] * len(proposed)
    elif results.is_pareto:
        reasons = ["knee"] + ["on the front"] * (len(proposed) - 1)
        for aim, row in zip(aims, costs(proposed, [results.listed]), strict=True):
            if row[1:].size and row[0] > 0 == row.min():
                reasons[row.argmin()] = f"{'least' if aim.direction == 'minimize' else 'most'} {aim.text}"
    else:
        reasons = [f"rank {place + 1}" if aims else "listed" for place in range(len(proposed))]
    return [Candidate(results, proposed.take([place]), why) for place, why in enumerate(reasons)]


class _Scorer:
    """Weighs objectives that run from 0 to 1 over all the folders' listed designs together."""

    def __init__(self, weights: Weights, folders: Sequence[Results]) -> None:
        for results in folders:
            results.require_designs()
            if results.schema.objectives != folders[0].schema.objectives:
                cause = f"its objectives are not those of {folders[0].folder.path}. Leave the weights out."
                raise InputError(cause, str(results.folder.path), "weights")
        self._weights = checked_weights(weights, folders[0].schema)
        fronts = [results.listed for results in folders]
        self._fronts = [front for front in fronts if front.feasible.any()] or fronts

    def leaders(self, results: Results, count: int) -> list[Candidate]:
        if not results.is_pareto:
            return _proposals(results, count)
        order = weighted_order(results.listed, self._weights @ costs(results.listed, self._fronts), count)
        return [Candidate(results, results.listed.take([at]), f"rank {rank}") for rank, at in enumerate(order, 1)]

    def scored(self, candidate: Candidate) -> Candidate:
        """Give a score to a feasible design alone, so that no other can come first."""
        score = float(self._weights @ costs(candidate.design, self._fronts)[:, 0])
        return candidate._replace(score=_finite(score) if candidate.design.feasible[0] else None)
