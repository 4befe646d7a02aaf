"""A model's declaration as tables of text, for `mechopt models` and the docs."""

from collections.abc import Iterator
from typing import NamedTuple

from optimizer._models.contract import Model
from optimizer._models.quantities import Parameter

_ILLUSTRATIVE = "* Illustrative: it describes no real part or material. Give your own value."


class Listing(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    title: str = ""
    footnote: str = ""


def listings(model: Model) -> Iterator[Listing]:
    rows = [[each.name, each.unit, _default(each), _meaning(each)] for each in model.parameters]
    footnote = _ILLUSTRATIVE if any(parameter.illustrative for parameter in model.parameters) else ""
    yield Listing(["parameter", "unit", "default", "meaning (allowed values)"], rows, footnote=footnote)
    yield Listing(["output", "unit", "meaning"], [[each.name, each.unit, each.meaning] for each in model.outputs])
    if model.conditions:
        yield Listing(["condition", "met when"], [[each.name, each.meaning] for each in model.conditions])
    for table in model.tables:
        rows = [[each.name, each.unit, each.meaning + " (optional)" * each.optional] for each in table.columns]
        title = f"Table {table.name} ({'required' if table.required else 'optional'}): {table.meaning}"
        yield Listing(["column", "unit", "meaning"], rows, title)


def _default(parameter: Parameter) -> str:
    default = parameter.default
    if default is None:
        return "required"
    text = f"{default:.10g}" if isinstance(default, int | float) else str(getattr(default, "rule", default))
    return text + "*" * parameter.illustrative


def _meaning(parameter: Parameter) -> str:
    notes = [
        "whole" if parameter.kind == "whole" and not parameter.choices else "",
        ", ".join(map(str, parameter.choices)) or str(parameter.limits),
        f"needs {parameter.needs}" if parameter.needs else "",
    ]
    allowed = "; ".join(filter(None, notes))
    return f"{parameter.meaning} ({allowed})".strip() if allowed else parameter.meaning
