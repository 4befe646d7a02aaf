"""The designs of a list that is too long for study.db: one after another, as little-endian doubles.

study.db counts them, in the commit that holds the search's state. Whatever lies beyond that count is of a killed run.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from optimizer._storage import files
from optimizer._study.designs import Designs, Schema

_NUMBERS_AT_ONCE = 200_000


def read_overflow(folder: Path, schema: Schema, count: int) -> Iterator[Designs]:
    path, step = folder / files.OVERFLOW, max(1, _NUMBERS_AT_ONCE // schema.height)
    if count and (not path.exists() or path.stat().st_size < count * schema.height * 8):
        raise files.damaged(path, f"it should hold {count:,} designs")
    for first in range(0, count, step):
        numbers = np.fromfile(path, "<f8", min(step, count - first) * schema.height, offset=first * schema.height * 8)
        yield Designs(schema, numbers.reshape(-1, schema.height).T)


class OverflowWriter:
    def __init__(self, folder: Path, schema: Schema, count: int) -> None:
        self.count = count
        self._path = folder / files.OVERFLOW
        # The search is told of study.db's designs only, so a resumed one may find these again.
        keys = [_keys(part) for part in read_overflow(folder, schema, count)]
        self._earlier = np.sort(np.concatenate(keys)) if keys else None

    def append(self, designs: Designs) -> None:
        if self._earlier is not None:
            keys = _keys(designs)
            designs = designs.take(self._earlier.take(np.searchsorted(self._earlier, keys), mode="clip") != keys)
        if not len(designs):
            return
        try:
            with self._path.open("ab") as file:
                file.truncate(self.count * designs.schema.height * 8)
                file.write(np.ascontiguousarray(designs.table.T, "<f8").data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from error
        self.count += len(designs)


def _keys(designs: Designs) -> NDArray[np.uint64]:
    """Return a 64-bit hash of the parameters that vary, with the mixing steps of SplitMix64."""
    keys = np.zeros(len(designs), np.uint64)
    for name in designs.schema.ranges:
        keys ^= (designs[name] + 0.0).view(np.uint64)  # -0.0 becomes 0.0
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            keys = (keys ^ (keys >> np.uint64(shift))) * np.uint64(factor)
    return keys
