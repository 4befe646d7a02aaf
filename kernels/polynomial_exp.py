"""Exponential decay and the logarithm as polynomials. A loop that calls the C library's cannot be vectorised."""

import math

import numpy as np

from kernels.jit import inlined

_LOG_TWO = math.log(2.0)
_EXPONENT_BIAS, _MANTISSA_BITS = 1023, 52
_GROWTH = np.array([1.0 / math.factorial(n) for n in range(13, 1, -1)])  # (eʳ − 1 − r)/r², for |r| ≤ ln √2
_AREA_TANGENT = np.array([1.0 / n for n in range(21, 0, -2)])  # artanh(z)/z in powers of z², for |z| ≤ 0.172


@inlined
def _power_of_two(exponent: np.integer) -> float:
    return np.int64((exponent + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)


@inlined
def decayed(x: float) -> float:
    """Return 1 − e⁻ˣ. Range: x ≥ 0, good to 1e-15 of itself."""
    x = 40.0 if x > 40.0 else x
    halvings = np.int32(x / _LOG_TWO + 0.5)
    rest = halvings * _LOG_TWO - x
    square, odd, even = rest * rest, _GROWTH[0], _GROWTH[1]
    for n in range(1, 6):  # two halves, which do not wait for each other
        odd, even = odd * square + _GROWTH[2 * n], even * square + _GROWTH[2 * n + 1]
    growth = rest + square * (even + odd * rest)
    return 1.0 - _power_of_two(-halvings) * (1.0 + growth) if halvings > 0 else -growth


@inlined
def log_one_plus(x: float) -> float:
    """Return ln(1 + x). Range: 0 ≤ x ≤ 1e300, good to 1e-15 of itself."""
    doublings = (np.float64((1.0 + x) * math.sqrt(2.0)).view(np.int64) >> _MANTISSA_BITS) - _EXPONENT_BIAS
    nearest = _power_of_two(doublings)
    z = (1.0 + x - nearest if doublings > 0 else x) / (1.0 + x + nearest)
    series = 0.0
    for n in range(11):
        series = series * (z * z) + _AREA_TANGENT[n]
    return np.int32(doublings) * _LOG_TWO + 2.0 * z * series
