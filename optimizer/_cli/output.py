"""What commands print: JSON for programs, tables and a progress bar for people. Users' text is never read as markup."""

import contextlib
import json
import math
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from optimizer._study.designs import Designs

_REAL_OUTPUT = "mechopt.stdout"
_GAP = "  "
_MOST_DESIGNS_ACROSS = 10
_SIGNIFICANT_DIGITS = 6


def _keep_output_clean(context: click.Context, _: click.Parameter, as_json: bool) -> bool:
    if as_json:  # a user's model may print
        context.meta[_REAL_OUTPUT] = sys.stdout
        context.with_resource(contextlib.redirect_stdout(sys.stderr))
    return as_json


json_option = click.option(
    "--json", "as_json", is_flag=True, callback=_keep_output_clean, help="Print one JSON object, and nothing else."
)


def print_json(result: Mapping[str, Any]) -> None:
    """Print one strict JSON object. NaN and infinity become null, and NumPy's numbers plain ones."""
    try:
        text = json.dumps(result, allow_nan=False)
    except (TypeError, ValueError):
        text = json.dumps(_plain(result), allow_nan=False)
    context = click.get_current_context(silent=True)
    print(text, file=context.meta.get(_REAL_OUTPUT) if context else None, flush=True)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def cell_text(value: Any) -> str:
    """Return a value as a table shows it."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value + 0.0:.{_SIGNIFICANT_DIGITS}g}"  # no -0
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """Print a short table whose text may wrap. Columns of numbers stand to the right."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    table = Table(box=None, pad_edge=False)
    for column, name in enumerate(header):
        numbers = not any(isinstance(row[column], str) for row in rows)
        table.add_column(Text(name), justify="right" if numbers else "left", overflow="fold", no_wrap=numbers)
    for row in rows:
        table.add_row(*(Text(cell_text(value)) for value in row))
    console = Console(highlight=False)
    with console.capture() as capture:
        console.print(table)
    if title:
        print(title)
    print("\n".join(line.rstrip() for line in capture.get().splitlines()))


def print_designs(designs: "Designs", names: Sequence[str] | None = None, labels: Sequence[str] = ()) -> None:
    """Print designs within the terminal's width, and what each infeasible one violates.

    `names` are parameters, outputs or objectives' texts; by default, every parameter and output that has a value.
    `labels` name the designs; by default their trial numbers do, or 1, 2, …
    """
    if not len(designs):
        return
    key = "trial" if designs.trials is not None and not labels else "design"
    numbers = range(1, len(designs) + 1) if designs.trials is None else designs.trials.tolist()
    labels = [cell_text(label) for label in labels or numbers]
    columns = [[key, "", *labels], *_columns(designs, names)]
    if names is None or not designs.feasible.all():
        columns.append(["feasible", "", *map(cell_text, designs.feasible.tolist())])
    _print_grid(columns)
    faults = ["; ".join(compress(designs.schema.constraints, blamed)) for blamed in designs.violated.T.tolist()]
    if len(faults) > 1 and len(set(faults)) == 1 and faults[0]:
        print(cell_text(f"Each of these violates: {faults[0]}"))
        return
    for label, fault in compress(zip(labels, faults, strict=True), faults):
        print(cell_text(f"{key.capitalize()} {label} violates: {fault}"))


def _columns(designs: "Designs", names: Sequence[str] | None) -> Iterator[list[str]]:
    """Yield the name, unit and cells of each column."""
    schema = designs.schema
    objectives = dict(zip((aim.text for aim in schema.objectives), designs.objectives, strict=True))
    for name in schema.row if names is None else names:
        if name in schema.row:
            quantity = schema.quantities[schema.row[name]]
            unit, values = quantity.unit, [quantity.shown(number) for number in designs[name].tolist()]
        else:
            unit, values = "", objectives[name].tolist()
        if names is not None or any(value is not None for value in values):
            yield [cell_text(name), unit, *map(cell_text, values)]


def _print_grid(columns: list[list[str]]) -> None:
    """Print one line per design. If that is too wide, turn a few designs on their side, and split the rest."""
    width, repeated = shutil.get_terminal_size().columns, 1
    if _width(columns) > width and len(columns[0]) - 2 <= _MOST_DESIGNS_ACROSS:
        columns = [list(cells) for cells in zip(*columns, strict=True) if any(cells)]
        repeated = 1 if columns[1][0] else 2  # names and units
    sizes = [_width([column]) + len(_GAP) for column in columns]
    room = width + len(_GAP) - sum(sizes[:repeated])
    blocks = _blocks(sizes, repeated, room)
    while room > 0 and len(narrower := _blocks(sizes, repeated, room - 1)) == len(blocks):  # evens them out
        blocks, room = narrower, room - 1
    print("\n\n".join(_aligned(columns[:repeated] + [columns[at] for at in block], repeated) for block in blocks))


def _blocks(sizes: Sequence[int], first: int, room: int) -> list[list[int]]:
    """Group the columns from `first` on, so that each group fits the room or is a single column."""
    blocks: list[list[int]] = [[]]
    for column in range(first, len(sizes)):
        if blocks[-1] and sum(sizes[blocks[-1][0] : column + 1]) > room:
            blocks.append([])
        blocks[-1].append(column)
    return blocks


def _width(columns: Sequence[Sequence[str]]) -> int:
    return sum(max(map(len, column)) + len(_GAP) for column in columns) - len(_GAP)


def _aligned(columns: Sequence[Sequence[str]], to_the_left: int) -> str:
    padded = []
    for place, column in enumerate(columns):
        pad, width = str.ljust if place < to_the_left else str.rjust, _width([column])
        padded.append([pad(cell, width) for cell in column])
    lines = (_GAP.join(cells).rstrip() for cells in zip(*padded, strict=True))
    return "\n".join(filter(None, lines))  # without units, their line is empty


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float | None, str], None]]:
    """Yield `show(share_done or None, note)`. The bar appears at the first call, and only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share, note: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    )
    task = bar.add_task(cell_text(title), total=None, note="")

    def show(share: float | None, note: str) -> None:
        bar.update(task, total=None if share is None else 1.0, completed=share or 0.0, note=note)
        bar.start()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
