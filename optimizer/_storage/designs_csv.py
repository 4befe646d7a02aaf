"""Designs as CSV, with the fields of the JSON output and every digit."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from optimizer._storage.files import written_whole
from optimizer._study.designs import Designs, Schema

_CELLS_AT_ONCE = 100_000
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def write_designs_csv(path: Path, schema: Schema, parts: Iterable[Designs]) -> None:
    """Write the file whole or not at all, a part at a time. Designs without trial numbers get an empty cell."""
    step = max(1, _CELLS_AT_ONCE // schema.height)
    with written_whole(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["trial", *map(as_text, schema.row), "feasible", "violated"])
        for designs in parts:
            for first in range(0, len(designs), step):
                writer.writerows(zip(*_columns(designs.take(slice(first, first + step))), strict=True))


def as_text(text: str) -> str:
    """Keep a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.startswith(_STARTS_A_FORMULA) else text


def _columns(designs: Designs) -> Iterator[list[Any]]:
    schema = designs.schema
    yield [None] * len(designs) if designs.trials is None else designs.trials.tolist()
    for quantity, row in zip(schema.quantities, designs.table, strict=False):
        numbers = row.tolist()
        # Turning a number into text is the slow part, and a list repeats most of its numbers.
        texts = {number: _cell(quantity.shown(number)) for number in set(numbers) if number == number}
        yield list(map(texts.get, numbers))
    feasible = designs.feasible.tolist()
    yield ["true" if met else "false" for met in feasible]
    yield [
        "" if met else as_text("; ".join(name for name, flag in zip(schema.constraints, flags, strict=True) if flag))
        for met, flags in zip(feasible, designs.violated.T, strict=True)
    ]


def _cell(value: Any) -> str | None:
    return as_text(value) if isinstance(value, str) else None if value is None else repr(value)
