"""Points of the unit cube as functions of their number, so that any part of a sweep can be made on its own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.jit import Floats

Words = NDArray[np.uint64]

_FRACTION_BITS = 52
_TABLE_BITS = 10
_SHUFFLE_ROUNDS = 4
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def mixed(words: Words) -> Words:
    """Scramble 64 bits, one to one. Source: the output function of SplitMix64 (Steele, Lea and Flood, 2014)."""
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))


def keys(seed: int, dimensions: int) -> Words:
    """Return one random word for each dimension, as a column."""
    start = mixed(np.array([seed], np.uint64) + _GOLDEN)
    return mixed(start + _GOLDEN * np.arange(1, dimensions + 1, dtype=np.uint64))[:, None]


def _fractions(words: Words) -> Floats:
    return words.view(np.int64) * np.float64(2.0**-_FRACTION_BITS)


def random_points(numbers: Words, key: Words) -> Floats:
    return _fractions(mixed(key + _GOLDEN * numbers) >> np.uint64(64 - _FRACTION_BITS))


def latin_points(numbers: Words, key: Words, count: int) -> Floats:
    """Along each dimension, each of `count` equal strata holds exactly one of the points 0 to `count` - 1."""
    strata = np.array([_shuffled(numbers, word, count) for word in mixed(key)]).reshape(len(key), len(numbers))
    # Kept off the strata's borders, across which rounding could carry a point.
    return (strata.view(np.int64) + np.clip(random_points(numbers, key), 1e-3, 1 - 1e-3)) / count


def _shuffled(numbers: Words, key: Words, count: int) -> Words:
    """Permute 0 … count - 1: a Feistel network on enough bits, applied again to whatever lands beyond."""
    bits = max(2, (count - 1).bit_length())
    round_keys = mixed(key + _GOLDEN * np.arange(_SHUFFLE_ROUNDS, dtype=np.uint64))
    result = _feistel(numbers, round_keys, bits)
    beyond = np.flatnonzero(result >= count)
    while len(beyond):
        result[beyond] = again = _feistel(result[beyond], round_keys, bits)
        beyond = beyond[again >= count]
    return result


def _feistel(words: Words, round_keys: Words, bits: int) -> Words:
    high_bits, low_bits = bits // 2, bits - bits // 2
    high, low = words >> np.uint64(low_bits), words & np.uint64(2**low_bits - 1)
    for key in round_keys:
        noise = (low + key) * _GOLDEN
        noise = (noise ^ (noise >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
        high, low = low, high ^ (noise >> np.uint64(64 - high_bits))
        high_bits, low_bits = low_bits, high_bits
    return (high << np.uint64(low_bits)) | low


def sobol_directions(dimensions: int, count: int) -> Words:
    """Return Joe and Kuo's direction numbers, as SciPy has them, for the bits that `count` points need."""
    from scipy.stats import qmc

    # SciPy's own way to a point is to step through all before it.
    engine: Any = qmc.Sobol(max(1, dimensions), scramble=False, bits=_FRACTION_BITS)
    return np.array(engine._sv[:dimensions, : max(1, (count - 1).bit_length())], np.uint64)


def sobol_tables(directions: Words) -> list[Words]:
    """For each group of bits of a point's Gray code, tabulate the XOR of the directions that those bits select."""
    tables = []
    for first in range(0, directions.shape[1], _TABLE_BITS):
        table = np.zeros((len(directions), 1), np.uint64)
        for direction in directions.T[first : first + _TABLE_BITS]:
            table = np.hstack([table, table ^ direction[:, None]])
        tables.append(table)
    return tables


def sobol_points(numbers: Words, key: Words, tables: list[Words]) -> Floats:
    """Return Sobol's points after a random digital shift, which keeps their balance."""
    code = (numbers ^ (numbers >> np.uint64(1))).view(np.int64)
    words = key >> np.uint64(64 - _FRACTION_BITS)
    for group, table in enumerate(tables):
        words = words ^ table.take((code >> (group * _TABLE_BITS)) & (2**_TABLE_BITS - 1), axis=1)
    return _fractions(words)
