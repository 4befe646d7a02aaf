"""The report's first screen in words: what was asked, what was found, and how sure that is."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from optimizer._analysis.limits import Standing, is_implied, range_ends, standings
from optimizer._analysis.results import Results
from optimizer._base.notices import counted
from optimizer._models.quantities import LeftOut, Options, Value
from optimizer._study.designs import Designs, Schema
from optimizer._study.proof import solved_names

_MOST_OPTIONS_SHOWN = 6
_MOST_VALUES_PER_LIMIT = 2
_STATE_WORDS = {"blocks": "rules out better", "unjudged": "unknown"}


class Verdict(NamedTuple):
    tone: str  # good, fair or bad
    title: str
    detail: str


class Figure(NamedTuple):
    name: str
    value: str
    unit: str
    meaning: str = ""
    asked: str = ""
    end: str = ""  # min or max, if it sits there


class LimitLine(NamedTuple):
    name: str
    meaning: str
    values: str
    room: str
    state: str
    word: str


def number_text(value: Value) -> str:
    if value is None:
        return "–"
    return value if isinstance(value, str) else (f"{value:.6g}" if isinstance(value, float) else str(value))


def verdict(results: Results) -> Verdict:
    sweep, feasible = results.sweep, bool(results.listed.feasible.any())
    if not len(results.stored) and not sweep and not results.searches:
        return Verdict("fair", "Analyses only", "This study has not been searched or swept.")
    if sweep and not results.searches:
        if not sweep.finished:
            return Verdict("bad", "Sweep unfinished", sweep.unfinished_note)
        work = f"The sweep evaluated {counted(sweep.done, 'point')} ({sweep.method})"
    else:
        methods = ", ".join(dict.fromkeys(call["method"] for call in results.searches))
        evaluated = sum(call["evaluations"] for call in results.searches)
        work = f"The search evaluated {counted(evaluated, 'design')} ({methods})"
        size = math.prod(domain.count or 1 for domain in results.schema.ranges.values())
        if evaluated < size and any(call["complete"] for call in results.searches):
            work += ", ruled out the rest"
    if not results.complete:
        work += ", not the whole space"
        if not feasible:
            return Verdict("bad", "No feasible design found", f"{work}.")
        if not results.schema.objectives:
            return Verdict("fair", "Not exhaustive", f"{work}. There may be other feasible designs.")
        return Verdict("fair", "Best found, not proven", f"{work}. A better design may exist.")
    proof = f"{work} and covered the whole space."
    if solved := solved_names(results.listed, results.folder.snapshot["parameters"]):
        proof += f" The model solved {', '.join(solved)} by its own rule, so the proof is for those values."
    if not feasible:
        return Verdict("bad", "No feasible design found" if solved else "Proven: no feasible design", proof)
    return Verdict(
        "good", ("Complete list", "Proven best", "Proven Pareto set")[min(len(results.schema.objectives), 2)], proof
    )


def heading(results: Results) -> str:
    """Say which design the first screen shows."""
    if not results.listed.feasible.any():
        return "Nearest design"
    if results.is_pareto:
        return f"Knee of a Pareto set of {len(results.listed):,}"
    if results.schema.objectives:
        return "Best design"
    count = len(results.listed) + results.folder.overflow_count
    return f"First of {results.sweep.feasible if results.sweep and not results.searches else count:,} feasible designs"


def requirements(schema: Schema) -> list[str]:
    return [text for text in schema.requirements if not is_implied(text, schema)]


def objective_figures(design: Designs) -> list[Figure]:
    schema = design.schema
    return [
        _figure(design, aim.text) if aim.text in schema.row else Figure(aim.text, number_text(_finite(value)), "")
        for aim, value in zip(schema.objectives, design.objectives[:, 0].tolist(), strict=True)
    ]


def parameter_figures(design: Designs, snapshot: Mapping[str, Any]) -> Iterator[Figure]:
    """Yield the parameters that the search chose or the model solved."""
    schema, ends = design.schema, range_ends(design)
    for each in schema.parameters:
        solved = isinstance(each.default, LeftOut) and each.default.solved and each.name not in snapshot["parameters"]
        if each.name in schema.ranges:
            yield _figure(design, each.name)._replace(asked=_range_text(schema, each.name), end=ends.get(each.name, ""))
        elif solved and np.isfinite(design[each.name][0]):
            yield _figure(design, each.name)._replace(asked="solved")


def output_figures(design: Designs) -> list[Figure]:
    """Return the outputs that exist and are no objective."""
    aims = {aim.text for aim in design.schema.objectives}
    names = (each.name for each in design.schema.outputs if each.name not in aims)
    return [_figure(design, name) for name in names if np.isfinite(design[name][0])]


def illustrative(results: Results) -> list[str]:
    """Return the parameters that keep a default which describes no real part."""
    given = {*results.folder.snapshot["parameters"], *results.schema.ranges}
    return [each.name for each in results.schema.parameters if each.illustrative and each.name not in given]


def limit_lines(design: Designs, results: Results) -> list[LimitLine]:
    meanings = {each.name: each.meaning for each in results.model.conditions} if results.model else {}
    return [
        LimitLine(
            each.limit.name,
            meanings.get(each.limit.name, ""),
            _values_text(design, each),
            "" if each.limit.yes_or_no or np.isinf(each.margin) else each.limit.room_text(each.margin),
            each.state,
            _STATE_WORDS.get(each.state, each.state),
        )
        for each in standings(design, results.stored)
    ]


def _values_text(design: Designs, standing: Standing) -> str:
    figures = [_figure(design, name) for name in standing.limit.names[:_MOST_VALUES_PER_LIMIT]]
    return ", ".join(f"{each.name} = {each.value} {each.unit}".strip() for each in figures)


def _figure(design: Designs, name: str) -> Figure:
    quantity = design.schema.quantities[design.schema.row[name]]
    return Figure(name, number_text(quantity.shown(float(design[name][0]))), quantity.unit, quantity.meaning)


def _finite(number: float) -> float | None:
    return number if np.isfinite(number) else None


def _range_text(schema: Schema, name: str) -> str:
    domain, parameter = schema.ranges[name], schema.quantities[schema.row[name]]
    if not isinstance(domain, Options):
        return f"{domain.low:.5g} to {domain.high:.5g}"
    shown = ", ".join(number_text(parameter.shown(value)) for value in domain.values[:_MOST_OPTIONS_SHOWN])
    return shown + ", …" * (domain.count > _MOST_OPTIONS_SHOWN)
