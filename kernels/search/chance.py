"""Random numbers whose state is one integer in an array, so that each island has its own stream.

Source: SplitMix64 (Steele, Lea and Flood 2014, doi:10.1145/2660193.2660195).
"""

import numpy as np
from numpy.typing import NDArray

from kernels.linking import part

Stream = NDArray[np.uint64]


@part
def draw(stream: Stream) -> int:
    """Return 64 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@part
def uniform(stream: Stream) -> float:
    """Return a number in [0, 1)."""
    return (draw(stream) & (2**53 - 1)) * 2.0**-53


@part
def share(bits: int) -> float:
    """Return a coarse number in (0, 1) from the lowest 16 bits, so that one draw gives four."""
    return ((bits & 0xFFFF) + 0.5) * 2.0**-16


@part
def pick(bits: int, count: int) -> int:
    """Return an index below `count` from the lowest 16 bits."""
    return ((bits & 0xFFFF) * count) >> 16
