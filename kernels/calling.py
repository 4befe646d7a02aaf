"""Calls between separately compiled kernels."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def call(_typing: Any, address: Any, arguments: Any) -> Any:
    """Call the kernel at `address` with a tuple of arguments. It returns nothing; what it raises is passed on.

    Nothing checks that the arguments have the types that the kernel was compiled for.
    """

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, tuple(arguments)
        pointer = builder.inttoptr(values[0], convention.get_function_type(types.void, kinds).as_pointer())
        unpacked = cgutils.unpack_tuple(builder, values[1])
        status, _ = convention.call_function(builder, pointer, types.void, kinds, unpacked)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return context.get_dummy_value()

    return types.void(types.int64, arguments), generate


@intrinsic
def fence(_typing: Any) -> Any:
    """Order memory accesses, for arrays that another thread reads or writes while this kernel runs."""

    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        builder.fence("acq_rel")
        return context.get_dummy_value()

    return types.void(), generate
