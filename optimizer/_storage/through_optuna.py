"""study.db through Optuna's public calls: slow, but right for any version of its tables."""

import contextlib
import math
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import optuna

from optimizer._base.errors import InputError
from optimizer._base.quiet_optuna import quiet_optuna
from optimizer._storage.database import BUSY_SECONDS, DESIGN_KEY, LEDGER_KEY
from optimizer._storage.trials import Trials, aims
from optimizer._study.designs import Schema


def open_storage(path: Path, create: bool = False) -> optuna.storages.RDBStorage:
    from sqlalchemy import URL

    address = URL.create("sqlite", database=str(path.absolute())).render_as_string()
    options = {"connect_args": {"timeout": BUSY_SECONDS}}
    try:
        return optuna.storages.RDBStorage(address, engine_kwargs=options, skip_table_creation=not create)
    except RuntimeError as error:
        raise InputError(
            f"another version of Optuna wrote this file, which was left as it is. {error}", str(path)
        ) from error


def open_study(path: Path, sampler: optuna.samplers.BaseSampler | None = None) -> optuna.Study:
    storage = open_storage(path)
    return optuna.load_study(study_name=_our_study(storage).study_name, storage=storage, sampler=sampler)


def _our_study(storage: optuna.storages.RDBStorage) -> Any:
    return next((study for study in storage.get_all_studies() if LEDGER_KEY in study.system_attrs), None)


@contextlib.contextmanager
def _opened(path: Path, create: bool = False) -> Iterator[optuna.storages.RDBStorage]:
    """Yield a storage that raises SQLite's own errors, and that leaves no connection open."""
    from sqlalchemy.exc import DBAPIError

    try:
        storage = open_storage(path, create)
        try:
            yield storage
        finally:
            storage.remove_session()
            storage.engine.dispose()
    except (DBAPIError, optuna.exceptions.StorageInternalError) as error:
        cause: Any = error if isinstance(error, DBAPIError) else error.__cause__
        raise getattr(cause, "orig", error) from error


def empty_tables() -> str:
    """Return the SQL that makes the installed Optuna's tables."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "empty.db")
        with _opened(path, create=True), contextlib.closing(sqlite3.connect(path)) as connection:
            return "\n".join(connection.iterdump())


def read_through_optuna(path: Path) -> tuple[dict[str, Any] | None, list[int], list[str]]:
    """Return the ledger, and the number and packed design of each of our trials."""
    with _opened(path) as storage:
        if (study := _our_study(storage)) is None:
            return None, [], []
        study_id = storage.get_study_id_from_name(study.study_name)
        trials = storage.get_all_trials(study_id, deepcopy=False, states=[optuna.trial.TrialState.COMPLETE])
    ours = {trial.number: trial.system_attrs[DESIGN_KEY] for trial in trials if DESIGN_KEY in trial.system_attrs}
    return study.system_attrs[LEDGER_KEY], list(ours), list(ours.values())


class PublicWriter:
    """Does what `BulkWriter` does. The ledger goes last, so that it never tells of a trial that is not there."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def create_study(self, name: str, schema: Schema, fixed: dict[str, Any], ledger: dict[str, Any]) -> None:
        with _opened(self._path) as storage, quiet_optuna():
            directions: list[Any] = [aim.direction for aim in aims(schema)]
            study = optuna.create_study(storage=storage, study_name=name, directions=directions)
            study.set_metric_names([aim.text for aim in aims(schema)])
            for key, value in fixed.items():
                study.set_user_attr(key, value)
            storage.set_study_system_attr(storage.get_study_id_from_name(name), LEDGER_KEY, ledger)

    def write(self, trials: Trials, ledger: dict[str, Any]) -> list[int]:
        with _opened(self._path) as storage:
            study_id = storage.get_study_id_from_name(_our_study(storage).study_name)
            ids = [storage.create_new_trial(study_id, frozen(trials, index)) for index in range(len(trials))]
            storage.set_study_system_attr(study_id, LEDGER_KEY, ledger)
            return [storage.get_trial_number_from_id(trial_id) for trial_id in ids]

    def close(self) -> None:
        pass


def frozen(trials: Trials, index: int) -> optuna.trial.FrozenTrial:
    internal = {name: float(row[index]) for name, row in trials.params.items() if not math.isnan(row[index])}
    attributes = {quantity.name: quantity.shown(row[index]) for quantity, row in trials.attributes.items()}
    trial = optuna.trial.create_trial(
        values=trials.values[:, index].tolist(),
        params={name: trials.distributions[name].to_external_repr(number) for name, number in internal.items()},
        distributions={name: trials.distributions[name] for name in internal},
        user_attrs={**attributes, **trials.strays.get(index, {}), "feasible": trials.feasible[index]},
        system_attrs={DESIGN_KEY: trials.designs[index]},
    )
    for name, margins in trials.constraints.items():
        trial.set_constraint(name, margins[index])
    return trial
