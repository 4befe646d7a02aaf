"""From points of the search space to a table of designs, judged by the study's goal."""

import math

import numpy as np

from kernels.calling import call
from kernels.goal.program import run_program
from kernels.goal.setup import POINTS, SCALE, VARIABLE, Setup
from kernels.jit import Floats, Integers, compiled

# A margin that cannot be judged counts as far worse than a gross miss, which is about 1.
UNJUDGED = 1e3
# What can be built but misses a requirement is nearer to an answer than what cannot be built.
CONDITION_WEIGHT = 100.0
BLOCK = 256  # designs whose table stays in the processor's cache


@compiled
def score(setup: Setup, points: Floats, holding: int, table: Floats) -> None:
    """Fill the table, a column for each row of `points`."""
    count = table.shape[1]
    for row in setup.fixed_rows:
        value = setup.fixed[row]
        for j in range(count):
            table[row, j] = value
    place_variables(setup.variables, setup.options, points, holding, table)

    parameters = table[: setup.first_output]
    outputs = table[setup.first_output : setup.first_margin]
    margins = table[setup.first_margin : setup.pass_rate_row]
    call(setup.evaluate, (parameters, setup.constants, outputs, margins))
    if holding == POINTS.refined:
        call(setup.refine, (parameters, setup.constants, outputs, margins))
    for j in range(count):
        table[setup.pass_rate_row, j] = math.nan
        table[setup.violation_row, j] = 0.0
    if setup.sample_parts:
        call(setup.sample_parts, (setup, table))
    run_program(setup.steps, setup.numbers, table)

    for row in setup.constraint_rows:
        weight = CONDITION_WEIGHT if row < setup.pass_rate_row else 1.0
        for j in range(count):
            margin = table[row, j]
            miss = margin if margin > 0.0 else 0.0
            # The root keeps one badly scaled constraint from drowning the others.
            miss = weight * min(miss, math.sqrt(miss), UNJUDGED)
            table[setup.violation_row, j] += miss if margin == margin else UNJUDGED


@compiled
def score_values(setup: Setup, values: Floats, rows: Integers, designs: Floats) -> None:
    """Score any number of columns of values, and copy these rows of their table into `designs`."""
    for first in range(0, values.shape[1], BLOCK):
        count = min(BLOCK, values.shape[1] - first)
        points, table = np.empty((count, values.shape[0])), np.empty((setup.height, count))
        for i in range(values.shape[0]):
            for j in range(count):
                points[j, i] = values[i, first + j]
        call(setup.score, (setup, points, POINTS.value, table))
        for i in range(len(rows)):
            source, target = table[rows[i]], designs[i, first:]
            for j in range(count):
                target[j] = source[j]


@compiled
def place_variables(variables: Floats, options: Floats, points: Floats, holding: int, table: Floats) -> None:
    """Write each variable's value into its row of the table."""
    count = table.shape[1]
    for i in range(variables.shape[0]):
        row, scale = int(variables[i, VARIABLE.row]), variables[i, VARIABLE.scale]
        low, high, values = variables[i, VARIABLE.low], variables[i, VARIABLE.high], variables[i, VARIABLE.count]
        origin, stride = variables[i, VARIABLE.origin], variables[i, VARIABLE.stride]
        divisor = variables[i, VARIABLE.divisor]
        for j in range(len(points)):
            table[row, j] = points[j, i]
        if holding == POINTS.value:
            continue
        if scale == SCALE.linear:
            for j in range(count):
                unit = table[row, j]
                table[row, j] = min(low + unit * (high - low), high) if unit < 1.0 else high
            continue
        if scale == SCALE.log:
            span = math.log(high) - math.log(low)
            for j in range(count):
                unit = table[row, j]
                table[row, j] = min(low * math.exp(unit * span), high) if unit < 1.0 else high
            continue
        if holding != POINTS.index and scale == SCALE.stepped_log:
            step = stride / divisor
            span = math.log((low + values * step) / low)
            for j in range(count):
                table[row, j] = min(np.floor(low * math.expm1(table[row, j] * span) / step), values - 1.0)
        elif holding != POINTS.index:
            for j in range(count):
                table[row, j] = min(np.floor(table[row, j] * values), values - 1.0)
        if scale == SCALE.listed:
            for j in range(count):
                table[row, j] = options[int(origin + table[row, j])]
        elif divisor == 1.0:
            for j in range(count):
                table[row, j] = min(origin + table[row, j] * stride, high)
        else:
            for j in range(count):
                table[row, j] = min((origin + table[row, j] * stride) / divisor, high)
