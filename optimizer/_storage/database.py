"""Opening and reading study.db with SQLite alone. Optuna takes a second to import, and minutes for a long list."""

import base64
import contextlib
import json
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kernels.jit import Integers
from optimizer._base.errors import InputError
from optimizer._storage import files
from optimizer._storage.schema_json import schema_from_json
from optimizer._study.designs import Designs

# Optuna's own two numbers for its tables. Any other version goes through its public calls.
TESTED_SCHEMAS = ((12, "v3.2.0.a"),)

LEDGER_KEY = "mechopt"  # a system attribute of the study: format, schema, calls, state, overflow
DESIGN_KEY = "mechopt:design"  # a system attribute of each of our trials
BUSY_SECONDS = 60.0

_DISK_FAULTS = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")


@dataclass(frozen=True, eq=False)
class Stored:
    """What a study.db holds of ours. Trials that others added, or that are not complete, are left out."""

    designs: Designs
    found_at: Integers  # for each design, the evaluations made until it was found, over all calls
    calls: list[dict[str, Any]]
    state: dict[str, Any]  # the search's
    overflow: int  # how many designs of a long list are in the overflow file


def packed(designs: Designs, found_at: Integers) -> list[str]:
    """Return each design's DESIGN_KEY: its count of evaluations and its column, as doubles in Base64."""
    rows = np.ascontiguousarray(np.vstack([found_at, designs.table]).T, "<f8")
    return [base64.b64encode(row.data).decode() for row in rows]


def unpacked(path: Path, ledger: dict[str, Any] | None, numbers: Sequence[int], texts: Sequence[str]) -> Stored:
    if ledger is None:
        raise InputError(f"mechopt did not write this database. {files.START_AFRESH}", str(path))
    files.check_format(ledger["format"], path)
    schema = schema_from_json(ledger["schema"])
    rows = np.frombuffer(b"".join(map(base64.b64decode, texts)), "<f8").reshape(len(numbers), 1 + schema.height)
    designs = Designs(schema, np.array(rows[:, 1:].T, np.float64, order="C"), np.array(numbers, np.int64))
    return Stored(designs, rows[:, 0].astype(np.int64), ledger["calls"], ledger["state"], ledger["overflow"])


def read_database(path: Path, thorough: bool = False) -> Stored:
    """Read without writing, even during a run. `thorough` first checks every page, as a writer must."""
    with explained(path):
        try:
            return _read(path, path, "ro", thorough)
        except sqlite3.OperationalError as error:
            if not error.sqlite_errorname.startswith(("SQLITE_READONLY", "SQLITE_CANTOPEN")):
                raise
        # A killed run left a journal that SQLite must write to before it reads.
        with tempfile.TemporaryDirectory() as scratch:
            for original in (path, *(path.with_name(name) for name in files.JOURNALS)):
                if original.exists():
                    shutil.copyfile(original, Path(scratch, original.name))
            return _read(path, Path(scratch, path.name), "rw", thorough)


def _read(path: Path, source: Path, mode: str, thorough: bool) -> Stored:
    with contextlib.closing(connect(source, mode)) as connection:
        connection.execute("BEGIN")  # one view, whatever a run commits meanwhile
        if thorough and (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise files.damaged(path, " ".join(verdict.split()))
        if not is_tested(connection):
            from optimizer._storage.through_optuna import read_through_optuna

            return unpacked(path, *read_through_optuna(source))
        query = "SELECT study_id, value_json FROM study_system_attributes WHERE key = ? ORDER BY study_id"
        study_id, ledger = connection.execute(query, [LEDGER_KEY]).fetchone() or (None, "null")
        trials = connection.execute(
            "SELECT number, CAST(value_json AS BLOB) FROM trials CROSS JOIN trial_system_attributes USING (trial_id) "
            "WHERE study_id = ? AND state = 'COMPLETE' AND key = ? ORDER BY trials.trial_id",
            [study_id, DESIGN_KEY],
        ).fetchall()
    # Base64 passes over the quotes of a JSON string.
    return unpacked(path, json.loads(ledger), [number for number, _ in trials], [text for _, text in trials])


def connect(path: Path, mode: str) -> sqlite3.Connection:
    address = path.absolute().as_uri().replace("file://", "file:////", str(path.absolute()).startswith("\\\\"))
    # Threads take turns with a connection.
    return sqlite3.connect(
        f"{address}?mode={mode}", timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False, uri=True
    )


def is_tested(connection: sqlite3.Connection) -> bool:
    query = "SELECT schema_version, version_num FROM version_info, alembic_version"
    return connection.execute(query).fetchone() in TESTED_SCHEMAS


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into a fault of the disk, or into a message about a damaged file."""
    try:
        yield
    except InputError:
        raise
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(_DISK_FAULTS):
            raise OSError(None, f"{error}. Is the disk full, or the folder read-only? {_KEPT}", str(path)) from error
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise OSError(None, f"another program keeps this file locked. {_KEPT}", str(path)) from error
        raise files.damaged(path, str(error)) from error
    except (ValueError, KeyError, TypeError) as error:
        raise files.damaged(path, "it does not hold what mechopt wrote") from error


_KEPT = "What was stored is kept, and the next call goes on from there"
