"""A study's problem as arrays.

All work on a batch happens in one table with a column per design. Its rows are the model's parameters, outputs and
margins, then the pass rate, the violation, and the registers of the goal's program.
"""

from typing import NamedTuple

from kernels.jit import Floats, Integers, rows

# How a variable is spread over the unit interval.
SCALE = rows("linear log stepped stepped_log listed")
# The columns of `Setup.variables`. Value k of a stepped one is (origin + k·stride) / divisor, which is exact in
# decimals; of a listed one, `options[origin + k]`.
VARIABLE = rows("row scale low high count origin stride divisor")
# What the points handed to `score` hold. `refined` is `unit`, with the model's own polish afterwards.
# With `index` there are none: the variables' rows of the table already hold the index of each value.
POINTS = rows("unit refined index value")


class Setup(NamedTuple):
    # Addresses, 0 where there is none.
    score: int
    evaluate: int
    refine: int
    sample_parts: int

    constants: Floats
    fixed: Floats  # each parameter's value, or NaN
    fixed_rows: Integers  # of the parameters that are no variables
    variables: Floats
    options: Floats
    steps: Integers
    numbers: Floats
    constraint_rows: Integers
    # The first steps and constraints do not use the pass rate. A made part must meet those.
    part_steps: int
    part_constraints: int
    # A row per parameter: its two limits, then its error in each made part.
    errors: Floats
    caution: float  # standard errors taken off the pass rate

    first_output: int
    first_margin: int
    pass_rate_row: int
    violation_row: int
    height: int

    # The table's rows in a search's record: the violation, the objectives to minimise, the constraints as smooth
    # pieces with the equalities first, and the design as the study's schema has it.
    record_rows: Integers
    objectives: int
    pieces: int
    equalities: int
