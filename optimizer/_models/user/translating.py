"""A user's function as a kernel: compiled and cached if Numba can, and otherwise run as Python after a warning."""

import contextlib
import functools
import hashlib
import os
import sys
import uuid
import warnings
import weakref
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba import types

from optimizer._base.compiling import cache_folder, cached, entry
from optimizer._base.errors import InputError
from optimizer._base.notices import notice_once
from optimizer._models.batch import BATCH_SIGNATURE
from optimizer._models.contract import Kernel
from optimizer._models.user.copying import Copier, was_jitted
from optimizer._models.user.guarding import guarded
from optimizer._models.user.interpreting import Interpreter
from optimizer._models.user.looping import batch_kernel
from optimizer._models.user.reach import Reach
from optimizer._models.user.refusals import refusal
from optimizer._models.user.signature import FINITE_OUTPUTS

_COMPILED_COST, _PYTHON_COST = 5e-8, 2e-5  # seconds a design
_PASSED = {float: types.float64, int: types.int64, bool: types.boolean}

_kernels: dict[str, Any] = {}  # by fingerprint


def kernel_for(interpreter: Interpreter) -> Kernel:
    function, interface = interpreter.function, interpreter.interface
    reach = Reach(function)
    described = (reach.fingerprint, interface.arguments, len(interface.outputs), _own_digest())
    # What cannot be described may have changed, so its machine code is never taken from the cache.
    fingerprint = _digest(described) if reach.known else uuid.uuid4().hex
    evaluate = _kernels.get(fingerprint) or _compiled_or_refused(interpreter, reach, fingerprint, _digest(described))
    interpreter.compiled = evaluate is not None
    if evaluate is None:
        interpreter.quicker = _with_compiled_helpers(function, fingerprint)
        evaluate = _python_kernel()
    constants = np.array([float(interpreter.number)])
    weakref.finalize(constants, id, interpreter)  # it must last as long as the kernel does
    return Kernel(
        evaluate,
        tuple(parameter.name for parameter in interface.parameters),
        tuple(output.name for output in interface.outputs),
        (FINITE_OUTPUTS,),
        _COMPILED_COST if interpreter.compiled else _PYTHON_COST,
        constants,
        interpreted=not interpreter.compiled,
    )


def _compiled_or_refused(interpreter: Interpreter, reach: Reach, fingerprint: str, description: str) -> Any:
    """Return the kernel, or warn and return None. A refusal is cached too: it takes as long as compiling."""
    codes = [function.__code__ for function in reach.functions]
    places = [(code.co_filename, code.co_qualname, code.co_firstlineno, code.co_linetable) for code in codes]
    note = cache_folder() / f"{_digest((description, places, numba.__version__, os.getcwd()))}.refusal"
    with contextlib.suppress(OSError, ValueError):
        if (warning := note.read_text(encoding="utf-8")).endswith("\n"):  # else it was cut off
            notice_once(warning.rstrip())
            return None
    result = _translate(interpreter, fingerprint)
    if not isinstance(result, Exception):
        return _kernels.setdefault(fingerprint, result)
    notice_once(warning := refusal(result, interpreter.function))
    if not isinstance(result, MemoryError | OSError):
        with contextlib.suppress(OSError, ValueError):
            note.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            note.write_text(f"{warning}\n", encoding="utf-8")
    return None


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode(errors="backslashreplace")).hexdigest()[:32]


@functools.cache
def _own_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@functools.cache
def _python_kernel() -> Any:
    return cached(batch_kernel(None, __name__), _own_digest())


def _home(fingerprint: str) -> str:
    """Return the name of a module for this model alone. Machine code is linked by module and function name."""
    name = f"mechopt_compiled_{fingerprint}"
    sys.modules.setdefault(name, ModuleType(name))
    return name


def _translate(interpreter: Interpreter, fingerprint: str) -> Any:
    """Return the kernel, or the error that Numba refused the function with."""
    home = _home(fingerprint)
    refusals = []

    def compile_design() -> Any:
        try:
            return _compile_design(interpreter, home)
        except Exception as error:  # Numba has many kinds, and rewords them on the way out
            refusals.append(error)
            raise

    kernel = cached(batch_kernel(compile_design, home), fingerprint)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            entry(kernel, BATCH_SIGNATURE)
    except Exception as error:
        refusals.append(error)
    if refusals and isinstance(refusals[0], InputError):
        raise refusals[0]
    return refusals[0] if refusals else kernel


def _compile_design(interpreter: Interpreter, home: str) -> Any:
    """Compile a function from the kernel's numbers to a tuple of reals."""
    arguments, count = interpreter.interface.arguments, len(interpreter.interface.outputs)
    scalar = Copier(lambda twin: guarded(_by_position(twin)), {"__name__": home}).copy(interpreter.function)
    signature = tuple(_PASSED.get(kind, types.unicode_type) for kind in arguments)  # type: ignore[arg-type]
    scalar.compile(signature)
    returned = scalar.overloads[signature].signature.return_type
    bare = isinstance(returned, types.Number | types.Boolean)
    if (bare or isinstance(returned, types.BaseTuple)) and (1 if bare else len(returned)) != count:
        raise interpreter.wrong_count(1 if bare else len(returned))
    scalar.disable_compile()
    namespace: dict[str, Any] = {"__name__": home, "scalar": scalar}
    namespace |= {f"kind{row}": kind for row, kind in enumerate(arguments)}
    passed = [
        f"kind{row}[int(p{row})]" if isinstance(kind, tuple) else f"kind{row}(p{row})"
        for row, kind in enumerate(arguments)
    ]
    exec(
        f"def design({', '.join(f'p{row}' for row in range(len(arguments)))}):\n"
        f"    {'o0' if bare else ''.join(f'o{row}, ' for row in range(count))} = scalar({', '.join(passed)})\n"
        f"    return {''.join(f'o{row} * 1.0, ' for row in range(count))}",
        namespace,
    )
    design, reals = guarded(namespace["design"]), (types.float64,) * len(arguments)
    design.compile(types.UniTuple(types.float64, count)(*reals))
    return design.overloads[reals]


def _by_position(function: FunctionType) -> FunctionType:
    """Let keyword-only arguments be passed by position too, as Numba passes them."""
    code = function.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    if code.co_kwonlyargcount:
        defaults = dict(zip(reversed(names[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False))
        defaults |= function.__kwdefaults__ or {}
        first = min((names.index(name) for name in defaults), default=len(names))
        function.__code__ = code.replace(co_argcount=len(names), co_kwonlyargcount=0)
        function.__defaults__, function.__kwdefaults__ = tuple(defaults.get(name) for name in names[first:]), None
    return function


def _with_compiled_helpers(function: Any, fingerprint: str) -> Any:
    """Return the function with its `@njit` helpers compiled, or None if it has none."""
    helpers = []

    def finish(twin: FunctionType) -> Any:
        if not was_jitted(twin):
            return twin
        twin.__module__ = _home(fingerprint)
        helpers.append(guarded(twin, inline=False))
        return helpers[-1]

    copy = Copier(finish).copy(function)
    return copy if helpers else None
