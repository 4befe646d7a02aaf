"""The share of made parts that still meet the conditions and requirements."""

import math

import numpy as np

from kernels.calling import call
from kernels.goal.program import run_program
from kernels.goal.setup import Setup
from kernels.jit import Floats, compiled

BLOCK = 128  # the number of made parts is a multiple of this


@compiled
def sample_parts(setup: Setup, table: Floats) -> None:
    """Write each design's pass rate. Solved parameters are held, and an error stops at its parameter's limit."""
    errors, samples = setup.errors, setup.errors.shape[1] - 2
    parts = np.empty((setup.height, BLOCK))
    parameters = parts[: setup.first_output]
    outputs = parts[setup.first_output : setup.first_margin]
    margins = parts[setup.first_margin : setup.pass_rate_row]
    passes = np.empty(BLOCK, np.int64)
    for design in range(table.shape[1]):
        passed = 0
        for first in range(2, 2 + samples, BLOCK):
            for row in range(setup.first_output):
                nominal, least, most = table[row, design], errors[row, 0], errors[row, 1]
                block = errors[row, first : first + BLOCK]
                for j in range(BLOCK):
                    made = nominal + block[j]
                    parts[row, j] = least if made < least else (most if made > most else made)
            call(setup.evaluate, (parameters, setup.constants, outputs, margins))
            run_program(setup.steps[: setup.part_steps], setup.numbers, parts)
            for j in range(BLOCK):
                passes[j] = 1
            for row in setup.constraint_rows[: setup.part_constraints]:
                for j in range(BLOCK):
                    passes[j] &= parts[row, j] <= 0.0
            for j in range(BLOCK):
                passed += passes[j]
        rate = passed / samples
        table[setup.pass_rate_row, design] = max(rate - setup.caution * math.sqrt(rate * (1.0 - rate) / samples), 0.0)
