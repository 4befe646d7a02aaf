"""Compiling a user's code so that it raises wherever machine arithmetic would differ from Python's.

Left alone, Numba reads past the end of an array, wraps a large whole number round, and makes 0 of `7 // 0` and
`2 ** -1` and a huge number of `int(nan)`. A design that raises is evaluated again by Python, which has the last word.

Numba also goes on with the NaN of `math.sqrt(-1)` or `0 / 0.0`, which a `max` or an `if` could then hide. That may hold
for half of all designs, so it has a return code of its own, and makes the design infeasible without Python.
"""

import math
import operator
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import callconv, cgutils, compiler, compiler_machinery, lowering, typed_passes

NO_NUMBER = cgutils.int32_t(-9)  # a return code that Numba takes for an error, and does not use itself
_SUCCESS = (callconv.RETCODE_OK, callconv.RETCODE_NONE)
_LARGEST_WHOLE = 9.2e18  # just under 2**63
_ROUNDINGS = (int, round, math.floor, math.ceil, math.trunc)
_PRODUCTS = (operator.mul, operator.imul)
_POWERS = (operator.pow, operator.ipow)
_DIVISIONS = (operator.floordiv, operator.ifloordiv, operator.mod, operator.imod)
_QUOTIENTS = (operator.truediv, operator.itruediv)
# Functions that have no value for some numbers.
_PARTIAL = (
    pow,
    *(
        getattr(math, name)
        for name in ("pow", "sqrt", "log", "log2", "log10", "log1p", "acos", "asin", "acosh", "atanh")
    ),
)
_REAL = ir.DoubleType()


def guarded(function: FunctionType, inline: bool = True) -> Any:
    # No fastmath: a design's result must not depend on its place in a batch.
    options = {"error_model": "numpy", "boundscheck": True, "nogil": True, "no_cfunc_wrapper": True}
    return njit(pipeline_class=_Pipeline, forceinline=inline, no_cpython_wrapper=inline, **options)(function)


class _GuardedLower(lowering.Lower):
    _disable_sroa_like_opt = True  # every variable is then in `varmap`, and null unless it is alive

    def lower_function_body(self) -> Any:
        entry = super().lower_function_body()
        manager = self.context.data_model_manager
        holders = [name for name in self.varmap if manager[self.typeof(name)].contains_nrt_meminfo()]
        if holders and not self.generator_info:
            self._free_on_error(holders)
        return entry

    def _free_on_error(self, holders: list[str]) -> None:
        """Numba leaks a function's arrays when it raises, which a search may make it do a billion times."""
        builder = self.builder
        returns = [block for block in self.function.blocks if isinstance(block.terminator, ir.Ret)]
        if not (failing := [block for block in returns if block.terminator.return_value not in _SUCCESS]):
            return
        freeing = builder.append_basic_block("free")
        builder.position_at_end(freeing)
        code = builder.phi(cgutils.int32_t)
        for name in holders:
            self.decref(self.typeof(name), builder.load(self.varmap[name]))
        builder.ret(code)
        for block in failing:
            code.add_incoming(block.instructions.pop().return_value, block)
            block.terminator = None
            builder.position_at_end(block)
            builder.branch(freeing)

    def lower_binop(self, result_type: Any, expression: Any, operation: Any) -> Any:
        if result_type == types.int64:
            self._guard_whole(operation, expression.lhs, expression.rhs)
        result = super().lower_binop(result_type, expression, operation)
        whole_power = operation in _POWERS and isinstance(self.typeof(expression.rhs.name), types.Integer)
        if result_type == types.float64 and operation in (*_QUOTIENTS, *_DIVISIONS, *_POWERS) and not whole_power:
            self._guard_real(result, [expression.lhs, expression.rhs])
        return result

    def lower_call(self, result_type: Any, expression: Any) -> Any:
        called = getattr(self.typeof(expression.func.name), "typing_key", None)
        if any(called is rounding for rounding in _ROUNDINGS) and isinstance(result_type, types.Integer):
            for argument in expression.args:
                if isinstance(self.typeof(argument.name), types.Float):
                    self._raise_if(self._too_large(self._real(argument)))
        elif called is pow and result_type == types.int64 and len(expression.args) == 2:
            self._guard_whole(operator.pow, *expression.args)
        elif called is divmod and result_type == types.UniTuple(types.int64, 2):
            self._guard_whole(operator.mod, *expression.args)
        result = super().lower_call(result_type, expression)
        if any(called is partial for partial in _PARTIAL) and result_type == types.float64:
            self._guard_real(result, expression.args)
        return result

    def lower_print(self, instruction: Any) -> None:
        self._raise_if(cgutils.true_bit)  # Python prints it, to standard error

    def _guard_whole(self, operation: Any, left: Any, right: Any) -> None:
        if not all(isinstance(self.typeof(side.name), types.Integer | types.Boolean) for side in (left, right)):
            return
        builder = self.builder
        if operation in _PRODUCTS:
            self._raise_if(self._too_large(builder.fmul(self._real(left), self._real(right))))
        elif operation in _DIVISIONS:
            self._raise_if(builder.fcmp_ordered("==", self._real(right), _REAL(0)))
        elif operation in _POWERS:
            exponent = self._real(right)
            self._raise_if(builder.fcmp_ordered("<", exponent, _REAL(0)))
            self._raise_if(builder.fcmp_ordered(">", exponent, _REAL(2**30)))
            kind = ir.FunctionType(_REAL, [_REAL, cgutils.int32_t])
            power = cgutils.get_or_insert_function(builder.module, kind, "llvm.powi.f64.i32")
            self._raise_if(
                self._too_large(builder.call(power, [self._real(left), builder.fptosi(exponent, cgutils.int32_t)]))
            )

    def _guard_real(self, result: Any, operands: list[Any]) -> None:
        """Stop where a NaN is first made. One that the user passes in is theirs to test for."""
        if not all(isinstance(self.typeof(operand.name), types.Float | types.Integer) for operand in operands):
            return
        builder, numbers = self.builder, [self._real(operand) for operand in operands]
        made = builder.and_(
            builder.fcmp_unordered("uno", result, result), builder.fcmp_ordered("ord", numbers[0], numbers[-1])
        )
        if getattr(builder, "_in_try_block", False):
            self._raise_if(made)
            return
        with cgutils.if_unlikely(builder, made):
            builder.ret(NO_NUMBER)

    def _real(self, variable: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), types.float64)

    def _too_large(self, number: Any) -> Any:
        size = self.builder.call(self.builder.module.declare_intrinsic("llvm.fabs", [_REAL]), [number])
        return self.builder.fcmp_unordered(">", size, _REAL(_LARGEST_WHOLE))  # true of NaN too

    def _raise_if(self, condition: Any) -> None:
        with cgutils.if_unlikely(self.builder, condition):
            self.call_conv.return_user_exc(self.builder, NotImplementedError, ("only Python can do this",))


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _GuardedLowering(typed_passes.NativeLowering):
    _name = "mechopt_guarded_lowering"
    lowering_class = _GuardedLower


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_GuardedLowering if step is typed_passes.NativeLowering else step, about)
            for step, about in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
