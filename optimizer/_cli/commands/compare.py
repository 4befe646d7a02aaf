"""`mechopt compare`"""

import shutil
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from optimizer._cli.output import cell_text, json_option, print_json

if TYPE_CHECKING:
    from optimizer._analysis.comparison import Comparison, Row

_WIDEST_NAME = 36


@click.command("compare")
@click.argument("sources", metavar="DIR[:TRIAL] …", nargs=-1, required=True)
@click.option("--weights", metavar="W,W,…", help="Rank a Pareto set: 2,1 or mass=2,stress=1.")
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="Take N designs from each DIR without a TRIAL.")
@json_option
def command(sources: tuple[str, ...], weights: str | None, top: int | None, as_json: bool) -> None:
    """Put designs side by side, with their differences from the first and their room to each limit.

    A DIR without a TRIAL stands for its best design: of a Pareto set, the knee.
    """
    from optimizer._analysis.comparison import compare_sources

    comparison = compare_sources(sources, weights, top)
    if as_json:
        print_json({"designs": comparison.records(), "sources": comparison.sources(), "margins": comparison.margins()})
        return
    _print_side_by_side(comparison)
    for label, record in zip(comparison.labels, comparison.records(), strict=True):
        if record["violated"]:
            print(cell_text(f"{label} violates: {'; '.join(record['violated'])}"))
    if len(comparison.candidates) > 1:
        print("* marks the best of a row, where the study says which way is better. In brackets: from the first.")
    else:
        print("Name more designs, or give --top 3, to see others beside it.")


def _print_side_by_side(comparison: "Comparison") -> None:
    blank = [""] * len(comparison.candidates)
    lines = [["", *comparison.labels]]
    if any(candidate.why for candidate in comparison.candidates):
        lines.append(["", *(candidate.why for candidate in comparison.candidates)])
    lines.append(["feasible", *(cell_text(record["feasible"]) for record in comparison.records())])
    section = ""
    for row in comparison.rows():
        if row.section != section:
            section = row.section
            lines.append([section, *blank])
        lines.append([f"  {row.name} ({row.unit})" if row.unit else f"  {row.name}", *_cells(row)])
    names, *columns = ([cell_text(cell) for cell in column] for column in zip(*lines, strict=True))
    _print_blocks(names, columns)


def _cells(row: "Row") -> list[str]:
    first = row.values[0]
    cells = []
    for place, value in enumerate(row.values):
        text = row.texts[place] or "-" if row.texts else cell_text(value)
        differs = text != cell_text(first) and not row.texts and row.section != "ranking"
        if differs and isinstance(value, int | float) and isinstance(first, int | float):
            share = f", {100 * (value - first) / abs(first):+.1f} %" if row.section == "objectives" and first else ""
            text += f" ({value - first:+.3g}{share})"
        cells.append(f"{text} *" if row.best[place] else text)
    return cells


def _print_blocks(names: Sequence[str], columns: Sequence[Sequence[str]]) -> None:
    """Print as many designs at a time as the terminal is wide."""
    indent = min(max(map(len, names)), _WIDEST_NAME)
    blocks: list[list[list[str]]] = [[]]
    for column in columns:
        padded = [f"   {cell:{max(map(len, column))}}" for cell in column]
        if blocks[-1] and indent + sum(len(each[0]) for each in [*blocks[-1], padded]) > shutil.get_terminal_size()[0]:
            blocks.append([])
        blocks[-1].append(padded)
    for block in blocks:
        for name, *cells in zip(names, *block, strict=True):
            start = name.ljust(indent) if len(name) <= indent else f"{name}\n{' ' * indent}"
            print((start + "".join(cells)).rstrip())
        print()
