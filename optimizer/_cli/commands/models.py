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
    from optimizer._models.listing import listings

    print(f"{model.name}: {model.summary}")
    for listing in listings(model):
        print()
        print_table(listing.header, listing.rows, listing.title)
        if listing.footnote:
            print(listing.footnote)
