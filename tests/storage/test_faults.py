"""Kills, full disks, read-only folders, damaged files and two runs at once. Nothing stored may be lost."""

import contextlib
import os
import random
import resource
import shutil
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import optimizer
from optimizer._api import searching
from optimizer._storage import bulk, writer
from optimizer._storage.folder import read_folder
from optimizer._storage.manifest import claim_folder
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from tests.helpers import cli, finish, spawn
from tests.storage import beams
from tests.storage.beams import contents, csv_rows, feasible_steps, optuna_study, read_only, write_study

ONE_THREAD = {"MECHOPT_THREADS": 1}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def short_study(folder, evaluations=1000):
    return write_study(folder, beams.CONTINUOUS, beams.TRADE_OFF, f"evaluations = {evaluations}")


def wait_until(condition, process):
    deadline = time.monotonic() + 240
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.05)


def assert_starts_with(out, earlier):
    designs = read_folder(out).designs
    assert designs.table[:, : len(earlier)].tobytes() == earlier.table.tobytes()
    assert designs.trials.tolist() == list(range(len(designs)))
    return designs


def assert_goes_on(tmp_path, out, earlier):
    out.mkdir(exist_ok=True)
    (out / ".designs.csv.0123abcd.tmp").write_text("half written")
    assert cli("run", short_study(tmp_path), "--out", out, "--seed", 99).status == 0
    assert_starts_with(out, earlier)
    assert not {path.name for path in out.iterdir()} & {"study.db-wal", "study.db-shm", "study.db-journal"}
    assert not list(out.glob("*.tmp"))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name)
def test_run_is_read_guarded_killed_and_resumed(tmp_path, out, number):
    cli("run", short_study(tmp_path), "--out", tmp_path / "compiled")
    study = write_study(tmp_path, beams.CONTINUOUS, beams.TRADE_OFF, "seconds = 200")
    process = spawn("run", study, "--out", out, "--json", env=ONE_THREAD)
    try:
        wait_until(lambda: (out / "study.db").exists() and len(read_folder(out).designs), process)
        seen = read_folder(out).designs
        assert optuna_study(out).get_trials(states=[]) == []  # opens, without the cost of loading trials
        for flags in ([], ["--fresh"]):
            second = cli("run", study, "--out", out, *flags)
            assert second.status == 2 and "in use" in second.stderr
        time.sleep(random.Random(number).uniform(0, 0.7))
        process.send_signal(number)
    finally:
        outcome = finish(process, timeout=60)
    kept = assert_starts_with(out, seen)
    if number != signal.SIGKILL:
        assert outcome.status == 130 and "Traceback" not in outcome.stderr
        assert [design["trial"] for design in outcome.json["designs"]] == [int(row["trial"]) for row in csv_rows(out)]
        assert read_folder(out).calls[-1]["evaluations"] == outcome.json["evaluations"]
    else:
        with read_only(out):
            assert len(read_folder(out).designs) == len(kept)
    assert_goes_on(tmp_path, out, kept)


HANGS = """\
import pathlib, time
from optimizer import model

@model(outputs=["mass", "stress"])
def beam(width: float, height: float, ribs: int):
    here = pathlib.Path(__file__).parent
    time.sleep(0.0005)
    if (here / "hang").exists():
        (here / "hanging").touch()
        time.sleep(1000)
    return width * height, 1 / (width * height**2)
"""


def test_second_ctrl_c_gets_out_of_a_model_that_hangs(tmp_path, out):
    process = spawn("run", write_study(tmp_path, beams.CONTINUOUS, search="seconds = 200", model=HANGS), "--out", out)
    try:
        wait_until(lambda: (out / "study.db").exists() and len(read_folder(out).designs), process)
        seen = read_folder(out).designs
        (tmp_path / "hang").touch()
        wait_until((tmp_path / "hanging").exists, process)
        for _ in range(2):
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
    finally:
        outcome = finish(process, timeout=60)
    assert outcome.status == 130 and "Traceback" not in outcome.stderr
    assert_starts_with(out, seen)


def test_ctrl_c_in_python_stores_all_and_then_raises(tmp_path, out, monkeypatch):
    handler = signal.getsignal(signal.SIGINT)
    signals = iter([signal.SIGINT])
    monkeypatch.setattr(searching.Search, "_watch", lambda *_: [os.kill(os.getpid(), number) for number in signals])
    with pytest.raises(KeyboardInterrupt):
        optimizer.run(write_study(tmp_path, beams.CONTINUOUS, search="seconds = 200"), out)
    assert csv_rows(out) and signal.getsignal(signal.SIGINT) is handler
    assert optuna_study(out).best_trial.number == int(csv_rows(out)[0]["trial"])


@pytest.mark.parametrize("local", [True, False], ids=["write-ahead log", "network disk"])
def test_kill_amid_any_statement_leaves_a_list_that_the_next_call_completes(tmp_path, out, monkeypatch, local):
    """A copy of the files, taken as SQLite starts a statement, is what SIGKILL would leave then."""
    study, copies, chance = write_study(tmp_path, goal=beams.LIST), [], random.Random(5)
    connect, start = bulk.connect, writer.TrialWriter.__init__

    def copy(statement):
        if chance.random() < (0.4 if statement.startswith(("COMMIT", "PRAGMA wal")) else 0.004):
            copies.append(shutil.copytree(out, tmp_path / f"killed_{len(copies)}"))

    def watched(path, mode):
        connection = connect(path, mode)
        connection.set_trace_callback(copy)
        return connection

    def in_small_commits(self, path):
        start(self, path)
        self.cells_per_commit = 300

    with monkeypatch.context() as patch:
        patch.setattr(bulk, "connect", watched)
        patch.setattr(bulk, "is_on_local_disk", lambda path: local)
        patch.setattr(writer.TrialWriter, "__init__", in_small_commits)
        optimizer.run(study, out)
    assert len({len(read_folder(killed).designs) for killed in copies}) > 2
    for killed in copies:
        with read_only(killed):
            earlier = read_folder(killed).designs
        designs = optimizer.run(study, killed).designs
        assert sorted(zip(designs.width, designs.height, designs.ribs, strict=True)) == sorted(feasible_steps())
        assert assert_starts_with(killed, earlier).feasible.sum() == len(designs)


@pytest.mark.parametrize("room", [100, 20_000, 150_000])
@pytest.mark.parametrize("resumed", [False, True])
def test_full_disk_is_a_message_and_the_next_call_goes_on(tmp_path, out, room, resumed):
    cli("run", short_study(tmp_path), "--out", out if resumed else tmp_path / "compiled")
    earlier = read_folder(out if resumed else tmp_path / "compiled").designs.take(slice(None if resumed else 0))
    study, limits = short_study(tmp_path, 20_000), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        outcome = cli("run", study, "--out", out)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert outcome.status == 2 and str(out) in outcome.stderr and "damaged" not in outcome.stderr
    assert not list(out.glob("*.tmp"))
    assert_goes_on(tmp_path, out, earlier)


def test_read_only_folder_is_read_but_not_run_into(tmp_path, out):
    study = short_study(tmp_path)
    optimizer.run(study, out)
    before = contents(out)
    with read_only(out):
        earlier = read_folder(out).designs
        assert len(optuna_study(out).trials) == len(earlier) > 0
        for folder in (out, out / "below"):
            outcome = cli("run", study, "--out", folder)
            assert outcome.status == 2 and str(folder) in outcome.stderr and "Permission denied" in outcome.stderr
    assert contents(out) == before
    assert_goes_on(tmp_path, out, earlier)


def test_read_only_cache_costs_time_only(tmp_path, out, monkeypatch):
    cli("run", write_study(tmp_path), "--out", tmp_path / "compiled")
    (tmp_path / "cache").mkdir()
    monkeypatch.setenv("MECHOPT_CACHE", str(tmp_path / "cache"))
    writer.optuna_tables.cache_clear()
    study = write_study(tmp_path, model=beams.MODEL.replace("0.1 * ribs", "ribs / 10"))
    with read_only(tmp_path / "cache"):
        outcome = cli("run", study, "--out", out, "--json")
    assert outcome.json["designs"][0]["mass"] == pytest.approx(min(feasible_steps().values()))
    assert "MECHOPT_CACHE" in outcome.stderr


def test_reader_with_an_open_transaction_does_not_hold_up_a_run(tmp_path, out, monkeypatch):
    if not bulk.is_on_local_disk(out):
        pytest.skip("On a network disk, a commit waits for readers.")
    write, readers = bulk.BulkWriter.write, contextlib.ExitStack()

    def with_a_reader(self, trials, ledger):
        reader = readers.enter_context(contextlib.closing(sqlite3.connect(out / "study.db")))
        reader.executescript("BEGIN; SELECT count(*) FROM trials;")
        return write(self, trials, ledger)

    with readers, monkeypatch.context() as patch:
        patch.setattr(bulk.BulkWriter, "write", with_a_reader)
        result = optimizer.run(short_study(tmp_path), out)
    assert set(result.designs.trial) <= set(read_folder(out).designs.trials)


def sql(statement):
    def change(path):
        with contextlib.closing(sqlite3.connect(path)) as connection:
            connection.executescript(statement)

    return change


def overwritten(path):
    content = path.read_bytes()
    middle = len(content) // 8192 * 4096
    path.write_bytes(content[:middle] + b"\xa5" * 8192 + content[middle + 8192 :])


HARMS = {
    "not a database": ("study.db", lambda path: path.write_text("junk " * 999), "damaged"),
    "empty": ("study.db", lambda path: path.write_bytes(b""), "damaged"),
    "cut off": ("study.db", lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
    "overwritten": ("study.db", overwritten, "damaged"),
    "short design": ("study.db", sql("UPDATE trial_system_attributes SET value_json = '\"AAAA\"'"), "damaged"),
    "not ours": ("study.db", sql("DELETE FROM study_system_attributes"), "did not write"),
    "newer Optuna": ("study.db", sql("UPDATE alembic_version SET version_num = 'v9.0.0.a'"), "Optuna"),
    "newer mechopt": (
        "study.db",
        sql("""UPDATE study_system_attributes SET value_json = '{"format": 2}' WHERE key = 'mechopt'"""),
        "newer",
    ),
    "broken manifest": ("mechopt.json", lambda path: os.truncate(path, 50), "damaged"),
    "newer manifest": ("mechopt.json", lambda path: path.write_text('{"format": 2}'), "newer"),
}


@pytest.mark.parametrize("kind", HARMS)
def test_damaged_or_newer_file_is_named_and_left_untouched(tmp_path, out, kind):
    name, harm, word = HARMS[kind]
    study = write_study(tmp_path, goal=beams.LIST)
    optimizer.run(study, out)
    harm(out / name)
    before = contents(out)
    outcome = cli("run", study, "--out", out)
    assert outcome.status == 2 and name in outcome.stderr and word in outcome.stderr
    assert contents(out) == before
    assert cli("run", study, "--out", out, "--fresh").status == 0
    assert contents(out / "earlier/1") == before


def test_of_two_problems_that_claim_a_folder_at_once_one_wins(tmp_path):
    goals = (beams.LIGHTEST, beams.TRADE_OFF)
    problems = [Problem(load_study(write_study(tmp_path, goal=goal))) for goal in goals] * 4

    def claim(out, problem):
        with contextlib.suppress(optimizer.InputError):
            claim_folder(out, problem.study, problem.schema)
            return problem.study.text

    with ThreadPoolExecutor(len(problems)) as threads:
        for attempt in range(10):
            out = tmp_path / str(attempt)
            winners = list(filter(None, threads.map(claim, [out] * len(problems), problems)))
            assert winners == [read_folder(out).text] * 4 == [(out / "as_given/study.toml").read_text()] * 4
