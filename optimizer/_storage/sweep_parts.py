"""Reading a sweep: its plan, and the parts that are whole. Reading writes nothing, and works while it runs."""

import base64
import dataclasses
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optimizer._base.errors import InputError
from optimizer._storage import files
from optimizer._study.designs import Designs, Schema

PLAN = "_sweep.json"  # readers of Parquet folders pass over names that start with _ or a dot
FOOTER_KEY = b"mechopt"
_PART_NAME = re.compile(r"part-(\d+)\.parquet")
_ROWS_IN_BATCH = 65_536
_MOST_NUMBERS_LISTED = 6


@dataclass(frozen=True)
class SweepPlan:
    method: str
    points: int
    seed: int
    keep: str  # all or feasible
    part_size: int
    columns: list[str]
    identity: str  # a digest of the problem and all the above. Each part bears it

    @property
    def parts(self) -> int:
        return -(-self.points // self.part_size)

    def numbers(self, part: int) -> range:
        return range(part * self.part_size, min((part + 1) * self.part_size, self.points))


class Part(NamedTuple):
    rows: int
    feasible: int


def part_name(part: int) -> str:
    return f"part-{part:07}.parquet"


def parts_present(directory: Path) -> set[int]:
    """Return the numbers of the parts that have a file, whole or not."""
    found = (_PART_NAME.fullmatch(name) for name in os.listdir(directory))
    return {int(match[1]) for match in found if match and match[0] == part_name(int(match[1]))}


def read_plan(folder: Path) -> SweepPlan | None:
    path = folder / files.SWEEP / PLAN
    if not path.is_file():
        return None
    plan = SweepPlan(**files.read_json(path, tuple(field.name for field in dataclasses.fields(SweepPlan))))
    if not all(isinstance(count, int) and count > 0 for count in (plan.points, plan.part_size)):
        raise files.damaged(path, "its counts are no whole numbers")
    return plan


def read_sweep(folder: str | Path) -> "StoredSweep | None":
    """Open the sweep in an output folder, or return None if it has none."""
    plan = read_plan(Path(folder))
    return None if plan is None else StoredSweep(Path(folder) / files.SWEEP, plan)


class StoredSweep:
    """`points` were planned, `done` of them are evaluated, and `rows` of those are stored."""

    def __init__(self, directory: Path, plan: SweepPlan) -> None:
        self.directory, self.plan = directory, plan
        self.method, self.points, self.keep = plan.method, plan.points, plan.keep

    @cached_property
    def parts(self) -> dict[int, Part]:
        """Return the whole parts, in order."""
        return self.whole(sorted(parts_present(self.directory)))

    def whole(self, numbers: Iterable[int]) -> dict[int, Part]:
        """Return those of these parts whose file is complete, and of this sweep."""
        footers = ((number, self._footer(number)) for number in numbers)
        return {number: Part(footer["rows"], footer["feasible"]) for number, footer in footers if footer}

    @property
    def files(self) -> list[Path]:
        return [self.directory / part_name(number) for number in self.parts]

    @property
    def done(self) -> int:
        return sum(len(self.plan.numbers(number)) for number in self.parts)

    @property
    def rows(self) -> int:
        return sum(part.rows for part in self.parts.values())

    @property
    def feasible(self) -> int:
        return sum(part.feasible for part in self.parts.values())

    @property
    def finished(self) -> bool:
        return len(self.parts) == self.plan.parts

    @property
    def unfinished_note(self) -> str:
        if self.finished:
            return ""
        missing = [number for number in range(self.plan.parts) if number not in self.parts]
        listed = ", ".join(map(str, missing[:_MOST_NUMBERS_LISTED])) + ", …" * (len(missing) > _MOST_NUMBERS_LISTED)
        return (
            f"The sweep is unfinished: {self.done:,} of {self.points:,} points are done, and {len(missing):,} of "
            f"{self.plan.parts:,} parts are missing or damaged ({listed}). `mechopt sweep` does only what is missing."
        )

    def batches(self, columns: Sequence[str] | None = None, parts: Iterable[int] | None = None) -> Iterator[Any]:
        """Yield the rows in order of their point numbers, as pyarrow's record batches of bounded size."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        for number in self.parts if parts is None else parts:
            path = self.directory / part_name(number)
            try:
                with pq.ParquetFile(path, page_checksum_verification=True) as file:
                    for group in range(file.num_row_groups):
                        yield from file.read_row_group(group, columns, use_threads=False).to_batches(_ROWS_IN_BATCH)
            except (OSError, pa.ArrowException) as error:
                cause = "this part cannot be read. Delete it, and `mechopt sweep` makes it again."
                raise InputError(cause, str(path)) from error

    def designs(self, schema: Schema, parts: Iterable[int] | None = None) -> Iterator[Designs]:
        """Yield the rows as designs. Their `trials` are point numbers, and a margin is 1 if violated and else 0."""
        from optimizer._storage.sweep_parts_table import to_designs

        return (to_designs(batch, schema) for batch in self.batches(parts=parts))

    def shortlist(self, schema: Schema, part: int) -> Designs | None:
        """Return the part's candidates for the best designs, or None if they were too many to note."""
        noted = (self._footer(part) or {}).get("shortlist")
        if noted is None:
            return None
        rows = np.frombuffer(base64.b64decode(noted), "<f8").reshape(1 + schema.height, -1)
        return Designs(schema, rows[1:], rows[0].astype(np.int64))

    def _footer(self, part: int) -> dict[str, Any] | None:
        """A file that was cut off has none: the footer is written last."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            metadata = pq.read_metadata(self.directory / part_name(part))
            footer = json.loads(metadata.metadata[FOOTER_KEY])
        except (PermissionError, MemoryError):
            raise
        except (OSError, pa.ArrowException, TypeError, KeyError, ValueError):
            return None
        ours = footer.get("sweep") == self.plan.identity and footer.get("part") == part
        return footer | {"rows": metadata.num_rows} if ours else None
