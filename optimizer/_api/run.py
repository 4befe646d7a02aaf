"""Search a study, and keep what is found in its output folder."""

import contextlib
import numbers
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

from optimizer._api.interrupts import stop_on_signal
from optimizer._api.searching import Search, ShowProgress
from optimizer._base.errors import InputError
from optimizer._base.notices import notice
from optimizer._search.sampler import BurstSampler
from optimizer._storage import files
from optimizer._storage.designs_csv import write_designs_csv
from optimizer._storage.lock import locked, refuse_if_in_use
from optimizer._storage.manifest import check_folder, folder_for
from optimizer._storage.overflow import read_overflow
from optimizer._storage.recorder import MOST_LISTED_TRIALS, Recorder
from optimizer._storage.through_optuna import open_study
from optimizer._storage.writer import optuna_tables
from optimizer._study.designs import Designs
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._study.ranking import best
from optimizer._study.spec import Study

if TYPE_CHECKING:
    import optuna
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Outcome:
    problem: Problem
    folder: Path
    listed: Designs
    overflow_count: int
    evaluations: int
    seconds: float
    search_seconds: float
    complete: bool
    interrupted: bool


class RunResult:
    """What `run` found. `evaluations`, `seconds` and `search_seconds` count that call alone."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.evaluations = outcome.evaluations
        self.seconds = outcome.seconds
        self.search_seconds = outcome.search_seconds
        self.complete = outcome.complete
        self.folder = outcome.folder.absolute()

    @cached_property
    def designs(self) -> "pd.DataFrame":
        """The best designs, best first; or the nearest ones, if none is `feasible`."""
        from optimizer._api.frames import designs_frame

        return designs_frame(self._outcome.listed)

    @cached_property
    def study(self) -> "optuna.Study":
        """The study in the folder's study.db, with every stored trial."""
        return open_study(self.folder / files.DATABASE, BurstSampler(self._outcome.problem))

    def __repr__(self) -> str:
        facts = f"{self.evaluations:,} evaluations in {self.seconds:.3g} s, complete={self.complete}, in {self.folder}"
        return f"{self.designs!r}\n{facts}"


def run(
    path_or_dict: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    seed: int | None = None,
    *,
    top: int | None = None,
    fresh: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
) -> RunResult:
    """Search a study file, or a dict of the same shape. A second call with the same `out` resumes.

    `out` defaults to results/<study's name>, and for a dict to a new temporary folder. `top` is how many designs to
    list, 0 for every feasible one stored. `fresh` moves earlier results aside. `workers` starts that many processes,
    and `scheduler` names a Dask cluster. Bad input raises InputError. Ctrl-C stores all, then raises KeyboardInterrupt.
    """
    if top is not None and (isinstance(top, bool) or not isinstance(top, numbers.Integral) or top < 0):
        raise InputError(f"{top!r} is no count of designs. Write a whole number, or 0 for all.", key="top")
    study = load_study(path_or_dict, seed)
    folder = None if out is None and isinstance(path_or_dict, Mapping) else folder_for(study, out)
    outcome = run_study(study, folder, top=top, fresh=fresh, workers=workers, scheduler=scheduler)
    if outcome.interrupted:
        notice(f"Interrupted. All found so far is kept in {outcome.folder}.")
        raise KeyboardInterrupt
    return RunResult(outcome)


def run_study(
    study: Study,
    folder: Path | None,
    *,
    top: int | None,
    fresh: bool,
    workers: int | None,
    scheduler: Any,
    show: ShowProgress = lambda share, note: None,
) -> Outcome:
    if folder is not None:  # refused at once, not after compiling
        refuse_if_in_use(folder)
        if not fresh:
            check_folder(folder, study)
    problem = Problem(study)
    with contextlib.ExitStack() as stack:
        sampler = BurstSampler(problem, stack.enter_context(_pool(problem, workers, scheduler)))
        optuna_tables()
        folder = folder or Path(tempfile.mkdtemp(prefix="mechopt-"))
        stack.enter_context(locked(folder))
        stop = stack.enter_context(stop_on_signal())

        start = perf_counter()
        with contextlib.closing(Recorder(folder, study, problem.schema, fresh)) as recorder:
            search = Search(sampler, recorder, study.search)
            search.run(stop, show)
        listed = best(recorder.designs, top)
        _write_csv(folder, recorder, listed, top)
        return Outcome(
            problem=problem,
            folder=folder,
            listed=listed,
            overflow_count=recorder.overflow_count,
            evaluations=search.call["evaluations"],
            seconds=perf_counter() - start,
            search_seconds=search.call["search_seconds"],
            complete=search.call["complete"],
            interrupted=stop.is_set(),
        )


def _pool(problem: Problem, workers: int | None, scheduler: Any) -> contextlib.AbstractContextManager[Any]:
    if workers is None and scheduler is None and not problem.study.cluster:
        return contextlib.nullcontext()
    from optimizer._workers.pool import open_pool

    return open_pool(problem, workers, scheduler)


def _write_csv(folder: Path, recorder: Recorder, listed: Designs, top: int | None) -> None:
    """Write the listed designs; but `top` never cuts a Pareto set or a list short."""
    schema, path = listed.schema, folder / files.DESIGNS_CSV
    if top and len(schema.objectives) != 1:
        listed = max(listed, best(recorder.designs), key=len)
    write_designs_csv(path, schema, chain([listed], read_overflow(folder, schema, recorder.overflow_count)))
    if recorder.overflow_count:
        notice(
            f"The list has {len(listed) + recorder.overflow_count:,} designs. All are in {path}; "
            f"only the first {MOST_LISTED_TRIALS:,} are in {files.DATABASE} and listed here."
        )
