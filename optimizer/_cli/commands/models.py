"""`mechopt models`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from optimizer._cli.output import json_option, print_json, print_table

if TYPE_CHECKING:
    from optimizer._input.limits import Limits
    from optimizer._input.table import TableSpec
    from optimizer._models.contract import Model
    from optimizer._models.quantities import Parameter


@click.command("models")
@click.argument("name", required=False)
@json_option
def command(name: str | None, as_json: bool) -> None:
    """List the models, or one model's parameters, outputs, conditions and tables.

    NAME is a built-in model, or file.py:function.
    """
    from optimizer._models.loading import load_model
    from optimizer._models.registry import BUILTIN_NAMES

    if name is not None:
        model = load_model(name, Path())
        print_json(_described(model)) if as_json else _print_model(model)
        return
    models = [load_model(name) for name in BUILTIN_NAMES]
    if as_json:
        print_json({"models": [{"name": model.name, "summary": model.summary} for model in models]})
    else:
        print_table(["model", "what it is"], [[model.name, model.summary] for model in models])
        print("\n`mechopt models NAME` describes one, and `mechopt new NAME` writes a study of it.")


def _described(model: "Model") -> dict[str, Any]:
    return {
        "name": model.name,
        "summary": model.summary,
        "parameters": [_described_parameter(parameter) for parameter in model.parameters],
        "outputs": [{"name": each.name, "unit": each.unit, "meaning": each.meaning} for each in model.outputs],
        "conditions": [{"name": each.name, "meaning": each.meaning} for each in model.conditions],
        "tables": [_described_table(table) for table in model.tables],
    }


def _described_parameter(parameter: "Parameter") -> dict[str, Any]:
    rule = getattr(parameter.default, "rule", None)
    return {
        "name": parameter.name,
        "kind": parameter.kind,
        "unit": parameter.unit,
        "required": parameter.default is None,
        "default": None if rule else parameter.default,
        "default_rule": rule,
        "illustrative": parameter.illustrative,
        "limits": _bounds(parameter.limits),
        "choices": list(parameter.choices),
        "needs": parameter.needs or None,
        "meaning": parameter.meaning,
    }


def _described_table(table: "TableSpec") -> dict[str, Any]:
    columns = [
        {"name": column.name, "unit": column.unit, "required": not column.optional, "meaning": column.meaning}
        for column in table.columns
    ]
    return {"name": table.name, "required": table.required, "meaning": table.meaning, "columns": columns}


def _bounds(limits: "Limits") -> dict[str, float]:
    return {name: bound for name, bound in limits._asdict().items() if math.isfinite(bound)}


def _print_model(model: "Model") -> None:
    print(f"{model.name}: {model.summary}\n")
    rows = [[each.name, each.unit, _default(each), _meaning(each)] for each in model.parameters]
    print_table(["parameter", "unit", "default", "meaning (allowed values)"], rows)
    if any(parameter.illustrative for parameter in model.parameters):
        print("* Illustrative: it describes no real part or material. Give your own value.")
    print()
    print_table(["output", "unit", "meaning"], [[each.name, each.unit, each.meaning] for each in model.outputs])
    if model.conditions:
        print()
        print_table(["condition", "met when"], [[each.name, each.meaning] for each in model.conditions])
    for table in model.tables:
        rows = [[each.name, each.unit, each.meaning + " (optional)" * each.optional] for each in table.columns]
        title = f"\nTable {table.name} ({'required' if table.required else 'optional'}): {table.meaning}"
        print_table(["column", "unit", "meaning"], rows, title)


def _default(parameter: "Parameter") -> str:
    default = parameter.default
    if default is None:
        return "required"
    text = f"{default:.10g}" if isinstance(default, int | float) else str(getattr(default, "rule", default))
    return text + "*" * parameter.illustrative


def _meaning(parameter: "Parameter") -> str:
    notes = [
        "whole" if parameter.kind == "whole" and not parameter.choices else "",
        ", ".join(map(str, parameter.choices)) or str(parameter.limits),
        f"needs {parameter.needs}" if parameter.needs else "",
    ]
    allowed = "; ".join(filter(None, notes))
    return f"{parameter.meaning} ({allowed})".strip() if allowed else parameter.meaning
