"""Each built-in kernel on one thread, on a typical batch, against this processor's limit for its arithmetic. The limit
prices the operations counted from the kernel's source at the rates of three loops measured in the same run: vector
multiply-adds and vector divisions on data in the first-level cache, and the C library's sine. The ratio is how many
times the limit's time the kernel takes; loads, comparisons and branches are not in the limit. "Vector" is the share
of the hot function's floating-point instructions that work on four or more numbers at once, read from its machine code.
"""

import math
import pkgutil
import re
from importlib import import_module

import numba
import numpy as np

from benchmarks import kernel_cases
from benchmarks.kernel_cases import KernelCase
from benchmarks.measuring import Row, duration, timed
from kernels.jit import VECTOR_MATH
from optimizer._base.compiling import entry
from optimizer._models.batch import BATCH_SIGNATURE, default_number

_ARITHMETIC = r"^\s*v?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)([sp])d\s(.*)"  # x86-64
_LENGTH, _PASSES = 1024, 2000


def race(quick: bool) -> list[Row]:
    modules = [module.name for module in pkgutil.iter_modules(kernel_cases.__path__)]
    cases = [case for name in modules for case in import_module(f"{kernel_cases.__name__}.{name}").CASES]
    rates = _seconds_per_operation()
    return [_row(case, rates) for case in (sorted(cases, key=lambda case: case.operations)[:1] if quick else cases)]


def _row(case: KernelCase, rates: np.ndarray) -> Row:
    model, columns = case.build()
    kernel, count = model.kernel, max(np.size(column) for column in columns.values())
    given = {parameter.name: default_number(parameter) for parameter in model.parameters} | dict(columns)
    parameters = np.array([np.broadcast_to(given.get(name, math.nan), count) for name in kernel.parameters], float)
    outputs, margins = np.empty((len(kernel.outputs), count)), np.empty((len(kernel.conditions), count))
    run = entry(kernel.evaluate, BATCH_SIGNATURE).run
    ours = timed(lambda: run(parameters.copy(), kernel.constants, outputs, margins), 9, per=count)
    limit = float(rates @ (case.operations, case.divisions, case.library_calls))
    vectors = f"vector {_vector_share(case, run):.0%}" + (f": {case.why_scalar}" if case.why_scalar else "")
    return Row(
        f"{case.name} ({vectors})",
        f"{ours} a design",
        f"limit: {duration(limit)}",
        ours.median / limit,
        spread=ours.spread,
    )


def _vector_share(case: KernelCase, evaluate: object) -> float:
    # Code from the cache cannot be inspected, and a part has no machine code of its own: so compile both anew.
    numba.njit(BATCH_SIGNATURE, **_options(evaluate))(evaluate.py_func)
    signature = case.hot.signatures[0]
    hot = numba.njit(signature, no_cpython_wrapper=True, **_options(case.hot))(case.hot.py_func)
    found = re.findall(_ARITHMETIC, hot.inspect_asm(signature), re.MULTILINE)
    wide = [kind == "p" and bool(re.search("[yz]mm", operands)) for kind, operands in found]
    return sum(wide) / len(wide) if wide else math.nan


def _options(kernel: object) -> dict:
    return {"error_model": "numpy", "fastmath": kernel.targetoptions["fastmath"]}


def _seconds_per_operation() -> np.ndarray:
    numbers = np.linspace(1, 2, _LENGTH)
    counts = {_multiply_adds: 16, _divisions: 1, _sines: 1}
    times = [min(timed(lambda loop=loop: loop(numbers.copy())).samples) / count for loop, count in counts.items()]
    return np.array(times) / (_LENGTH * _PASSES)


@numba.njit(fastmath={"contract"})
def _multiply_adds(x):
    for _ in range(_PASSES):
        for i in range(len(x)):
            y = x[i]
            for _ in range(8):
                y = y * 0.999 + 0.001
            x[i] = y


@numba.njit(fastmath=VECTOR_MATH, error_model="numpy")
def _divisions(x):
    for _ in range(_PASSES):
        for i in range(len(x)):
            x[i] = 3.0 / x[i]


@numba.njit
def _sines(x):
    for _ in range(_PASSES):
        for i in range(len(x)):
            x[i] = math.sin(x[i]) + 1.0
