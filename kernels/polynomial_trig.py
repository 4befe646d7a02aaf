"""Sine and arctangent as polynomials. A loop that calls the C library's cannot be vectorised."""

import math

from kernels.jit import inlined

_TAN_EIGHTH_TURN = math.tan(math.pi / 8)
# atan(r)/r in powers of r², highest first: Taylor's series, economised by Chebyshev polynomials for |r| ≤ tan(π/8).
_ARCTANGENT = (
    0.021160659406847544,
    -0.04350236765265988,
    0.056891514821945176,
    -0.06640397080888887,
    0.07689973552133368,
    -0.09090774601216602,
    0.11111106251209447,
    -0.1428571418286124,
    0.19999999998880624,
    -0.33333333333328574,
    1.0,
)
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(10, -1, -1))


@inlined
def _tenth_degree(c: tuple[float, ...], w: float) -> float:
    """Evaluate a polynomial in two halves, which do not wait for each other."""
    w2 = w * w
    even = ((((c[0] * w2 + c[2]) * w2 + c[4]) * w2 + c[6]) * w2 + c[8]) * w2 + c[10]
    odd = (((c[1] * w2 + c[3]) * w2 + c[5]) * w2 + c[7]) * w2 + c[9]
    return even + w * odd


@inlined
def sine(angle: float) -> float:
    """Range: |angle| ≤ π/2, good to a few units in the last place."""
    return angle * _tenth_degree(_SINE, angle * angle)


@inlined
def arctangent(y: float, x: float) -> float:
    """Return atan2(y, x). Range: y ≥ 0 and not both 0; good to a few units in the last place."""
    run = abs(x)
    flat, steep = y <= _TAN_EIGHTH_TURN * run, run < _TAN_EIGHTH_TURN * y
    above = y if flat else -run if steep else y - run
    below = run if flat else y if steep else y + run
    rest = above / below
    angle = (0.0 if flat else math.pi / 2 if steep else math.pi / 4) + rest * _tenth_degree(_ARCTANGENT, rest * rest)
    return angle if x >= 0.0 else math.pi - angle
