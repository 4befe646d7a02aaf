"""Evaluate a study at every point of a grid or sample, into Parquet parts."""

import contextlib
import re
import tempfile
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from optimizer._api.interrupts import stop_on_signal
from optimizer._base.errors import InputError, suggestion
from optimizer._base.notices import notice
from optimizer._storage import files
from optimizer._storage.lock import locked, refuse_if_in_use
from optimizer._storage.manifest import check_folder, folder_for, move_aside, now, versions
from optimizer._storage.sweep_parts import StoredSweep, parts_present
from optimizer._storage.sweep_parts_folder import check_plan, check_room, claim_sweep, clear_drafts, marker_in, plan_of
from optimizer._storage.sweep_parts_writer import Made, make_parts, new_part
from optimizer._study.designs import Designs
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._study.spec import Study
from optimizer._sweep.dispatch import Bundles, results
from optimizer._sweep.parts import evaluate_points
from optimizer._sweep.points import Points
from optimizer._workers.pool import Pool, ThreadPool, open_pool

if TYPE_CHECKING:
    import pandas as pd

KEEP = ("all", "feasible")

# Points done by this call, points that it has to do, and its seconds so far.
ShowProgress = Callable[[int, int, float], None]


class Shard(NamedTuple):
    number: int
    of: int


@dataclass(frozen=True, eq=False)
class Outcome:
    problem: Problem
    folder: Path
    sweep: StoredSweep
    listed: Designs
    evaluations: int
    seconds: float
    finished: bool
    complete: bool
    interrupted: bool

    @property
    def fields(self) -> dict[str, Any]:
        counts = {"evaluations": self.evaluations, "seconds": self.seconds, "points": self.sweep.points}
        return counts | {"finished": self.finished, "complete": self.complete}


class SweepResult:
    """What `sweep` did. `evaluations` and `seconds` count that call alone; `finished` says if all `points` are done."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.evaluations, self.seconds, self.points = outcome.evaluations, outcome.seconds, outcome.sweep.points
        self.finished, self.complete = outcome.finished, outcome.complete
        self.folder = outcome.folder.absolute()

    @cached_property
    def designs(self) -> "pd.DataFrame":
        """The best designs, as in study.db. There are none without a goal, or from a shard."""
        from optimizer._api.frames import designs_frame

        return designs_frame(self._outcome.listed)

    def __repr__(self) -> str:
        facts = f"{self.evaluations:,} of {self.points:,} points in {self.seconds:.3g} s, finished={self.finished}"
        return f"{facts}, in {self.folder / files.SWEEP}"


def sweep(
    path_or_dict: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    seed: int | None = None,
    *,
    keep: str = "all",
    fresh: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    shard: str | tuple[int, int] | None = None,
) -> SweepResult:
    """Sweep a study file, or a dict of the same shape, into `out`/sweep/*.parquet. A second call does what is missing.

    `out` defaults to results/<study's name>, and for a dict to a new temporary folder. `keep="feasible"` stores only
    those rows. `fresh` moves earlier results aside. `workers` starts that many processes, `scheduler` names a Dask
    cluster, and `shard="I/N"` does the I-th of N shares, counted from 0. Bad input raises InputError.
    """
    study = load_study(path_or_dict, seed)
    folder = None if out is None and isinstance(path_or_dict, Mapping) else folder_for(study, out)
    outcome = sweep_study(study, folder, keep=keep, fresh=fresh, workers=workers, scheduler=scheduler, shard=shard)
    if outcome.interrupted:
        notice(f"Interrupted. The finished parts are kept in {outcome.folder / files.SWEEP}.")
        raise KeyboardInterrupt
    return SweepResult(outcome)


def sweep_study(
    study: Study,
    folder: Path | None,
    *,
    keep: str,
    fresh: bool,
    workers: int | None,
    scheduler: Any,
    shard: Any,
    show: ShowProgress = lambda done, to_do, seconds: None,
) -> Outcome:
    if keep not in KEEP:
        raise InputError(f"{keep!r} is not known. {suggestion(str(keep), KEEP)}", key="keep")
    share = None if shard is None else _read_shard(shard, fresh, workers is not None or scheduler is not None, folder)
    points = Points(study)
    if folder is not None:  # refused at once, not after compiling
        if share is None:
            refuse_if_in_use(folder)
        if not fresh:
            check_folder(folder, study)
    call = _Call(Problem(study, planned=False), points, keep, share)
    if call.unswept:
        notice(f"A run would vary {', '.join(call.unswept)}. A sweep does so only if the study gives them ranges.")
    with contextlib.ExitStack() as stack:
        folder = folder or Path(tempfile.mkdtemp(prefix="mechopt-"))
        if share is None:
            stack.enter_context(locked(folder))
        call.survey(folder, fresh)
        with call.pool(workers, scheduler) as pool, stop_on_signal() as stop:
            if fresh:
                move_aside(folder)
            call.work(folder, pool, stop, show)
            interrupted = stop.is_set() and bool(call.missing)
        return call.outcome(folder, interrupted)


def _read_shard(shard: Any, fresh: bool, on_workers: bool, folder: Path | None) -> Shard:
    text = "/".join(map(str, shard)) if isinstance(shard, tuple | list) else str(shard)
    found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not found or int(found[1]) >= int(found[2]):
        cause = f"{text!r} is no shard. Write I/N, with I from 0 to N - 1: the four shards of 4 are 0/4 to 3/4."
    elif on_workers:
        cause = "a shard runs on its own process's threads. Leave out --workers and --scheduler."
    elif fresh:
        cause = "with --fresh, each shard would move the others' results aside. Give a new --out instead."
    elif folder is None:
        cause = "shards need one folder to share. Give `out`."
    else:
        return Shard(int(found[1]), int(found[2]))
    raise InputError(cause, key="shard")


class _Call:
    """One call's share of a sweep."""

    def __init__(self, problem: Problem, points: Points, keep: str, shard: Shard | None) -> None:
        self.problem, self.points, self.shard = problem, points, shard
        self.plan = plan_of(problem, points, keep)
        self.started, self.evaluations, self.seconds = now(), 0, 0.0
        self.missing: set[int] = set()

    @property
    def unswept(self) -> list[str]:
        """Return the parameters that the model would give ranges of its own in a run."""
        return [name for name in self.problem.schema.ranges if name not in self.problem.study.ranges]

    @property
    def _own_parts(self) -> range:
        number, step = self.shard or (0, 1)
        return range(number, self.plan.parts, step)

    @property
    def _points_missing(self) -> int:
        return sum(len(self.plan.numbers(part)) for part in self.missing)

    def survey(self, folder: Path, fresh: bool) -> None:
        """Find what is missing, and whatever stands in the way. Nothing is written."""
        stored = None if fresh else check_plan(folder, self.plan)
        self.plan = stored or self.plan
        self.missing = set(self._own_parts)
        if stored:
            present = self.missing & parts_present(folder / files.SWEEP)
            whole = StoredSweep(folder / files.SWEEP, stored).whole(present)
            self.missing -= set(whole)
            if damaged := len(present) - len(whole):
                notice(f"Parts that are cut off, or of another sweep, are made again: {damaged:,}.")
        if self.missing:
            # This compiles before any worker would, and shows a model that raises before any file is touched.
            evaluate_points(self.problem, self.points, np.array([self.plan.numbers(min(self.missing)).start]))
            check_room(folder, self.problem, self.points, self.plan, self._points_missing)

    def pool(self, workers: int | None, scheduler: Any) -> contextlib.AbstractContextManager[Pool]:
        if self.shard or not self.missing:
            return contextlib.closing(ThreadPool(self.problem))
        return open_pool(self.problem, workers, scheduler, [make_parts.__module__])

    def work(self, folder: Path, pool: Pool, stop: threading.Event, show: ShowProgress) -> None:
        start, to_do = perf_counter(), self._points_missing
        stored = claim_sweep(folder, self.problem, self.plan)
        self.plan, directory = stored.plan, stored.directory
        halt = threading.Event() if isinstance(pool, ThreadPool) else None  # a worker's task is cancelled instead
        with marker_in(directory) if self.missing else contextlib.nullcontext("") as marker:
            bundles = Bundles(sorted(self.missing), pool)
            tasks = ((self.points, self.plan, parts, marker, halt) for parts in bundles)
            try:
                for made in results(pool, make_parts, tasks, stop):
                    if made is not None:
                        self._receive(made, directory)
                        bundles.part_seconds = made.seconds / len(made.contents)
                    show(self.evaluations, to_do, perf_counter() - start)
            finally:
                if halt:
                    halt.set()
        self.seconds = perf_counter() - start
        clear_drafts(directory, set(self._own_parts) - self.missing, markers=not self.shard and not self.missing)

    def _receive(self, made: Made, directory: Path) -> None:
        for part, content in made.contents.items():
            if content is not None:
                with new_part(directory, part) as file:
                    file.write(content)
            self.missing.remove(part)
            self.evaluations += len(self.plan.numbers(part))

    def outcome(self, folder: Path, interrupted: bool) -> Outcome:
        problem, stored = self.problem, StoredSweep(folder / files.SWEEP, self.plan)
        # Each of many shards reading every other's footers would weigh on a shared file system.
        finished = len(parts_present(stored.directory)) >= self.plan.parts and not self.missing and stored.finished
        complete = finished and self.points.exhaustive and not self.unswept
        listed = Designs.none(problem.schema)
        if finished and not self.shard and (problem.study.goal.objectives or problem.study.goal.requirements):
            listed = self._store_best(folder, stored, complete)
        return Outcome(problem, folder, stored, listed, self.evaluations, self.seconds, finished, complete, interrupted)

    def _store_best(self, folder: Path, stored: StoredSweep, complete: bool) -> Designs:
        from optimizer._storage.recorder import Recorder
        from optimizer._storage.sweep_parts_best import best_of, store_best

        call = {"started": self.started, "method": f"{self.plan.method} sweep", "seed": self.plan.seed}
        call |= {"evaluations": self.plan.points, "seconds": self.seconds, "search_seconds": self.seconds}
        call |= {"complete": complete, "versions": versions()}
        with contextlib.closing(Recorder(folder, self.problem.study, self.problem.schema, fresh=False)) as recorder:
            return store_best(folder, recorder, best_of(stored, self.problem, self.points), call)
