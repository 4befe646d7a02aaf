"""Arithmetic of the plane, written so that the loops that use it vectorise."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.core.cgutils import ir
from numba.extending import intrinsic

from kernels.jit import inlined
from kernels.polynomial_trig import arctangent, sine

TURN = 2.0 * math.pi
DEGREE = math.pi / 180.0
SLACK = 1e-12  # rounding must not break a condition that is met exactly

# Numba compiles a function anew for each literal argument, unless it is cast.
as_int: Any = np.int64
as_bool: Any = np.bool_

# A turn in steps of 1°, with its start repeated at the end.
STEPS = 360
COSINES = np.cos(DEGREE * (np.arange(STEPS + 1) % STEPS))
SINES = np.sin(DEGREE * (np.arange(STEPS + 1) % STEPS))


def _extreme(name: str) -> Any:
    def define(_typing: Any, _one: Any, _other: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            real = values[0].type
            return builder.call(
                builder.module.declare_intrinsic(name, [real], ir.FunctionType(real, [real] * 2)), values
            )

        return types.float64(types.float64, types.float64), generate

    return intrinsic(define)


# Unlike max and min, these keep a NaN, and a loop that gathers with them vectorises.
greater = _extreme("llvm.maximum")
lesser = _extreme("llvm.minimum")


@inlined
def wrapped(angle: float) -> float:
    """Return the same direction within ±π."""
    return angle - TURN * np.rint(angle * (1.0 / TURN))


@inlined
def phasor(angle: float) -> complex:
    """Return exp(i·angle)."""
    angle = wrapped(angle)
    size = abs(angle)
    return complex(sine(0.5 * math.pi - size), math.copysign(sine(min(size, math.pi - size)), angle))


@inlined
def bearing(z: complex) -> float:
    """Return the direction of z within ±π; NaN for 0."""
    return math.copysign(arctangent(abs(z.imag), z.real), z.imag)


@inlined
def dot(z: complex, w: complex) -> float:
    return z.real * w.real + z.imag * w.imag


@inlined
def scaled(z: complex, factor: float) -> complex:
    return complex(z.real * factor, z.imag * factor)


@inlined
def dyad(span: complex, near: float, far: float, side: float) -> complex:
    """Return the joint that lies `near` from 0 and `far` from `span`, to the left of it if `side` is 1.

    If the links cannot reach, the result lies on the line between their ends.
    """
    inverse = 1.0 / dot(span, span)
    along = 0.5 + 0.5 * (near - far) * (near + far) * inverse
    return span * complex(along, side * math.sqrt(max(near * near * inverse - along * along, 0.0)))


@inlined
def acute(cosine: float) -> float:
    """Return the acute angle in degrees whose cosine has this size."""
    size = lesser(abs(cosine), 1.0)
    return arctangent(math.sqrt((1.0 - size) * (1.0 + size)), size) / DEGREE


@inlined
def transmission_margin(transmission: float, limit: float) -> float:
    return (limit - transmission) / 45.0 - SLACK
