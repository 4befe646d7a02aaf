"""Exponential decay and the logarithm as polynomials. A loop that calls the C library's cannot be vectorised."""

import math

import numpy as np

from kernels.jit import inlined
from kernels.lanes import Lanes, as_exponent, larger

_LOG_TWO = math.log(2.0)
_EXPONENT_BIAS, _MANTISSA_BITS = 1023, 52
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS + _EXPONENT_BIAS  # a sum with this is whole, and ends in an exponent's bits
# (eʳ − 1 − r)/r², highest power first: Taylor's series, economised by Chebyshev polynomials for |r| ≤ ln √2.
_GROWTH = (
    2.5105207064644226e-08,
    2.7620076916113307e-07,
    2.755725542387983e-06,
    2.4801521319879672e-05,
    0.0001984126987480218,
    0.0013888888917198586,
    0.008333333333326136,
    0.04166666666662416,
    0.16666666666666669,
    0.5000000000000001,
)
_AREA_TANGENT = np.array([1.0 / n for n in range(21, 0, -2)])  # artanh(z)/z in powers of z², for |z| ≤ 0.172


@inlined
def _power_of_two(exponent: np.integer) -> float:
    return np.int64((exponent + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)


@inlined
def _growth(rest: Lanes) -> Lanes:
    """Return eʳ − 1 of a number or of lanes, in two halves, which do not wait for each other."""
    square, c = rest * rest, _GROWTH
    odd = (((square * c[0] + c[2]) * square + c[4]) * square + c[6]) * square + c[8]
    even = (((square * c[1] + c[3]) * square + c[5]) * square + c[7]) * square + c[9]
    return rest + square * (even + odd * rest)


@inlined
def decayed(x: float) -> float:
    """Return 1 − e⁻ˣ. Range: x ≥ 0, good to 1e-15 of itself."""
    x = 40.0 if x > 40.0 else x
    halvings = np.int32(x / _LOG_TWO + 0.5)
    growth = _growth(halvings * _LOG_TWO - x)
    return 1.0 - _power_of_two(-halvings) * (1.0 + growth) if halvings > 0 else -growth


@inlined
def exp_less_one(x: Lanes) -> Lanes:
    """Return eˣ − 1 in every lane. Range: x ≤ 0, good to 1e-15 of itself."""
    x = larger(x, -40.0)
    rounded = x * (1.0 / _LOG_TWO) + _ROUNDER
    scale = as_exponent(rounded)
    return scale * _growth(x - (rounded - _ROUNDER) * _LOG_TWO) + (scale - 1.0)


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
