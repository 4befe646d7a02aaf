"""Evaluated designs, as they pass from a search or sweep to storage and on to a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats, Integers
from optimizer._models.quantities import Domain, Output, Parameter, Value


class Aim(NamedTuple):
    text: str
    direction: str  # minimize or maximize


@dataclass(frozen=True, eq=False)
class Schema:
    """The rows of a table of designs, in this order. It holds no code, so a folder can be read without its model."""

    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    objectives: tuple[Aim, ...] = ()
    conditions: tuple[str, ...] = ()  # the model's
    requirements: tuple[str, ...] = ()  # the study's, by their text; then "<objective> exists" for each objective
    ranges: Mapping[str, Domain] = field(default_factory=dict)  # the parameters that vary

    @cached_property
    def quantities(self) -> tuple[Parameter | Output, ...]:
        return self.parameters + self.outputs

    @cached_property
    def constraints(self) -> tuple[str, ...]:
        return self.conditions + self.requirements

    @cached_property
    def row(self) -> dict[str, int]:
        """Return the row of each parameter and output."""
        return {quantity.name: row for row, quantity in enumerate(self.quantities)}

    @cached_property
    def signs(self) -> Floats:
        """Return the factor that turns each objective into one to minimise."""
        return np.array([1.0 if aim.direction == "minimize" else -1.0 for aim in self.objectives])

    @cached_property
    def height(self) -> int:
        return len(self.quantities) + len(self.objectives) + len(self.constraints)


@dataclass(frozen=True, eq=False)
class Designs:
    """One column per design, in the kernel's numbers: a choice is its index, and NaN is a value that does not exist."""

    schema: Schema
    table: Floats
    trials: Integers | None = None  # their numbers, once stored

    @classmethod
    def none(cls, schema: Schema) -> "Designs":
        return cls(schema, np.empty((schema.height, 0)), np.empty(0, np.int64))

    @classmethod
    def joined(cls, parts: Sequence["Designs"]) -> "Designs":
        numbers = [part.trials for part in parts if part.trials is not None]
        trials = np.concatenate(numbers) if len(numbers) == len(parts) else None
        return cls(parts[0].schema, np.concatenate([part.table for part in parts], axis=1), trials)

    def __len__(self) -> int:
        return self.table.shape[1]

    def __getitem__(self, name: str) -> Floats:
        return self.table[self.schema.row[name]]

    def take(self, which: NDArray[Any] | Sequence[int] | slice) -> "Designs":
        return Designs(self.schema, self.table[:, which], None if self.trials is None else self.trials[which])

    @property
    def objectives(self) -> Floats:
        """Return the objectives as the study writes them, one row each."""
        first = len(self.schema.quantities)
        return self.table[first : first + len(self.schema.objectives)]

    @property
    def margins(self) -> Floats:
        """Return one row per constraint, less its slack: at most 0 when met, and NaN if it cannot be judged."""
        return self.table[self.schema.height - len(self.schema.constraints) :]

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.all(self.margins <= 0, axis=0)

    @property
    def violated(self) -> NDArray[np.bool_]:
        """Return which constraints to blame. One that cannot be judged is not, if a broken condition explains that."""
        broken = self.margins > 0
        explained = broken[: len(self.schema.conditions)].any(axis=0)
        return broken | (np.isnan(self.margins) & ~explained)

    def values(self, column: int = 0) -> dict[str, Value]:
        """Return one design's parameters and outputs, as a model's `draw` takes them."""
        numbers = self.table[:, column].tolist()
        return {each.name: each.shown(number) for each, number in zip(self.schema.quantities, numbers, strict=False)}

    def records(self) -> list[dict[str, Any]]:
        """Return each design as the flat object of the JSON output."""
        columns: dict[str, list[Any]] = {} if self.trials is None else {"trial": self.trials.tolist()}
        for quantity, numbers in zip(self.schema.quantities, self.table, strict=False):
            columns[quantity.name] = [quantity.shown(number) for number in numbers.tolist()]
        columns["feasible"] = self.feasible.tolist()
        columns["violated"] = [
            [name for name, blamed in zip(self.schema.constraints, flags, strict=True) if blamed]
            for flags in self.violated.T.tolist()
        ]
        return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
