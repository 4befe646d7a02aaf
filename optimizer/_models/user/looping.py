"""The loop that makes a kernel of a function of one design.

It is written as LLVM instructions: that compiles several times sooner than the same loop in Python, and it can catch
what one design raises without keeping the others from being vectorised.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from kernels.jit import Floats, compiled
from optimizer._models.user import interpreting
from optimizer._models.user.guarding import NO_NUMBER
from optimizer._models.user.interpreting import BROKEN, MET, UNSETTLED

# Results go first to the stack, in rows of this length. LLVM can then see that they overlap neither one another nor
# the parameters; with many rows of unknown length it gives up on checking that.
_BLOCK = 64
_REAL, _INDEX = ir.DoubleType(), cgutils.intp_t


def batch_kernel(compile_design: Callable[[], Any] | None, module: str) -> Any:
    """Return a kernel round `compile_design()`: a compiled function from reals to a tuple of reals.

    That is called only if the kernel is not in the cache. Without it, the kernel hands every design to Python.
    """

    @intrinsic
    def loop(_typing: Any, parameters: Any, constants: Any, outputs: Any, margins: Any) -> Any:
        design = compile_design() if compile_design else None

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            _Loop(context, builder, signature, values).write(design)
            return context.get_dummy_value()

        return types.void(parameters, constants, outputs, margins), generate

    def evaluate(parameters: Floats, constants: Floats, outputs: Floats, margins: Floats) -> None:
        loop(parameters, constants, outputs, margins)

    evaluate.__module__ = module
    return compiled(evaluate)


class _Loop:
    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder = context, builder
        pairs = zip(signature.args, values, strict=True)
        arrays = [context.make_array(kind)(context, builder, value) for kind, value in pairs]
        self.parameters, self.constants, self.outputs, self.margins = (array.data for array in arrays)
        self.count = builder.extract_value(arrays[0].shape, 1)

    def write(self, design: Any) -> None:
        builder = self.builder
        if design is None:
            with cgutils.for_range(builder, self.count) as column:
                builder.store(_REAL(UNSETTLED), self._cell(self.margins, 0, self.count, column.index))
            self._hand_to_python()
            return
        self.context.add_linking_libs([design.library])
        height = len(design.signature.return_type)
        block = cgutils.alloca_once(builder, _REAL, size=(height + 1) * _BLOCK)
        raised = cgutils.alloca_once_value(builder, _INDEX(0))
        with cgutils.for_range_slice(builder, _INDEX(0), self.count, _INDEX(_BLOCK)) as (first, _):
            left = builder.sub(self.count, first)
            width = builder.select(builder.icmp_signed("<", left, _INDEX(_BLOCK)), left, _INDEX(_BLOCK))
            with cgutils.for_range(builder, width) as lane:
                results, failed = self._evaluate(design, builder.add(first, lane.index))
                for row, result in enumerate(results):
                    builder.store(result, self._cell(block, row, _INDEX(_BLOCK), lane.index))
                builder.store(builder.or_(builder.load(raised), builder.zext(failed, _INDEX)), raised)
            targets = [self._cell(self.outputs, row, self.count, first) for row in range(height)]
            for row, target in enumerate([*targets, self._cell(self.margins, 0, self.count, first)]):
                cgutils.raw_memcpy(builder, target, self._cell(block, row, _INDEX(_BLOCK), _INDEX(0)), width, 8)
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, builder.load(raised))):
            self._hand_to_python()

    def _cell(self, matrix: Any, row: int, length: Any, column: Any) -> Any:
        return self.builder.gep(matrix, [self.builder.add(self.builder.mul(_INDEX(row), length), column)], True)

    def _evaluate(self, design: Any, column: Any) -> tuple[list[Any], Any]:
        """Return one design's outputs and then its margin, and whether it raised."""
        builder, signature = self.builder, design.signature
        given = [
            builder.load(self._cell(self.parameters, row, self.count, column)) for row in range(len(signature.args))
        ]
        status, returned = self.context.call_internal_no_propagate(builder, design.fndesc, signature, given)
        outputs = [
            builder.select(status.is_error, _REAL(math.nan), output)
            for output in cgutils.unpack_tuple(builder, returned)
        ]
        raised = builder.and_(status.is_error, builder.icmp_signed("!=", status.code, NO_NUMBER))
        magnitude = builder.module.declare_intrinsic("llvm.fabs", [_REAL])
        finite = cgutils.true_bit
        for output in outputs:
            finite = builder.and_(finite, builder.fcmp_ordered("<", builder.call(magnitude, [output]), _REAL(math.inf)))
        margin = builder.select(raised, _REAL(UNSETTLED), builder.select(finite, _REAL(MET), _REAL(BROKEN)))
        return [*outputs, margin], raised

    def _hand_to_python(self) -> None:
        """Call `interpreting.settle`, and pass on what it raises. Unlike Numba's object mode, this can be cached."""
        builder, python = self.builder, self.context.get_python_api(self.builder)
        addresses = [builder.ptrtoint(array, _INDEX) for array in (self.parameters, self.outputs, self.margins)]
        numbers = [builder.fptosi(builder.load(self.constants), _INDEX), self.count, *addresses]
        lock = python.gil_ensure()
        arguments = [python.long_from_ssize_t(number) for number in numbers]
        module = python.import_module(self.context.insert_const_string(builder.module, interpreting.__name__))
        result = python.call_method(module, interpreting.settle.__name__, arguments)
        for reference in (*arguments, module, result):
            python.decref(reference)
        python.gil_release(lock)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
            self.context.call_conv.return_exc(builder)
