"""Designs as pandas DataFrames."""

from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kernels.jit import Floats
from optimizer._models.quantities import Output, Parameter
from optimizer._study.designs import Designs

_LARGEST_INTEGER = 2.0**63


class ResultFrame(pd.DataFrame):
    """A table of results that also has the fields of the command's JSON as attributes, such as `designs`."""

    _metadata: ClassVar[list[str]] = ["_fields"]

    def __getattr__(self, name: str) -> Any:
        fields = self.__dict__.get("_fields", {})
        if name in fields:
            return fields[name]
        return pd.DataFrame(self) if name == "designs" else super().__getattr__(name)


def result_frame(table: Designs | pd.DataFrame, **fields: Any) -> ResultFrame:
    frame = ResultFrame(designs_frame(table) if isinstance(table, Designs) else table)
    object.__setattr__(frame, "_fields", fields)
    return frame


def designs_frame(designs: Designs, copy: bool = True) -> pd.DataFrame:
    """Return one flat row per design, as in the JSON. Without `copy`, the frame takes over the designs' table."""
    columns: dict[str, Any] = {} if designs.trials is None else {"trial": np.array(designs.trials)}
    for quantity, numbers in zip(designs.schema.quantities, designs.table, strict=False):
        columns[quantity.name] = _column(quantity, numbers.copy() if copy else numbers)
    columns["feasible"] = designs.feasible
    columns["violated"] = _violated(designs)
    return pd.DataFrame(columns, copy=False)


def _column(quantity: Parameter | Output, numbers: Floats) -> Any:
    missing = ~np.isfinite(numbers)
    if isinstance(quantity, Parameter) and quantity.kind == "choice":
        return pd.Series(quantity.choices).array.take(np.where(missing, -1, numbers).astype(np.intp), allow_fill=True)
    if missing.any():  # whole numbers too stay floats then, as is pandas' way
        numbers[missing] = np.nan
        return numbers
    whole = quantity.kind == "whole" if isinstance(quantity, Parameter) else quantity.whole
    if whole and max(numbers.max(initial=0), -numbers.min(initial=0)) < _LARGEST_INTEGER:
        return numbers.astype(np.int64)
    return numbers


def _violated(designs: Designs) -> NDArray[np.object_]:
    """Return each design's list of names. Designs that break the same constraints share one list."""
    violated = designs.violated
    pattern = np.zeros(len(designs), np.int64)
    for first in range(0, len(violated), 16):
        for flags in violated[first : first + 16]:
            pattern += pattern
            pattern += flags
        pattern = pd.factorize(pattern)[0]
    examples = np.empty(pattern.max(initial=-1) + 1, np.intp)
    examples[pattern] = np.arange(len(designs))
    lists = np.empty(len(examples), dtype=object)
    for place, flags in enumerate(violated[:, examples].T.tolist()):
        lists[place] = [name for name, blamed in zip(designs.schema.constraints, flags, strict=True) if blamed]
    return lists[pattern]
