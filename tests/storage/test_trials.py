"""What is written in bulk, as unmodified Optuna and its dashboard see it."""

import contextlib
import io
import math
import sqlite3
from wsgiref.util import setup_testing_defaults

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from optimizer._models.quantities import SOLVED, Options, Output, Parameter, Range
from optimizer._storage import database
from optimizer._storage.bulk import is_on_local_disk
from optimizer._storage.database import read_database
from optimizer._storage.designs_csv import write_designs_csv
from optimizer._storage.schema_json import schema_from_json, schema_to_json
from optimizer._storage.writer import TrialWriter, create_database
from optimizer._study.designs import Aim, Designs, Schema
from tests.helpers import strict_json
from tests.storage.beams import csv_rows, optuna_study

NAN, INF = math.nan, math.inf
QUOTED = "-mass <= 0 '); DROP TABLE trials; -- ?1 µ"
SCHEMA = Schema(
    parameters=(
        Parameter("length", ""),
        Parameter("gap", ""),
        Parameter("teeth", "", kind="whole"),
        Parameter("steel", "", kind="choice", choices=("C45", "=1+1", "it's")),
        Parameter("planets", "", kind="whole"),
        Parameter("shift", "", default=SOLVED),
        Parameter("load", "", default=1.0),
    ),
    outputs=(Output("mass", ""), Output("bolts", "", whole=True)),
    objectives=(Aim("mass", "minimize"), Aim("2 * bolts", "maximize")),
    conditions=("assembles",),
    requirements=(QUOTED,),
    ranges={
        "length": Range(1.0, 100.0, log=True),
        "gap": Range(0.1, 0.35, 0.1),
        "teeth": Range(12.0, 41.0, 2.0),
        "steel": Options((2.0, 1.0)),
        "planets": Options((5.0, 3.0)),
    },
)
DESIGNS = Designs(
    SCHEMA,
    np.array(
        [
            [1 / 3 + 1, 0.3, 40, 1, 3, 0.25, 1, 0.1 + 0.2, 4, 0.1 + 0.2, 8, -1e-300, 0.0],
            [100, 0.1, 12, 2, 5, NAN, 1, NAN, NAN, NAN, NAN, INF, NAN],  # does not assemble
            [250, 0.2, 14, 2, 5, -1.0, 1, 0.01, 9, 0.01, 18, -INF, NAN],  # solved outside its range; cannot be judged
        ]
    ).T,
)


def store(folder, designs=DESIGNS):
    path = folder / "study.db"
    ledger = {"format": 1, "schema": schema_to_json(designs.schema), "calls": [], "state": {}, "overflow": 0}
    if not path.exists():
        folder.mkdir(exist_ok=True)
        create_database(path, "gears", designs.schema, {"model": "gears"}, ledger)
    with contextlib.closing(TrialWriter(path)) as writer:
        return list(writer.write(designs, 10 * np.arange(len(designs)), ledger))


def facts(study):
    fields = ("number", "state", "values", "params", "distributions", "user_attrs", "system_attrs")
    trials = [{field: getattr(trial, field) for field in fields} for trial in study.trials]
    return study.study_name, study.directions, study.metric_names, study.user_attrs, trials


def test_optuna_sees_params_outputs_and_named_constraints(tmp_path):
    assert store(tmp_path) == [0, 1, 2]
    study = optuna_study(tmp_path)
    good, broken, stray = study.trials
    assert good.params == {"length": 1 / 3 + 1, "gap": 0.3, "teeth": 40, "steel": "=1+1", "planets": 3}
    assert good.distributions == {
        "length": FloatDistribution(1, 100, log=True),
        "gap": FloatDistribution(0.1, 0.3, step=0.1),
        "teeth": IntDistribution(12, 40, step=2),
        "steel": CategoricalDistribution(["it's", "=1+1"]),
        "planets": CategoricalDistribution([5, 3]),
    }
    assert good.user_attrs == {"shift": 0.25, "mass": 0.1 + 0.2, "bolts": 4, "feasible": True}
    assert type(good.user_attrs["bolts"]) is type(good.params["planets"]) is int
    assert (good.values, good.constraints) == ([0.1 + 0.2, 8], {"assembles": -1e-300, QUOTED: 0})
    assert (broken.values, broken.user_attrs["mass"]) == ([INF, -INF], None)
    assert "length" not in stray.params and stray.user_attrs["length"] == 250
    for trial, design in zip(study.trials, DESIGNS.records(), strict=True):
        assert [name for name, margin in trial.constraints.items() if margin > 0] == design["violated"]
    assert [trial.number for trial in study.best_trials] == [0]
    assert study.metric_names == ["mass", "2 * bolts"]


def test_every_stored_value_is_strict_json(tmp_path):
    store(tmp_path)
    tables = ("trial_user_attributes", "trial_system_attributes", "study_system_attributes")
    with contextlib.closing(sqlite3.connect(tmp_path / "study.db")) as connection:
        texts = [text for table in tables for (text,) in connection.execute(f"SELECT value_json FROM {table}")]
        assert connection.execute("PRAGMA foreign_key_check").fetchall() == []
    assert len([strict_json(text) for text in texts]) == 3 * (4 + 3) + 1 + 2


def test_designs_come_back_bit_for_bit(tmp_path):
    store(tmp_path)
    stored = read_database(tmp_path / "study.db")
    assert stored.designs.table.tobytes() == DESIGNS.table.tobytes()
    assert stored.found_at.tolist() == [0, 10, 20]
    assert vars(schema_from_json(schema_to_json(SCHEMA))).items() <= vars(SCHEMA).items()


def test_untested_tables_go_through_public_calls_to_the_same_study(tmp_path, monkeypatch):
    store(tmp_path / "bulk")
    monkeypatch.setattr(database, "TESTED_SCHEMAS", ())
    monkeypatch.delattr("optimizer._storage.bulk.BulkWriter.write")
    assert store(tmp_path / "public") == [0, 1, 2]
    assert facts(optuna_study(tmp_path / "public")) == facts(optuna_study(tmp_path / "bulk"))
    assert read_database(tmp_path / "public/study.db").designs.table.tobytes() == DESIGNS.table.tobytes()


def test_trials_added_through_plain_optuna_keep_their_numbers(tmp_path):
    store(tmp_path)
    study = optuna_study(tmp_path)
    study.ask()
    study.tell(study.ask(), state=optuna.trial.TrialState.FAIL)
    study.tell(study.ask(), [0.0, 0.0])
    study.enqueue_trial({"teeth": 12})
    assert store(tmp_path) == [7, 8, 9]
    assert read_database(tmp_path / "study.db").designs.trials.tolist() == [0, 1, 2, 7, 8, 9]
    study.add_trial(optuna.create_trial(values=[1, 1]))
    assert [trial.number for trial in study.trials] == list(range(11))


def test_a_model_with_a_thousand_outputs(tmp_path):
    schema = Schema((), tuple(Output(f"y{number}", "") for number in range(1000)))
    store(tmp_path, Designs(schema, np.arange(1000.0)[:, None]))
    (trial,) = optuna_study(tmp_path).trials
    assert (trial.value, trial.user_attrs) == (0, {"feasible": True} | {f"y{number}": number for number in range(1000)})


def test_optuna_dashboard_shows_the_study(tmp_path):
    import optuna_dashboard

    store(tmp_path)
    app = optuna_dashboard.wsgi(f"sqlite:///{tmp_path / 'study.db'}")

    def get(path):
        request, statuses = {"PATH_INFO": path, "wsgi.errors": io.StringIO()}, []
        setup_testing_defaults(request)
        body = b"".join(app(request, lambda status, *_: statuses.append(status)))
        assert statuses == ["200 OK"], body
        return strict_json(body)

    (summary,) = get("/api/studies")["study_summaries"]
    detail = get(f"/api/studies/{summary['study_id']}")
    assert detail["objective_names"] == ["mass", "2 * bolts"]
    assert [trial["number"] for trial in detail["trials"]] == [0, 1, 2]
    assert {"key": "feasible", "value": "False"} in detail["trials"][2]["user_attrs"]
    assert {"key": "bolts", "value": "4"} in detail["trials"][0]["user_attrs"]


def test_csv_keeps_every_digit_and_text_as_text(tmp_path):
    write_designs_csv(tmp_path / "designs.csv", SCHEMA, [DESIGNS])
    good, broken, stray = csv_rows(tmp_path)
    assert (float(good["mass"]), good["teeth"], good["feasible"]) == (0.1 + 0.2, "40", "true")
    assert (broken["mass"], broken["violated"], broken["steel"]) == ("", "assembles", "it's")
    assert (good["steel"], stray["violated"], stray["shift"]) == ("'=1+1", f"'{QUOTED}", "-1.0")


@pytest.mark.parametrize(
    ("path", "local"), [("/nowhere/a", True), ("/my home/a/b", False), ("/my home/disk/a", True), ("/lustre/a", False)]
)
def test_write_ahead_log_only_on_a_local_disk(tmp_path, path, local):
    mounts = tmp_path / "mounts"
    mounts.write_text("a / ext4 rw\nb /my\\040home nfs4 rw\nc /my\\040home/disk xfs rw\nd /lustre lustre rw\n")
    assert is_on_local_disk(tmp_path / path, mounts) is local
    assert not is_on_local_disk(tmp_path / path, tmp_path / "not_linux")
