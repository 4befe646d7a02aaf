"""A typical batch for each built-in kernel. Each module here has a list `CASES`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from optimizer._models.contract import Model


@dataclass(frozen=True)
class KernelCase:
    name: str
    build: Callable[[], tuple[Model, Mapping[str, Any]]]  # a bound model, and columns for `evaluate_batch`
    hot: Any  # the jitted function that holds the hot loop
    # Arithmetic per design, counted from the source, with a fused multiply-add as two.
    operations: float
    divisions: float = 0  # and square roots
    library_calls: float = 0  # sin, atan2, exp and the like
    why_scalar: str = ""  # if the hot loop cannot be vectorised
