"""A study as strict JSON that stands alone, for an output folder, and what differs between two of them."""

import base64
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizer._base.errors import InputError
from optimizer._input.table import Table
from optimizer._input.text import quoted
from optimizer._study.document import document_of
from optimizer._study.spec import Study

FORMAT = 1
_FLOAT = "<f8"
_MOST_LISTED = 10


def snapshot(study: Study) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": study.name,
        "source": study.source,
        "text": study.text,
        "model": study.model.name,
        "sources": dict(study.model.sources),
        "data": {name: _stored(table) for name, table in study.model.data.items()},
        **document_of(study),
    }


def snapshot_tables(snapshot: Mapping[str, Any]) -> dict[str, Table]:
    """Return the study's data, without loading its model."""
    _check_format(snapshot)
    return {name: _table(stored) for name, stored in snapshot["data"].items()}


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Say, a line each, how two snapshots' problems differ. How a problem is searched or swept does not count.

    An expression's text and the order of a list do count, since the stored trials are named and indexed by them.
    """
    _check_format(old)
    if old["model"] != new["model"]:
        return [f"model: was {old['model']}, is now {new['model']}"]
    changes = list(_changes("model's file ", old["sources"], new["sources"], lambda *_: "edited"))
    changes += _changes("data.", _columns_by_table(old), _columns_by_table(new), _table_change)
    for section in ("parameters", "goal", "tolerances"):
        changes += _changes(f"{section}.", old[section], new[section], _value_change, with_values=True)
    return changes


def _changes(
    prefix: str, old: Mapping[str, Any], new: Mapping[str, Any], word: Callable[..., str], with_values: bool = False
) -> Iterator[str]:
    for name in {**old, **new}:
        if old.get(name) == new.get(name):
            continue
        if with_values or (name in old and name in new):
            yield f"{prefix}{name}: {word(old.get(name), new.get(name))}"
        else:
            yield f"{prefix}{name}: {'added' if name in new else 'removed'}"


def _value_change(old: Any, new: Any) -> str:
    if isinstance(old, list) and isinstance(new, list) and len(old) + len(new) > 2:
        parts = [
            f"{verb} {_written(entries)}"
            for verb, these, others in (("added", new, set(old)), ("removed", old, set(new)))
            if (entries := [entry for entry in these if entry not in others])
        ]
        return ", ".join(parts) or f"the order was {_written(old)}"
    return f"was {_written(old)}, is now {_written(new)}"


def _written(value: Any) -> str:
    if value is None:
        return "left out"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_written(entry)}' for key, entry in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value[:_MOST_LISTED]))}{', …' * (len(value) > _MOST_LISTED)}]"
    return json.dumps(value, ensure_ascii=False).removesuffix(".0")


def _columns_by_table(snapshot: Mapping[str, Any]) -> dict[str, Any]:
    return {name: stored["columns"] for name, stored in snapshot["data"].items()}


def _table_change(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    if old.keys() != new.keys():
        return f"had columns {', '.join(old)}, now has {', '.join(new)}"
    name = next(name for name in old if old[name] != new[name])
    before, after = _cells(old[name]), _cells(new[name])
    if len(before) != len(after):
        return f"had {len(before):,} rows, now has {len(after):,}"
    index = np.argmax((before != after) & ((before == before) | (after == after)))  # two empty cells are alike
    return f"{name} of data row {index + 1} was {quoted(before[index])}, is now {quoted(after[index])}"


def _check_format(snapshot: Mapping[str, Any]) -> None:
    if snapshot["format"] > FORMAT:
        raise InputError(f"the study was stored in format {snapshot['format']}, by a newer mechopt. Upgrade mechopt.")


def _cells(stored: str | list[str]) -> NDArray[Any]:
    if isinstance(stored, list):
        return np.array(stored, dtype=object)
    return np.frombuffer(base64.b64decode(stored), _FLOAT).astype(np.float64)


def _stored(table: Table) -> dict[str, Any]:
    """Numbers are little-endian doubles in base 64: exact, compact, and able to hold NaN. Text is a list."""
    columns = {
        name: cells.tolist() if cells.dtype == object else base64.b64encode((cells + 0.0).astype(_FLOAT)).decode()
        for name, cells in table.columns.items()
    }
    return {"source": table.source, "rows": _runs(table.row_numbers), "columns": columns}


def _table(stored: Mapping[str, Any]) -> Table:
    columns = {name: _cells(cells) for name, cells in stored["columns"].items()}
    runs = [range(first, last + 1) for first, last in stored["rows"]]
    return Table(columns, stored["source"], runs[0] if len(runs) == 1 else [row for run in runs for row in run])


def _runs(row_numbers: Sequence[int]) -> list[list[int]]:
    """Return the first and the last of each run of consecutive rows."""
    if not len(row_numbers):
        return []
    if row_numbers[-1] - row_numbers[0] == len(row_numbers) - 1:
        return [[int(row_numbers[0]), int(row_numbers[-1])]]
    rows = np.asarray(row_numbers)
    gaps = np.flatnonzero(np.diff(rows) != 1)
    return np.column_stack([rows[np.r_[0, gaps + 1]], rows[np.r_[gaps, -1]]]).tolist()
