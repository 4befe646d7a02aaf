"""Parts of a deep kernel, which are optimised once, with the kernel that Python calls.

Numba optimises each function, and makes machine code of it, together with everything that it calls. A solver five
calls deep is thus compiled five times over.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

from numba import njit
from numba.core import codegen, compiler

from kernels.jit import VECTOR_MATH

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _UnbuiltLibrary(codegen.JITCodeLibrary):
    """Holds LLVM's code of a function for its callers to link, and never any machine code."""

    @property
    def codegen(self) -> Any:
        # Numba points a function's machine code at its Python environment, and there is none to point.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _PartCompiler(compiler.Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _UnbuiltLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


_OPTIONS = {
    "pipeline_class": _PartCompiler,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def part(function: _Function) -> _Function:
    """Compile a function that only other kernels call, and that makes no arrays: so it need not count references."""
    return njit(_nrt=False, fastmath=False, **_OPTIONS)(function)


def allocating_part(function: _Function) -> _Function:
    """Compile as `part` a function that makes or returns arrays."""
    return njit(fastmath=False, **_OPTIONS)(function)


def vectorised_part(function: _Function) -> _Function:
    """Compile as `part`, with the freedom to reorder arithmetic that sums need to vectorise."""
    return njit(_nrt=False, fastmath=VECTOR_MATH, **_OPTIONS)(function)
