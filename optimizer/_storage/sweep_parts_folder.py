"""Making a sweep's folder ready. Nothing here takes a lock: shards on many machines do it at once."""

import contextlib
import dataclasses
import hashlib
import io
import json
import os
import re
import shutil
import uuid
from collections.abc import Container, Iterator
from pathlib import Path

import numpy as np

from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._storage import files
from optimizer._storage.manifest import claim_folder
from optimizer._storage.sweep_parts import PLAN, StoredSweep, SweepPlan, read_plan
from optimizer._storage.sweep_parts_table import to_table
from optimizer._storage.sweep_parts_writer import write_part
from optimizer._study.designs import Designs
from optimizer._study.problem import Problem
from optimizer._study.snapshot import snapshot
from optimizer._sweep.parts import evaluate_points, part_size, point_cost
from optimizer._sweep.points import Points

_DRAFT = re.compile(r"\.part-(\d+)\.parquet\.\w+\.tmp")
_BIG_SWEEP = 5_000_000  # points
_SAMPLE_SECONDS, _SAMPLE_PLACES, _MOST_SAMPLED = 0.4, 8, 16_384
_CHOICES = {"method": "sweep.method", "points": "sweep.points", "seed": "sweep.seed", "keep": "--keep"}


def plan_of(problem: Problem, points: Points, keep: str) -> SweepPlan:
    columns = to_table(Designs.none(problem.schema)).column_names
    size = part_size(points.count, point_cost(problem), guessed=bool(problem.study.model.sources))
    plan = SweepPlan(points.method, points.count, points.seed, keep, size, columns, "")
    stored = snapshot(problem.study)
    tables = {name: table["columns"] for name, table in stored["data"].items()}
    same_problem = [stored.get(section) for section in ("model", "sources", "parameters", "goal", "tolerances")]
    described = json.dumps([dataclasses.asdict(plan), same_problem, tables], sort_keys=True)
    return dataclasses.replace(plan, identity=hashlib.sha256(described.encode()).hexdigest()[:32])


def check_plan(folder: Path, plan: SweepPlan) -> SweepPlan | None:
    """Return the plan of the folder's sweep, if any, and refuse one of other points. Nothing is written."""
    directory = folder / files.SWEEP
    # Looked for before the plan, which another process would have written first.
    has_parts = any(directory.glob("*.parquet"))
    stored = read_plan(folder)
    if stored is None:
        if has_parts:
            raise InputError(
                f"it holds Parquet files but no {PLAN} to say of what. {files.START_AFRESH}", str(directory)
            )
        return None
    changes = [
        f"{key}: was {getattr(stored, field)}, is {getattr(plan, field)}"
        for field, key in _CHOICES.items()
        if getattr(stored, field) != getattr(plan, field)
    ]
    if columns := sorted(set(stored.columns) ^ set(plan.columns)):
        changes.append(f"the model's columns: {', '.join(columns)}")
    if changes:
        listed = "".join(f"\n  {change}" for change in changes)
        raise InputError(f"it holds another sweep. What changed:{listed}\n{files.START_AFRESH}", str(folder))
    return stored


def claim_sweep(folder: Path, problem: Problem, plan: SweepPlan) -> StoredSweep:
    claim_folder(folder, problem.study, problem.schema)
    if (stored := check_plan(folder, plan)) is None:
        (folder / files.SWEEP).mkdir(exist_ok=True)
        files.write_json(folder / files.SWEEP / PLAN, dataclasses.asdict(plan), replace=False)
        stored = check_plan(folder, plan)  # another process may have been first
    return StoredSweep(folder / files.SWEEP, stored or plan)


@contextlib.contextmanager
def marker_in(directory: Path) -> Iterator[str]:
    """Yield the path of a new, empty file. A worker that sees it shares this folder, and not a namesake of it."""
    marker = directory.absolute() / f".call.{uuid.uuid4().hex}.tmp"
    try:
        marker.touch()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(directory)) from error
    try:
        yield str(marker)
    finally:
        with contextlib.suppress(OSError):
            marker.unlink()


def clear_drafts(directory: Path, whole: Container[int], markers: bool) -> None:
    """Remove what killed calls left of parts that have since been made."""
    for name in os.listdir(directory):
        draft = _DRAFT.fullmatch(name)
        if (draft and int(draft[1]) in whole) or (markers and name.startswith(".call.")):
            with contextlib.suppress(OSError):
                (directory / name).unlink()


def check_room(folder: Path, problem: Problem, points: Points, plan: SweepPlan, to_do: int) -> None:
    """Say how much disk a big sweep will take, and refuse one that is far from fitting."""
    if to_do < _BIG_SWEEP:
        return
    size = to_do * _bytes_per_point(problem, points, plan)
    free = shutil.disk_usage(next(path for path in (folder, *folder.absolute().parents) if path.exists())).free
    facts = f"{to_do:,} points will take about {_amount(size)} on disk, and {_amount(free)} are free."
    if size > 2 * free:
        fewer = "Give --keep feasible, sweep" if plan.keep == "all" else "Sweep"
        raise InputError(f"{facts} {fewer} fewer points, or give --out on a larger disk.", str(folder))
    notice(facts)


def _bytes_per_point(problem: Problem, points: Points, plan: SweepPlan) -> float:
    """Write runs of points from all over the sweep, as a part would hold them."""
    length = max(1, min(_MOST_SAMPLED, int(_SAMPLE_SECONDS / point_cost(problem))) // _SAMPLE_PLACES)
    starts = ((np.arange(_SAMPLE_PLACES) + 0.5) / _SAMPLE_PLACES * (points.count - length)).astype(np.int64)
    sample = evaluate_points(problem, points, (starts[:, None] + np.arange(length)).ravel())
    sizes = []
    for designs in (sample.take(slice(None, None, length)), sample):  # the first is little but header and footer
        write_part(file := io.BytesIO(), problem, plan, 0, [designs], with_shortlist=False)
        sizes.append(file.tell())
    return max(0, sizes[1] - sizes[0]) / max(1, len(sample) - _SAMPLE_PLACES) + sizes[0] / plan.part_size


def _amount(size: float) -> str:
    unit, scale = next((pair for pair in (("TB", 1e12), ("GB", 1e9)) if size >= pair[1]), ("MB", 1e6))
    return f"{float(f'{size / scale:.2g}'):g} {unit}"
