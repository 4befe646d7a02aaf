"""What a run has found, on its way into the output folder."""

import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from kernels.jit import Integers
from optimizer._base.errors import InputError
from optimizer._storage import files
from optimizer._storage.database import Stored, read_database
from optimizer._storage.manifest import check_folder, claim_folder, move_aside
from optimizer._storage.overflow import OverflowWriter
from optimizer._storage.schema_json import schema_to_json
from optimizer._storage.writer import TrialWriter, create_database
from optimizer._study.designs import Designs, Schema
from optimizer._study.spec import Study

MOST_LISTED_TRIALS = 100_000
_MOST_WAITING_CELLS = 2_000_000


class Recorder:
    """Holds new designs until `commit`. Before the first one, nothing in the folder changes.

    The caller holds the folder's lock. Any thread may call any method.
    """

    def __init__(self, folder: Path, study: Study, schema: Schema, fresh: bool) -> None:
        self._folder, self._study, self._schema, self._fresh = folder, study, schema, fresh
        self.earlier = Stored(Designs.none(schema), np.empty(0, np.int64), [], {}, 0)
        if not fresh:
            check_folder(folder, study)
            if (folder / files.DATABASE).exists():
                self.earlier = read_database(folder / files.DATABASE, thorough=True)
                self._check_rows(self.earlier.designs.schema)
        self._stored = [Designs(schema, self.earlier.designs.table, self.earlier.designs.trials)]
        self._evaluated_earlier = sum(call["evaluations"] for call in self.earlier.calls)
        self._room = MOST_LISTED_TRIALS - int(self.earlier.designs.feasible.sum())
        self._overflow = OverflowWriter(folder, schema, self.earlier.overflow)
        self._ledger = {
            "format": files.FORMAT,
            "schema": schema_to_json(schema),
            "calls": self.earlier.calls,
            "state": self.earlier.state,
            "overflow": self.earlier.overflow,
        }
        self._waiting: list[tuple[Designs, Integers]] = []
        self._state: dict[str, Any] = self.earlier.state
        self._writer: TrialWriter | None = None
        self._turn = threading.Lock()
        self._closed = False
        self.committed_at = time.perf_counter()

    def _check_rows(self, stored: Schema) -> None:
        """Refuse trials of the same study from a version whose model had other outputs or conditions."""
        before, now = ([*schema.row, *schema.objectives, *schema.constraints] for schema in (stored, self._schema))
        if before != now:
            changed = ", ".join(sorted(map(str, set(before) ^ set(now)))) or "their order"
            cause = f"its trials have other outputs or conditions than this study now has: {changed}."
            raise InputError(f"{cause} {files.START_AFRESH}", str(self._folder))

    @property
    def designs(self) -> Designs:
        """Return every trial stored, by this call or an earlier one."""
        self._stored = [Designs.joined(self._stored)]
        return self._stored[0]

    @property
    def overflow_count(self) -> int:
        return self._overflow.count

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    @property
    def is_full(self) -> bool:
        return sum(designs.table.size for designs, _ in self._waiting) > _MOST_WAITING_CELLS

    def add(self, designs: Designs, found_at: Integers, state: Mapping[str, Any]) -> None:
        with self._turn:
            if len(designs):
                self._waiting.append((designs, self._evaluated_earlier + found_at))
            self._state = dict(state)

    def commit(self, call: dict[str, Any]) -> None:
        """Store what is waiting, the search's state, and this record of the call so far."""
        with self._turn:
            if self._closed:
                return
            try:
                self._commit(self._writer or self._open(), call)
            except BaseException:
                self._closed = True  # a later state would tell of the designs that were just lost
                raise
            self.committed_at = time.perf_counter()

    def close(self) -> None:
        with self._turn:
            self._closed = True
            if self._writer:
                self._writer.close()
                self._writer = None

    def _open(self) -> TrialWriter:
        if self._fresh:
            move_aside(self._folder)
        claim_folder(self._folder, self._study, self._schema)
        for name in (files.DATABASE, files.DESIGNS_CSV):
            files.remove_drafts_of(self._folder / name)
        path = self._folder / files.DATABASE
        if not path.exists():
            create_database(path, self._study.name, self._schema, self._fixed(), self._ledger)
        self._writer = TrialWriter(path)
        return self._writer

    def _fixed(self) -> dict[str, Any]:
        """Return the model and the values that the study fixes, for those who look at it through Optuna."""
        settings = [(parameter, self._study.settings.get(parameter.name)) for parameter in self._schema.parameters]
        fixed = {parameter.name: parameter.shown(value) for parameter, value in settings if isinstance(value, float)}
        return {"model": self._study.model.name, "fixed": fixed}

    def _commit(self, writer: TrialWriter, call: dict[str, Any]) -> None:
        designs, found_at = self._take_waiting()
        self._ledger["calls"] = [*self.earlier.calls, call]
        step = max(1, writer.cells_per_commit // self._schema.height)
        for first in range(0, max(1, len(designs)), step):
            if first + step >= len(designs):  # the search may go on from here only once all before it is stored
                self._ledger |= {"state": self._state, "overflow": self._overflow.count}
            part = designs.take(slice(first, first + step))
            numbers = writer.write(part, found_at[first : first + step], self._ledger)
            self._stored.append(Designs(self._schema, part.table, np.array(numbers, np.int64)))

    def _take_waiting(self) -> tuple[Designs, Integers]:
        """Return the designs that become trials. Those past the end of a long list go to the overflow file."""
        parts, found_at = [Designs.none(self._schema)], [np.empty(0, np.int64)]
        waiting, self._waiting = self._waiting, []
        for designs, evaluations in waiting:
            if not self._schema.objectives:
                feasible = designs.feasible
                beyond = feasible & (np.cumsum(feasible) > self._room)
                self._room -= int(feasible.sum())
                self._overflow.append(designs.take(beyond))
                designs, evaluations = designs.take(~beyond), evaluations[~beyond]
            parts.append(designs)
            found_at.append(evaluations)
        return Designs.joined(parts), np.concatenate(found_at)
