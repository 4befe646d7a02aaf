"""From a design as users see it back to the kernel's numbers, for pictures that run a kernel's own steps."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kernels.jit import Floats
from optimizer._models.contract import Model


def kernel_inputs(model: Model, design: Mapping[str, Any]) -> Floats:
    """Return one number for each of the kernel's parameter rows."""
    numbers = dict(design)
    for parameter in model.parameters:
        if parameter.kind == "choice":
            numbers[parameter.name] = parameter.choices.index(design[parameter.name])
    return np.array([numbers[name] for name in model.kernel.parameters], dtype=float)
