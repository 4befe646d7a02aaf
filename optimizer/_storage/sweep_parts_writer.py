"""Evaluating parts of a sweep into their Parquet files. This runs on a thread or a worker."""

import base64
import contextlib
import io
import json
import os
import threading
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from time import perf_counter
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from optimizer._storage import files
from optimizer._storage.sweep_parts import FOOTER_KEY, SweepPlan, part_name
from optimizer._storage.sweep_parts_table import POINT, to_table
from optimizer._study.designs import Designs
from optimizer._study.problem import Problem
from optimizer._study.spec import Study
from optimizer._sweep.parts import groups
from optimizer._sweep.points import Points
from optimizer._sweep.shortlist import shortlisted

_LONGEST_SHORTLIST = 1_000


class Made(NamedTuple):
    contents: dict[int, bytes | None]  # by part: its file, from a worker that cannot see the folder
    seconds: float


def make_parts(
    problem: Problem, points: Points, plan: SweepPlan, parts: Sequence[int], marker: str, stop: threading.Event | None
) -> Made:
    """`marker` is a file in the sweep's folder that only this call of the client has made."""
    start = perf_counter()
    contents: dict[int, bytes | None] = dict.fromkeys(parts)
    for part in parts:
        designs = groups(problem, points, plan.numbers(part), stop)
        if os.access(marker, os.W_OK):
            with new_part(Path(marker).parent, part) as file:
                write_part(file, problem, plan, part, designs)
        else:
            write_part(content := io.BytesIO(), problem, plan, part, designs)
            contents[part] = content.getvalue()
    return Made(contents, perf_counter() - start)


@contextlib.contextmanager
def new_part(directory: Path, part: int) -> Iterator[IO[bytes]]:
    """Yield a file that takes the part's name once it is whole and on the disk."""
    path = directory / part_name(part)
    with files.draft_of(path) as draft:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        try:
            draft.replace(path)
        except FileNotFoundError:  # another process made the same part first, and cleared the drafts
            if not path.exists():
                raise


def write_part(
    file: IO[bytes],
    problem: Problem,
    plan: SweepPlan,
    part: int,
    designs: Iterable[Designs],
    with_shortlist: bool = True,
) -> None:
    goal, none = problem.study.goal, Designs.none(problem.schema)
    shortlist = none if with_shortlist and (goal.objectives or goal.requirements) else None
    feasible = 0
    with _writer(file, problem, to_table(none).schema) as writer:
        for group in designs:
            met = group.feasible
            feasible += int(met.sum())
            if shortlist is not None:
                shortlist = shortlisted(shortlist, group)
                shortlist = shortlist if len(shortlist) <= _LONGEST_SHORTLIST else None
            if len(kept := group if plan.keep == "all" else group.take(met)):
                writer.write_table(to_table(kept))
        footer = {"format": files.FORMAT, "sweep": plan.identity, "part": part, "feasible": feasible}
        if shortlist is not None:
            rows = np.ascontiguousarray(np.vstack([np.asarray(shortlist.trials), shortlist.table]), "<f8")
            footer["shortlist"] = base64.b64encode(rows.tobytes()).decode()
        writer.add_key_value_metadata({FOOTER_KEY: json.dumps(footer)})


@contextlib.contextmanager
def _writer(file: IO[bytes], problem: Problem, columns: Any) -> Iterator[Any]:
    writer = pq.ParquetWriter(
        file,
        columns,
        compression="snappy",
        use_dictionary=_few_valued(problem.study, columns),
        column_encoding={POINT: "DELTA_BINARY_PACKED"},
        store_schema=False,  # readers then see text as text, whatever values each part happens to hold
        write_page_checksum=True,
        write_batch_size=8_192,
    )
    try:
        yield writer
    except BaseException:
        with contextlib.suppress(OSError, pa.ArrowException):  # the first fault is the one to report
            writer.close()
        writer.is_open = False
        raise
    writer.close()


def _few_valued(study: Study, columns: Any) -> list[str]:
    """Return the columns that a dictionary will shrink. Trying one on the others would double the time."""
    fixed = [parameter.name for parameter in study.model.parameters if isinstance(parameter.default, int | float)]
    sampled = {name for name, domain in study.ranges.items() if domain.count is None and study.sweep.method != "grid"}
    not_real = [column.name for column in columns if not pa.types.is_floating(column.type)]
    return sorted({*fixed, *study.settings, *not_real} - sampled - {POINT})
