"""Which designs a page holds, and their numbers as its data."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats, Integers
from optimizer._analysis.limits import is_implied, limits_of, preferences
from optimizer._analysis.results import Results
from optimizer._models.quantities import Parameter, Range
from optimizer._study.designs import Designs
from optimizer._study.ranking import identities

MOST_DRAWN = 30
_MOST_ROWS = 5000
_MOST_NUMBERS = 350_000
_FEWEST_ROWS = 200


@dataclass(frozen=True, eq=False)
class Selection:
    # The listed ones in their order, then others. Beside trials, a sweep's point n has the number -1 - n.
    designs: Designs
    listed: int
    drawn: list[int]  # rows to draw: the proposed design, those asked for, then the next best
    picked: int  # how many of these start picked


def select(results: Results, numbers: Sequence[int]) -> Selection:
    stored = results.stored
    if not len(stored):
        return Selection(stored, 0, [], 0)
    listed = results.listed
    proposed = results.proposed(MOST_DRAWN if results.is_pareto else min(MOST_DRAWN, len(listed)))
    asked = [proposed.take([0]), *(results.design(number) for number in numbers)]
    drawn = Designs.joined([*asked, proposed])
    stored = _with_sweep(results)
    room = int(np.clip(_MOST_NUMBERS // max(1, _varying(stored.table).sum()), _FEWEST_ROWS, _MOST_ROWS))
    if len(listed) > room:
        spread = np.linspace(0, len(listed) - 1, room * 4 // 5).round().astype(int)
        listed = listed.take(np.union1d(spread, np.flatnonzero(np.isin(_numbers(listed), _numbers(drawn)))))
    others = np.flatnonzero(~np.isin(_numbers(stored), _numbers(listed)))
    # At random: every nth point of a grid would lie on a line.
    others = np.random.default_rng(0).permutation(others)[: max(0, room - len(listed))]
    designs = Designs.joined([listed, drawn, stored.take(np.sort(others))])
    designs = designs.take(np.sort(np.unique(_numbers(designs), return_index=True)[1]))
    rows = {number: row for row, number in enumerate(_numbers(designs).tolist())}
    picked = len(set(_numbers(Designs.joined(asked)).tolist()))
    return Selection(designs, len(listed), list(dict.fromkeys(rows[each] for each in _numbers(drawn).tolist())), picked)


def _with_sweep(results: Results) -> Designs:
    """Return the stored designs, and a sample of the sweep's other points."""
    if results.summary is None:
        return results.stored
    feasible = results.summary.feasible_sample
    feasible = feasible.take(np.random.default_rng(0).permutation(len(feasible))[:_MOST_ROWS])
    sample = Designs.joined([feasible, results.summary.infeasible_sample])
    held = set(identities(results.stored))
    sample = sample.take(np.array([key not in held for key in identities(sample)], bool))
    numbers = _numbers(sample) if results.key == "point" else -1 - _numbers(sample)
    return Designs.joined([results.stored, Designs(sample.schema, sample.table, numbers)])


def _numbers(designs: Designs) -> Integers:
    assert designs.trials is not None
    return designs.trials


def _varying(table: Floats) -> NDArray[np.bool_]:
    first = table[:, :1]
    return ((table != first) & ~(np.isnan(table) & np.isnan(first))).any(axis=1)


def table_data(selection: Selection, stored: Designs) -> dict[str, Any]:
    designs, schema = selection.designs, selection.designs.schema
    patterns, pattern_of_row = np.unique(designs.violated.T, axis=0, return_inverse=True)
    limits = [
        {"name": limit.name, "relative": limit.relative, "yesOrNo": limit.yes_or_no, "values": _packed(margins)}
        for limit, margins in sorted(
            zip(limits_of(stored), designs.margins, strict=True), key=lambda pair: pair[0].is_condition
        )
        if not is_implied(limit.name, schema)
    ]
    return {
        "numbers": _numbers(designs).tolist(),
        "listed": selection.listed,
        "picked": selection.drawn[: selection.picked],
        "columns": _columns(designs),
        "limits": limits,
        "patterns": [
            [name for name, flag in zip(schema.constraints, flags, strict=True) if flag] for flags in patterns
        ],
        "patternOfRow": pattern_of_row.ravel().tolist(),
        "feasible": designs.feasible.astype(int).tolist(),
    }


def _columns(designs: Designs) -> list[dict[str, Any]]:
    """Describe the objectives, the parameters that the study varies, the outputs, and the other parameters."""
    schema, signs = designs.schema, preferences(designs.schema)
    objectives = dict(zip((aim.text for aim in schema.objectives), designs.objectives, strict=True))
    roles = dict.fromkeys(objectives, "objective")
    for role, names in (
        ("varied", schema.ranges),
        ("output", (each.name for each in schema.outputs)),
        ("other", schema.row),
    ):
        roles |= {name: role for name in names if name not in roles}
    columns = []
    for name, role in roles.items():
        quantity = schema.quantities[schema.row[name]] if name in schema.row else None
        values, domain = designs[name] if quantity else objectives[name], schema.ranges.get(name)
        if role == "objective" or np.isfinite(values).any():
            columns.append(
                {
                    "name": name,
                    "role": role,
                    "unit": quantity.unit if quantity else "",
                    "meaning": quantity.meaning if quantity else "",
                    "choices": quantity.choices
                    if isinstance(quantity, Parameter) and quantity.kind == "choice"
                    else None,
                    "log": isinstance(domain, Range) and domain.log,
                    "sign": signs.get(name, 0),
                    "values": _packed(np.where(np.isfinite(values), values, np.nan)),
                }
            )
    return columns


def _packed(values: Floats) -> str:
    """Return doubles in Base64; just one if all are the same."""
    return base64.b64encode((values if _varying(values[None])[0] else values[:1]).astype("<f8").tobytes()).decode()
