"""What a model declares, once. The command line, messages, docs, search and report all read from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kernels.jit import Floats
from optimizer._input.table import Table, TableSpec
from optimizer._models.pictures import Picture
from optimizer._models.quantities import Condition, Domain, Output, Parameter, Setting, Value

# (parameters, constants, outputs, margins). The matrices are C-ordered, with a row per name and a column per design.
Batch = Callable[[Floats, Floats, Floats, Floats], None]


@dataclass(frozen=True, eq=False)
class Kernel:
    """A model's compiled functions, and the names of their rows.

    There may be more rows than the model declares, in any order. An undeclared parameter arrives as NaN unless a
    plan searches it; an undeclared output or condition is ignored.

    `evaluate` writes every output and margin, NaN where there is none, and never raises. It replaces a NaN parameter
    by the value that it solved, and leaves given ones alone. A column's result depends on no other column.

    `bound(low, high, constants, output_low, output_high, possible)` lets an enumeration skip boxes of designs. It
    gets each box's least and greatest parameters (NaN if left out), with the outputs' bounds at ±inf and `possible`
    at 1. It narrows what it can, and sets `possible` to 0 where every design in the box surely breaks a condition.

    `refine` takes the best designs of an island, as `evaluate` left them, and moves their parameters to a nearby
    design that is likely better, within the study's ranges. Then it does what `evaluate` does. The study's goal
    judges the result.
    """

    evaluate: Batch
    parameters: tuple[str, ...]
    outputs: tuple[str, ...]
    conditions: tuple[str, ...]
    cost: float  # rough seconds per design. It sizes the work; a measured time would make runs unrepeatable
    constants: Floats = field(default_factory=lambda: np.empty(0))  # flat; whatever the data or the plan fixes
    bound: Callable[[Floats, Floats, Floats, Floats, Floats, Floats], None] | None = None
    refine: Batch | None = None
    interpreted: bool = False  # it runs as Python, so threads would only slow it


@dataclass(frozen=True, eq=False)
class Plan:
    """How a study's problem is searched. By default the variables are the study's own ranges.

    A parameter in `ranges` but not in `variables` reaches the kernel as NaN, to be solved within that range.
    """

    kernel: Kernel
    ranges: Mapping[str, Domain]  # the declared parameters that vary; they become each trial's `params`
    variables: Mapping[str, Domain]  # the kernel's rows that the search sets


@dataclass(frozen=True, eq=False)
class Model:
    """A model, before or after it is bound to its data.

    `bind(model)` gets the model with `data` filled in. It refuses a bad table, and returns the model with whatever
    the data define: constants, parameters, outputs.

    `plan(model, settings, goal_names)` gets what a study fixes or ranges and the names that its goal uses, and says
    how to search it; None means the default. Sweeps and `eval` do not plan.

    `draw(model, design)` gets every parameter and output of one design, feasible or not.
    """

    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    conditions: tuple[Condition, ...]
    kernel: Kernel
    tables: tuple[TableSpec, ...] = ()
    data: Mapping[str, Table] = field(default_factory=dict)
    bind: Callable[["Model"], "Model"] | None = None
    plan: Callable[["Model", Mapping[str, Setting], frozenset[str]], Plan | None] | None = None
    draw: Callable[["Model", Mapping[str, Value]], Sequence[Picture]] | None = None
    # Of a user's model: its files' texts by relative path, and how to word what it raises.
    sources: Mapping[str, str] = field(default_factory=dict)
    explain: Callable[[Exception], Exception] | None = None
