"""The designs of a list that is too long for study.db: one after another, as little-endian doubles.

study.db counts them, in the commit that holds the search's state. Whatever lies beyond that count is of a killed run.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from optimizer._storage import files
from optimizer._study.designs import Designs, Schema

_NUMBERS_AT_ONCE = 200_000


def read_overflow(folder: Path, schema: Schema, count: int) -> Iterator[Designs]:
    path, step = _checked_path(folder, schema, count), max(1, _NUMBERS_AT_ONCE // schema.height)
    for first in range(0, count, step):
        numbers = np.fromfile(path, "<f8", min(step, count - first) * schema.height, offset=_size(schema, first))
        yield Designs(schema, numbers.reshape(-1, schema.height).T)


class OverflowWriter:
    def __init__(self, folder: Path, schema: Schema, count: int) -> None:
        self.count = count
        self._path = _checked_path(folder, schema, count)

    def append(self, designs: Designs) -> None:
        if not len(designs):
            return
        with files.naming(self._path), self._path.open("ab") as file:
            file.truncate(_size(designs.schema, self.count))
            file.write(np.ascontiguousarray(designs.table.T, "<f8").data)
            file.flush()
            os.fsync(file.fileno())
        self.count += len(designs)


def _checked_path(folder: Path, schema: Schema, count: int) -> Path:
    path = folder / files.OVERFLOW
    if count and (not path.exists() or path.stat().st_size < _size(schema, count)):
        raise files.damaged(path, f"it should hold {count:,} designs")
    return path


def _size(schema: Schema, count: int) -> int:
    return 8 * schema.height * count
