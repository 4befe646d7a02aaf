"""Eight numbers, or 32, that are worked on as one, for loops that the compiler does not vectorise by itself.

`Lanes` take `+ - * /` with each other and with plain numbers. Every lane goes through the same machine
instructions, so its result does not depend on which lane it is, or on what the others hold.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from kernels.jit import Floats
from kernels.linking import allocating_part

WIDTH = 8
WIDE = 4 * WIDTH  # several registers, whose instructions alternate: so a long formula does not wait for itself
Lanes = Any  # exists only inside kernels


class _LanesType(types.Type):
    def __init__(self, width: int) -> None:
        super().__init__(f"Lanes{width}")
        self.width = width

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.DoubleType(), self.width)


_LANES = _LanesType(WIDTH)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.vector)


def _widened(context: Any, builder: Any, value: Any, kind: Any, lanes: Any = _LANES) -> Any:
    if kind == lanes:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(lanes.vector(None), number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, lanes.width)(None))


def _define(function: Callable[..., Any], build: Callable[[Any, Any, Any], Any]) -> None:
    """Let a function of two numbers take lanes on either side."""

    def typer(left: Any, right: Any) -> Any:
        kinds = [kind for kind in {left, right} if not isinstance(kind, types.Number)]
        return kinds[0] if len(kinds) == 1 and isinstance(kinds[0], _LanesType) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return build(builder, *(_widened(context, builder, *pair, signature.return_type) for pair in pairs))

    type_callable(function)(lambda _context: typer)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(function, *kinds)(lower)


def _arithmetic(instruction: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: getattr(builder, instruction)(left, right, flags=("contract",))


def larger(left: Lanes, right: Lanes) -> Lanes:
    """Return the larger number of each lane; `right` where either is NaN."""
    raise TypeError("only kernels have lanes")


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
_define(larger, lambda builder, left, right: builder.select(builder.fcmp_ordered(">", left, right), left, right))


@intrinsic
def spread(_typing: Any, number: Any) -> Any:
    """Return lanes that all hold this number."""
    return _LANES(number), lambda context, builder, _signature, values: _widened(context, builder, values[0], number)


@intrinsic
def square_root(_typing: Any, lanes: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(lanes.vector, [lanes.vector])
        root = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{lanes.width}f64")
        return builder.call(root, values)

    return lanes(lanes), generate


@intrinsic
def as_exponent(_typing: Any, lanes: Any) -> Any:
    """Return the numbers whose sign and exponent are the last twelve bits of these, and whose mantissa is 1."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(64), lanes.width)
        return builder.bitcast(builder.shl(builder.bitcast(values[0], bits), bits([52] * lanes.width)), lanes.vector)

    return lanes(lanes), generate


@intrinsic
def total(_typing: Any, _lanes: Any) -> Any:
    """Return the sum of WIDTH lanes."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        lanes, half = values[0], WIDTH // 2
        while half:
            turned = ir.VectorType(cgutils.int32_t, WIDTH)([(lane + half) % WIDTH for lane in range(WIDTH)])
            lanes, half = builder.fadd(lanes, builder.shuffle_vector(lanes, lanes, turned)), half // 2
        return builder.extract_element(lanes, cgutils.int32_t(0))

    return types.float64(_LANES), generate


def _address(context: Any, builder: Any, signature: Any, values: Any, lanes: Any) -> Any:
    """Point at `array[index]`. An index with one entry too few means the start of the last axis."""
    kind, index_kind = signature.args[:2]
    if isinstance(index_kind, types.BaseTuple):
        pairs = list(zip(cgutils.unpack_tuple(builder, values[1]), index_kind, strict=True))
    else:
        pairs = [(values[1], index_kind)]
    index = [context.cast(builder, value, source, types.intp) for value, source in pairs]
    index += [context.get_constant(types.intp, 0)] * (kind.ndim - len(index))
    array = context.make_array(kind)(context, builder, values[0])
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, index), lanes.vector.as_pointer())


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values, signature.return_type), align=8)


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """Read WIDTH neighbours from a C-ordered array of floats. Nothing checks the bounds."""
    return _LANES(array, index), _read


@intrinsic
def load_wide(_typing: Any, array: Any, index: Any) -> Any:
    """Read WIDE neighbours, as `load` does."""
    return _LanesType(WIDE)(array, index), _read


@intrinsic
def store(_typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Write what `load` or `load_wide` reads."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, lanes), align=8)
        return context.get_dummy_value()

    return types.void(array, index, lanes), generate


@allocating_part
def aligned(size: int) -> Floats:
    """Return zeros that start on a cache line, so that lanes at multiples of WIDTH do not straddle two."""
    room = np.zeros(size + WIDTH)
    skipped = -(np.int64(room.ctypes.data) // 8) % WIDTH
    return room[skipped : skipped + size]
