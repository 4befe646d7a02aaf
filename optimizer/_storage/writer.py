"""The one writer of a study.db. It makes the file, and picks the bulk or the public way to add trials."""

import contextlib
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import optuna

from kernels.jit import Integers
from optimizer._base.compiling import cache_folder
from optimizer._base.errors import InputError
from optimizer._base.notices import notice_once
from optimizer._storage import files
from optimizer._storage.bulk import BulkWriter
from optimizer._storage.database import connect, explained, is_tested
from optimizer._storage.through_optuna import PublicWriter, empty_tables
from optimizer._storage.trials import as_trials
from optimizer._study.designs import Designs, Schema


@functools.cache
def optuna_tables() -> str:
    """Return the SQL for an empty database. It is kept, since Optuna takes most of a second to work it out."""
    path = cache_folder() / f"optuna-{optuna.__version__}-tables.json"
    with contextlib.suppress(OSError, InputError):
        return files.read_json(path, ("sql",))["sql"]
    sql = empty_tables()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        files.write_json(path, {"sql": sql})
    return sql


def create_database(path: Path, name: str, schema: Schema, fixed: dict[str, Any], ledger: dict[str, Any]) -> None:
    """Make a study without trials. A reader, or a run after a kill, finds all of it or no file."""
    with explained(path), files.draft_of(path) as draft:
        with contextlib.closing(connect(draft, "rwc")) as connection:
            connection.executescript(f"PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; {optuna_tables()}")
        with contextlib.closing(_writer_for(draft)) as writer:
            writer.create_study(name, schema, fixed, ledger)
        for journal in files.JOURNALS:  # of a database that was removed; SQLite would apply them to this one
            path.with_name(journal).unlink(missing_ok=True)
        draft.replace(path)


class TrialWriter:
    def __init__(self, path: Path) -> None:
        self._path = path
        with explained(path):
            self._writer = _writer_for(path)
            if isinstance(self._writer, BulkWriter):
                self._writer.log_ahead()
        # A second or so of writing.
        self.cells_per_commit = 250_000 if isinstance(self._writer, BulkWriter) else 1_000

    def write(self, designs: Designs, found_at: Integers, ledger: dict[str, Any]) -> Sequence[int]:
        trials = as_trials(designs, found_at)
        with explained(self._path):
            return self._writer.write(trials, ledger)

    def close(self) -> None:
        self._writer.close()


def _writer_for(path: Path) -> BulkWriter | PublicWriter:
    with contextlib.closing(connect(path, "rw")) as connection:
        if is_tested(connection):
            return BulkWriter(path)
    notice_once("This Optuna's tables are new to mechopt, so trials are stored one by one, which is slow.")
    return PublicWriter(path)
