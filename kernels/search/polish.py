"""Local search over all variables: descent on the continuous ones, and steps to neighbours on the rest."""

import math

import numpy as np

from kernels.goal.setup import SCALE, VARIABLE
from kernels.jit import Floats, compiled, rows
from kernels.linking import part
from kernels.search.descent import descend, is_continuous
from kernels.search.island import COUNTER, Island, beats, halted

OUTCOME = rows("value violation converged")


@compiled
def polish(island: Island, point: Floats, outcome: Floats, last: int, with_neighbours: bool) -> None:
    """Move `point` to a local optimum, or as near as it gets by evaluation `last`."""
    variables, counters = island.setup.variables, island.counters
    value, violation, converged = descend(island, point, last)
    neighbour = np.empty(len(point))
    moves = 2 * len(point) if with_neighbours else 0
    move, failures, stride = 0, 0, 1.0
    while failures < moves and counters[COUNTER.used] < last and not halted(counters):
        i, direction = move // 2, 1.0 if move % 2 else -1.0
        better = False
        if not is_continuous(variables, i):
            for k in range(len(point)):
                neighbour[k] = point[k]
            neighbour[i] = _stepped(variables, i, point[i], direction * stride)
            if neighbour[i] >= 0.0:
                new_value, new_violation, new_converged = descend(island, neighbour, last)
                better = beats(new_violation, new_value, violation, value)
                if better:
                    value, violation, converged = new_value, new_violation, new_converged
                    for k in range(len(point)):
                        point[k] = neighbour[k]
        if better:
            failures, stride = 0, 2.0 * stride
        elif stride > 1.0:
            stride = 1.0
        else:
            move, failures = (move + 1) % moves, failures + 1
    outcome[OUTCOME.value], outcome[OUTCOME.violation], outcome[OUTCOME.converged] = value, violation, converged


@part
def _stepped(variables: Floats, i: int, unit: float, steps: float) -> float:
    """Return the unit coordinate this many values on, stopping at the range's end; -1 if it is there already."""
    count, logarithmic = variables[i, VARIABLE.count], variables[i, VARIABLE.scale] == SCALE.stepped_log
    growth = 0.0
    if logarithmic:
        growth = variables[i, VARIABLE.stride] / variables[i, VARIABLE.divisor] / variables[i, VARIABLE.low]
    span = math.log1p(count * growth)
    index = min(np.floor(math.expm1(unit * span) / growth if logarithmic else unit * count), count - 1.0)
    new_index = min(max(index + steps, 0.0), count - 1.0)
    if new_index == index:
        return -1.0
    return math.log1p((new_index + 0.5) * growth) / span if logarithmic else (new_index + 0.5) / count
