"""Reading a solution between its nodes."""

import math

import numpy as np

from kernels.conduction.assembly import node_of
from kernels.conduction.layout import Plan, locate
from kernels.conduction.mesh import Solution
from kernels.jit import Floats, Integers
from kernels.linking import allocating_part, part

LEAST_VARIATION = 0.01


@part
def deficit_at(
    x: Floats, y: Floats, cells: Floats, solution: Solution, at_x: float, at_y: float, slack: float
) -> float:
    """Return the deficit at a point of the section or its outline, and NaN elsewhere."""
    for i in range(locate(x, at_x - slack), locate(x, at_x + slack) + 1):
        for j in range(locate(y, at_y - slack), locate(y, at_y + slack) + 1):
            if cells[i, j] > 0.0:
                s = min(max((at_x - x[i - 1]) / (x[i] - x[i - 1]), 0.0), 1.0)
                t = min(max((at_y - y[j - 1]) / (y[j] - y[j - 1]), 0.0), 1.0)
                along = ((1.0 - s) * (1.0 - 2.0 * s), 4.0 * s * (1.0 - s), s * (2.0 * s - 1.0))
                up = ((1.0 - t) * (1.0 - 2.0 * t), 4.0 * t * (1.0 - t), t * (2.0 * t - 1.0))
                deficit = 0.0
                for local in range(9):
                    deficit += (
                        along[local // 3] * up[local % 3] * solution.deficits[0, node_of(solution.twins, i, j, local)]
                    )
                return min(max(deficit, 0.0), 1.0)
    return math.nan


@allocating_part
def variations_near(
    plan: Plan, corners: Integers, reaches: Floats, x: Floats, y: Floats, cells: Floats, solution: Solution
) -> Floats:
    """Return by how much the deficit varies within each corner's reach.

    In a good conductor a small variation carries much of the heat flow, and counts for more.
    """
    variations = np.zeros(reaches.size)
    for corner in range(reaches.size):
        i, j, reach = corners[corner, 0], corners[corner, 1], reaches[corner]
        least, most, variation = 1.0, 0.0, LEAST_VARIATION
        for quadrant in range(4):
            right, up, low, high = quadrant % 2, quadrant // 2, 1.0, 0.0
            for point in range(4):
                at_x = plan.xs[i] + (2 * right - 1) * (point % 2) * reach
                at_y = plan.ys[j] + (2 * up - 1) * (point // 2) * reach
                deficit = deficit_at(x, y, cells, solution, at_x, at_y, 1e-6 * reach)
                if deficit >= 0.0:
                    low, high = min(low, deficit), max(high, deficit)
            least, most = min(least, low), max(most, high)
            weight = math.sqrt(plan.cells[i + right, j + up] / max(solution.flows[0], 1e-30))
            variation = max(variation, (high - low) * weight)
        variations[corner] = min(max(variation, most - least), 1.0)
    return variations
