"""Trials written straight into Optuna's tables, many to a transaction."""

import contextlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from optuna.distributions import distribution_to_json

from kernels.jit import Floats
from optimizer._models.quantities import Output, Parameter
from optimizer._storage.database import DESIGN_KEY, LEDGER_KEY, connect
from optimizer._storage.trials import Trials, aims
from optimizer._study.designs import Schema

_ROWS_PER_STATEMENT = 400  # below the limits of old SQLite builds
_LOCAL_FILE_SYSTEMS = {"ext2", "ext3", "ext4", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "tmpfs", "overlay"}


class BulkWriter:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._connection = connect(path, "rw")
        # A spilt cache would shut readers out for the whole of a transaction.
        self._connection.execute("PRAGMA cache_spill = OFF")
        self._logged = False

    def create_study(self, name: str, schema: Schema, fixed: dict[str, Any], ledger: dict[str, Any]) -> None:
        with self._transaction():
            study_id = self._connection.execute("INSERT INTO studies (study_name) VALUES (?)", [name]).lastrowid
            self._connection.executemany(
                "INSERT INTO study_directions (study_id, objective, direction) VALUES (?, ?, ?)",
                [(study_id, place, aim.direction.upper()) for place, aim in enumerate(aims(schema))],
            )
            system = {"study:metric_names": [aim.text for aim in aims(schema)], LEDGER_KEY: ledger}
            for table, attributes in (("study_user_attributes", fixed), ("study_system_attributes", system)):
                self._connection.executemany(
                    f"INSERT INTO {table} (study_id, key, value_json) VALUES (?, ?, ?)",
                    [(study_id, key, json.dumps(value)) for key, value in attributes.items()],
                )

    def log_ahead(self) -> None:
        """Until `close`, let readers and this writer pass each other. That needs memory that they all share."""
        if is_on_local_disk(self._path):
            self._logged = self._switch_journal("WAL")

    def write(self, trials: Trials, ledger: dict[str, Any]) -> Sequence[int]:
        """Store the trials and the ledger, both or neither, and return the trials' numbers."""
        with self._transaction():
            query = "SELECT study_id FROM study_system_attributes WHERE key = ? ORDER BY study_id"
            (study_id,) = self._connection.execute(query, [LEDGER_KEY]).fetchone()
            ids, numbers = self._insert_trials(study_id, len(trials))
            self._insert_params(ids, trials)
            self._insert_values(ids, trials.values)
            self._insert_user_attributes(ids, trials)
            constraints = {f"constraints:{name}": _texts(row) for name, row in trials.constraints.items()}
            designs = {DESIGN_KEY: [f'"{text}"' for text in trials.designs]}
            self._insert_attributes("trial_system_attributes", ids, constraints | designs)
            self._connection.execute(
                "UPDATE study_system_attributes SET value_json = ? WHERE study_id = ? AND key = ?",
                [json.dumps(ledger), study_id, LEDGER_KEY],
            )
        if self._logged:  # so that study.db is whole without its log, if the run is killed and only that is copied
            self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
        return numbers

    def close(self) -> None:
        """Leave one plain file, which opens anywhere: read-only, or over a network."""
        self._switch_journal("DELETE")
        self._connection.close()

    def _switch_journal(self, mode: str) -> bool:
        (patience,) = self._connection.execute("PRAGMA busy_timeout").fetchone()
        self._connection.execute("PRAGMA busy_timeout = 200")
        try:
            return self._connection.execute(f"PRAGMA journal_mode = {mode}").fetchone()[0].upper() == mode
        except sqlite3.OperationalError:  # a reader has it open, or the disk is full; either mode is safe
            return False
        finally:
            self._connection.execute(f"PRAGMA busy_timeout = {patience}")

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        self._connection.execute("BEGIN IMMEDIATE")
        with self._connection:
            yield

    def _insert_trials(self, study_id: int, count: int) -> tuple[range, range]:
        (first_id,) = self._connection.execute("SELECT coalesce(max(trial_id), 0) + 1 FROM trials").fetchone()
        (first,) = self._connection.execute("SELECT count(*) FROM trials WHERE study_id = ?", [study_id]).fetchone()
        ids, numbers = range(first_id, first_id + count), range(first, first + count)
        moment = _literal(datetime.now().isoformat(" ", "microseconds"))
        self._connection.executemany(
            "INSERT INTO trials (trial_id, number, study_id, state, datetime_start, datetime_complete) "
            f"VALUES (?, ?, {study_id}, 'COMPLETE', {moment}, {moment})",
            zip(ids, numbers, strict=True),
        )
        return ids, numbers

    def _insert_params(self, ids: range, trials: Trials) -> None:
        columns = {
            f"{_literal(name)}, {_literal(distribution_to_json(trials.distributions[name]))}": row.tolist()
            for name, row in trials.params.items()
        }
        self._insert("trial_params (trial_id, param_name, distribution_json, param_value)", ids, columns)
        if trials.strays:  # SQLite has turned NaN into NULL
            self._connection.execute("DELETE FROM trial_params WHERE trial_id >= ? AND param_value IS NULL", [ids[0]])

    def _insert_values(self, ids: range, values: Floats) -> None:
        for objective, row in enumerate(values):
            kinds = np.select([row == np.inf, row == -np.inf], ["INF_POS", "INF_NEG"], "FINITE")
            self._connection.executemany(
                f"INSERT INTO trial_values (trial_id, objective, value, value_type) VALUES (?, {objective}, ?, ?)",
                zip(ids, np.where(np.isfinite(row), row, np.nan).tolist(), kinds.tolist(), strict=True),
            )

    def _insert_user_attributes(self, ids: range, trials: Trials) -> None:
        attributes = {quantity.name: _shown(quantity, row) for quantity, row in trials.attributes.items()}
        attributes["feasible"] = ["true" if met else "false" for met in trials.feasible]
        self._insert_attributes("trial_user_attributes", ids, attributes)
        self._connection.executemany(
            "INSERT INTO trial_user_attributes (trial_id, key, value_json) VALUES (?, ?, ?)",
            [
                (ids[at], key, json.dumps(value))
                for at, strays in trials.strays.items()
                for key, value in strays.items()
            ],
        )

    def _insert_attributes(self, table: str, ids: range, attributes: dict[str, list[str]]) -> None:
        columns = {_literal(key): texts for key, texts in attributes.items()}
        self._insert(f"{table} (trial_id, key, value_json)", ids, columns)

    def _insert(self, target: str, ids: range, columns: dict[str, list[Any]]) -> None:
        """Insert (trial, literals, value) for each trial and column. One statement a trial halves the time."""
        every = list(columns)
        for first in range(0, len(every), _ROWS_PER_STATEMENT):
            some = every[first : first + _ROWS_PER_STATEMENT]
            rows = ", ".join(f"(?1, {literals}, ?{place})" for place, literals in enumerate(some, 2))
            cells = zip(ids, *(columns[literals] for literals in some), strict=True)
            self._connection.executemany(f"INSERT INTO {target} VALUES {rows}", cells)


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _texts(numbers: Floats) -> list[str]:
    return list(map(repr, numbers.tolist()))


def _shown(quantity: Parameter | Output, numbers: Floats) -> list[str]:
    """Return each value as JSON."""
    if np.isfinite(numbers).all() and isinstance(quantity.shown(0.0), float):
        return _texts(numbers)
    return list(_json(map(quantity.shown, numbers.tolist())))


def _json(values: Iterable[Any]) -> Iterator[str]:
    return (
        "null" if value is None else json.dumps(value) if isinstance(value, str) else repr(value) for value in values
    )


def is_on_local_disk(path: Path, mounts: Path = Path("/proc/self/mounts")) -> bool:
    """Say whether the file is known to be on this machine's own disk. Only Linux tells."""
    try:
        lines = mounts.read_text(errors="replace").splitlines()
    except OSError:
        return False
    kinds = {Path(point.replace("\\040", " ")): kind for _, point, kind, *_ in map(str.split, lines)}
    return next((kinds[parent] for parent in path.resolve().parents if parent in kinds), "") in _LOCAL_FILE_SYSTEMS
