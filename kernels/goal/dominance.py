"""Which designs no other design beats."""

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats, compiled


@compiled
def undominated(objectives: Floats) -> NDArray[np.bool_]:
    """Flag the columns that no other dominates. They must be in lexicographic order; equal ones all stay."""
    dimensions, count = objectives.shape
    kept = np.zeros(count, np.bool_)
    front = np.empty((dimensions, count))
    size = 0
    for j in range(count):
        same = j > 0
        for k in range(dimensions):
            same = same and objectives[k, j] == objectives[k, j - 1]
        if same:
            kept[j] = kept[j - 1]
            continue
        # Only an earlier column can dominate, and with two objectives the latest one kept does if any does.
        beaten = False
        for i in range(size - 1, max(size - 2, -1) if dimensions <= 2 else -1, -1):
            beaten = True
            for k in range(1, dimensions):
                beaten &= front[k, i] <= objectives[k, j]
            if beaten:
                break
        if not beaten:
            kept[j] = True
            for k in range(dimensions):
                front[k, size] = objectives[k, j]
            size += 1
    return kept
