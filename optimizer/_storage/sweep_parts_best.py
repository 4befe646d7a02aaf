"""A finished sweep's best designs, and their way into study.db."""

from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from optimizer._base.notices import notice
from optimizer._storage import files
from optimizer._storage.designs_csv import write_designs_csv
from optimizer._storage.overflow import read_overflow
from optimizer._storage.recorder import MOST_LISTED_TRIALS, Recorder
from optimizer._storage.sweep_parts import StoredSweep
from optimizer._study.designs import Designs, Schema
from optimizer._study.problem import Problem
from optimizer._study.ranking import best, identities
from optimizer._sweep.parts import evaluate_points
from optimizer._sweep.points import Points
from optimizer._sweep.shortlist import shortlisted, spread_evenly

_LEADERS = 4_096  # enough to hold ten that are no near copies


def candidates(sweep: StoredSweep, schema: Schema) -> tuple[Designs, bool]:
    """Return the designs that may be best, and whether their margins are true: rows keep only the verdict."""
    kept, exact = Designs.none(schema), True
    for part in sweep.parts:
        shortlist = sweep.shortlist(schema, part)
        exact &= shortlist is not None
        for designs in sweep.designs(schema, [part]) if shortlist is None else [shortlist]:
            kept = shortlisted(kept, designs, _LEADERS)
            if not schema.objectives and len(kept) > MOST_LISTED_TRIALS:
                return kept.take(slice(MOST_LISTED_TRIALS)), exact
    return kept, exact


def best_of(sweep: StoredSweep, problem: Problem, points: Points) -> Designs:
    """Return what `run` would list of these designs, with their point numbers as `trials`."""
    schema = problem.schema
    kept, exact = candidates(sweep, schema)
    listed = best(kept)
    if len(schema.objectives) > 1 and any(domain.count is None for domain in problem.study.ranges.values()):
        listed = spread_evenly(listed)
    if not schema.objectives and sweep.feasible > MOST_LISTED_TRIALS:
        notice(f"Only the first {len(listed):,} feasible designs go into {files.DATABASE}. The parts hold all.")
    numbers = np.asarray(listed.trials)
    if problem.study.tolerances:
        return best(Designs(schema, problem.confirmed(listed).table, numbers))
    return listed if exact else best(evaluate_points(problem, points, numbers))


def store_best(folder: Path, recorder: Recorder, listed: Designs, call: dict[str, Any]) -> Designs:
    """Add those that study.db lacks, and return all of them with their trial numbers. The caller holds the lock."""
    held = set(identities(recorder.designs))
    new = listed.take(np.array([key not in held for key in identities(listed)], bool))
    # A run's list that has outgrown study.db may hold them already, and has no room for more.
    if len(new) and not recorder.overflow_count:
        recorder.add(Designs(new.schema, new.table), np.full(len(new), call["evaluations"]), recorder.earlier.state)
        recorder.commit(call)
    stored, schema = recorder.designs, listed.schema
    rest = read_overflow(folder, schema, recorder.overflow_count)
    write_designs_csv(folder / files.DESIGNS_CSV, schema, chain([best(stored)], rest))
    column = {key: place for place, key in enumerate(identities(stored))}
    return stored.take([column[key] for key in identities(listed) if key in column])
