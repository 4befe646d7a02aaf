"""A data table: what a model asks for, and what it gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from optimizer._base.errors import InputError
from optimizer._input.limits import ANY, Limits


@dataclass(frozen=True)
class Column:
    name: str
    meaning: str
    unit: str = ""
    limits: Limits = ANY
    text: bool = False  # cells stay strings
    optional: bool = False  # the whole column may be left out
    sparse: bool = False  # a cell may be empty: NaN, or "" in a text column


@dataclass(frozen=True)
class TableSpec:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    required: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """At least one row, in the model's units and within each column's limits."""

    columns: Mapping[str, NDArray[Any]]  # float64, or object for text; an optional column left out is absent
    source: str = ""  # the file, for messages
    row_numbers: Sequence[int] = ()  # as the user's editor counts them; 1, 2, … if empty

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.columns[column]

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def error(self, cause: str, index: int | None = None, column: str = "") -> InputError:
        """Return an error that names this table, and the row at `index` and the column if given."""
        place = [f"column {column}"] if column else []
        if index is not None:
            place.insert(0, f"row {self.row_numbers[index] if len(self.row_numbers) else index + 1}")
        return InputError(cause, self.source, ", ".join(place))
