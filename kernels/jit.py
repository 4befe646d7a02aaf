"""How kernels are compiled, and how they name the rows of their arrays."""

from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Never `nnan` or `ninf`: they delete the checks that keep NaN from winning.
VECTOR_MATH = {"reassoc", "contract", "arcp"}
_COMMON = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


def compiled(function: _Function) -> _Function:
    """Compile with exact IEEE arithmetic."""
    return njit(fastmath=False, **_COMMON)(function)


def vectorised(function: _Function) -> _Function:
    """Compile with the freedom to reorder and fuse arithmetic, which sums need to vectorise."""
    return njit(fastmath=VECTOR_MATH, **_COMMON)(function)


def inlined(function: _Function) -> _Function:
    """Compile a formula into the loops that call it, so that they can vectorise."""
    return njit(fastmath=VECTOR_MATH, forceinline=True, **_COMMON)(function)


def rows(names: str) -> ModuleType:
    """Number the rows of an array: after `IN = rows("crank rod")`, `IN.rod` is 1.

    The result is a module because Numba reads a module's attributes as constants.
    """
    numbered = ModuleType("rows")
    numbered.__dict__.update({name: row for row, name in enumerate(names.split())})
    return numbered


def row_names(numbered: ModuleType) -> tuple[str, ...]:
    return tuple(name for name, row in vars(numbered).items() if isinstance(row, int))
