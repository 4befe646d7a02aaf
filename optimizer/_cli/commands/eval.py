"""`mechopt eval`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._cli.output import json_option, print_designs, print_json

if TYPE_CHECKING:
    from optimizer._api.evaluate import Given
    from optimizer._models.contract import Model


@click.command("eval")
@click.argument("reference", metavar="MODEL")
@click.argument("values", metavar="[NAME=VALUE]...", nargs=-1)
@click.option("--table", type=click.Path(path_type=Path), metavar="FILE", help="A table with one design in each row.")
@click.option("--data", multiple=True, metavar="NAME=FILE", help="A table that the model takes. May be repeated.")
@json_option
def command(reference: str, values: Sequence[str], table: Path | None, data: Sequence[str], as_json: bool) -> None:
    """Evaluate one design, or one per row of a table.

    MODEL is a name from `mechopt models`, or file.py:function. NAME=VALUE applies to every row. A parameter that is
    left out, or whose cell is empty, takes its default or is solved by the model.
    """
    from optimizer._api.evaluate import bind, evaluate_given
    from optimizer._models.loading import load_model

    texts, files = _pairs(values, "NAME=VALUE, with no spaces"), _pairs(data, "--data NAME=FILE")
    model = bind(load_model(reference, Path()), files)
    designs, seconds = evaluate_given(model, *_given(model, texts, table))
    if as_json:
        print_json({"designs": designs.records(), "evaluations": len(designs), "seconds": seconds})
    else:
        print_designs(designs)


def _pairs(arguments: Sequence[str], form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for argument in arguments:
        name, _, value = (part.strip() for part in argument.partition("="))
        if not name or not value:
            raise InputError(f"{argument!r} lacks a name or a value. Write {form}.")
        if name in pairs:
            raise InputError("it is given twice. Keep one.", key=name)
        pairs[name] = value
    return pairs


def _given(model: "Model", texts: dict[str, str], path: Path | None) -> tuple["Given", int]:
    """Return the kernel's numbers by parameter, and the number of designs."""
    from optimizer._api.evaluate import read_designs
    from optimizer._models.values import check_given, parameter_named, written_number

    typed: Given = {}
    for name, text in texts.items():
        try:
            parameter = parameter_named(model, name)
            typed[parameter.name] = written_number(parameter, text)
        except InputError as error:
            raise InputError(error.cause, key=name) from None
    columns, table = read_designs(model, path) if path else ({}, None)
    if replaced := [f"{name}={text}" for name, text in texts.items() if name in columns]:
        notice(f"{path}: {' '.join(replaced)} takes the place of the table's own values.")

    def fault(cause: str, name: str, index: int | None) -> InputError:
        return InputError(cause, key=name) if table is None or index is None else table.error(cause, index, name)

    given = columns | typed
    check_given(model, given, fault)
    return given, 1 if table is None else len(table)
