"""Sweeps on this process's threads, and as shards."""

import errno
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import dask.dataframe
import duckdb
import numpy as np
import optuna
import pandas as pd
import pytest

import optimizer
from optimizer import InputError, model
from optimizer._storage import sweep_parts_folder
from optimizer._storage.folder import read_folder
from optimizer._storage.sweep_parts import read_sweep
from optimizer._sweep import parts as part_sizes
from tests.cluster.helpers import GOAL, POINTS, contents, parts, rows, write_study
from tests.helpers import cli


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def trials(out):
    return optuna.load_study(study_name=None, storage=f"sqlite:///{out}/study.db")


def test_the_parts_are_one_table_with_the_models_numbers(tmp_path, out):
    result = cli("sweep", write_study(tmp_path), "--out", out, "--json").json
    assert result | {"seconds": 0} == {
        **{"designs": [], "evaluations": POINTS, "seconds": 0, "points": POINTS},
        **{"finished": True, "complete": False},
    }
    table = rows(out)
    assert list(table) == ["point", "width", "height", "ribs", "load", "mass", "stress", "feasible", "violated"]
    assert table["point"].tolist() == list(range(POINTS))
    assert table["ribs"].dtype == np.int64
    flat = table["height"] == 0
    np.testing.assert_allclose(table["stress"], (6000 / table["width"] / table["height"] ** 2).mask(flat), rtol=1e-14)
    assert (table["feasible"] == ~flat).all()
    assert table["violated"].tolist() == ["finite_outputs" if broken else "" for broken in flat]
    query = f"SELECT count(DISTINCT point), count(stress) FROM '{out}/sweep/*.parquet'"
    assert duckdb.sql(query).fetchall() == [(POINTS, (~flat).sum())]
    assert dask.dataframe.read_parquet(out / "sweep")["mass"].sum().compute() == pytest.approx(table["mass"].sum())
    assert not (out / "study.db").exists()


@pytest.mark.parametrize("method", ["grid", "lhs"])
def test_shards_at_once_give_the_rows_of_one_call(tmp_path, out, method, monkeypatch):
    study = write_study(tmp_path, method, GOAL)
    whole = optimizer.sweep(study, tmp_path / "whole")
    monkeypatch.setattr(part_sizes, "_MOST_ROWS_IN_GROUP", 7)
    with ThreadPoolExecutor(3) as jobs:
        shards = list(jobs.map(lambda number: optimizer.sweep(study, out, shard=(number, 3)), range(3)))
    assert sum(shard.evaluations for shard in shards) == POINTS
    pd.testing.assert_frame_equal(rows(out), rows(whole.folder))
    assert not (out / "study.db").exists()
    last = optimizer.sweep(study, out)
    assert (last.evaluations, last.finished) == (0, True)
    pd.testing.assert_frame_equal(last.designs, whole.designs)


def test_every_reader_says_that_a_shard_is_missing(tmp_path, out):
    outcome = cli("sweep", write_study(tmp_path), "--out", out, "--shard", "1/2", "--json")
    assert (outcome.status, outcome.json["finished"], outcome.json["evaluations"]) == (0, False, POINTS // 2)
    assert "unfinished" in outcome.stderr
    assert "800 of 1,600 points" in read_sweep(out).unfinished_note
    assert "unfinished" in cli("export", out, "--out", tmp_path / "rows.csv").stderr
    assert "unfinished" in cli("report", out).stderr
    assert "unfinished" in (out / "report.html").read_text(encoding="utf-8")


def test_missing_cut_off_and_foreign_parts_are_made_again_and_no_others(tmp_path, out):
    study = write_study(tmp_path, "random")
    optimizer.sweep(study, tmp_path / "other", seed=1)
    optimizer.sweep(study, out)
    before, files = contents(out), parts(out)
    files[0].unlink()
    files[1].write_bytes(before[files[1]][:-100])
    files[2].write_bytes(b"")
    shutil.copy(files[9], files[3])
    shutil.copy(parts(tmp_path / "other")[4], files[4])
    (files[0].parent / f".{files[0].name}.abc.tmp").write_bytes(b"PAR1")
    assert read_sweep(out).done == POINTS - 5 * 25
    assert optimizer.sweep(study, out).evaluations == 5 * 25
    assert contents(out) == before


def test_a_failed_write_exits_2_and_the_next_call_goes_on(tmp_path, out, monkeypatch):
    study, fsync = write_study(tmp_path), os.fsync

    def full_disk(handle):
        if len(parts(out)) >= 10:
            raise OSError(errno.ENOSPC, "No space left on device")
        fsync(handle)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        outcome = cli("sweep", study, "--out", out)
    assert outcome.status == 2
    assert ".parquet: No space left on device" in outcome.stderr
    assert not list(out.rglob("*.tmp"))
    kept = len(rows(out))
    assert kept >= 250
    assert optimizer.sweep(study, out).evaluations == POINTS - kept
    assert rows(out)["point"].tolist() == list(range(POINTS))


@pytest.mark.parametrize(
    ("file", "old", "new", "flags", "words"),
    [
        ("study.toml", "max = 10", "max = 11", [], "width"),
        ("study.toml", "1600", "1700", [], "sweep.points: was 1600, is 1700"),
        ("study.toml", "", "", ["--seed", "3"], "sweep.seed"),
        ("study.toml", "", "", ["--keep", "feasible"], "--keep: was all"),
        ("sections.py", "6", "6.0", [], "sections.py"),
        ("densities.txt", "1.5", "1.75", [], "values-used.txt"),
    ],
)
def test_a_changed_study_is_refused_until_fresh(tmp_path, out, file, old, new, flags, words):
    study = write_study(tmp_path, "random")
    optimizer.sweep(study, out, shard="0/32")
    before = contents(out)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    outcome = cli("sweep", study, "--out", out, "--shard", "1/32", *flags)
    assert (outcome.status, contents(out)) == (2, before)
    assert words in outcome.stderr
    assert cli("sweep", study, "--out", out, "--fresh", *flags).status == 0
    assert len(parts(out / "earlier" / "1")) == 2


def test_the_best_design_goes_into_the_study_once(tmp_path, out):
    study = write_study(tmp_path, goal=GOAL)
    optimizer.sweep(study, tmp_path / "all")
    feasible = rows(tmp_path / "all").query("feasible").reset_index(drop=True)
    for _ in range(2):
        result = optimizer.sweep(study, out, keep="feasible")
        assert result.designs["mass"][0] == feasible["mass"].min() == trials(out).best_value
        assert len(trials(out).trials) == len(result.designs) == 10
    pd.testing.assert_frame_equal(rows(out), feasible)


@model(outputs=["near", "far"])
def gap(x: float, side: Literal["left", "right"] = "left"):
    return x**2 + (side == "right"), (x - 1) ** 2


def sweep_gap(out, goal, **x):
    parameters = {"x": {"min": -1, "max": 2, **x}, "side": ["left", "right"]}
    return optimizer.sweep({"model": gap, "parameters": parameters, "goal": goal, "sweep": {"points": 300_002}}, out)


def test_a_finite_pareto_set_is_whole_and_proven(out):
    result = sweep_gap(out, {"minimize": ["near", "2 * far"]}, step=0.125)
    assert result.complete
    assert result.designs[["x", "side"]].values.tolist() == [[eighths / 8, "left"] for eighths in range(9)]
    assert len(trials(out).best_trials) == 9
    stored = next(read_sweep(out).designs(read_folder(out).schema, parts=[1]))
    assert (stored["side"].tolist(), stored.objectives.tolist()) == ([1], [[2], [8]])


def test_a_continuous_pareto_set_is_thinned_and_keeps_its_ends(out):
    x = np.sort(sweep_gap(out, {"minimize": ["near", "far"]}).designs["x"])
    assert len(x) == 1000
    assert (x[0], x[-1]) == (pytest.approx(0, abs=1e-9), pytest.approx(1))
    assert np.diff(x).max() < 0.003


def test_a_long_list_has_its_true_margins(out):
    result = sweep_gap(out, {"require": ["x >= 1.9700001"]})
    assert len(result.designs) == rows(out)["feasible"].sum() == 3000
    stored = read_folder(out).designs
    assert (stored.margins[-1] < 0).all()


def test_no_feasible_design_exits_3_with_the_nearest(tmp_path, out):
    outcome = cli("sweep", write_study(tmp_path, goal=GOAL.replace("100", "1")), "--out", out, "--json")
    assert outcome.status == 3
    assert "stress <= 1" in outcome.stderr
    assert (outcome.json["designs"][0]["width"], outcome.json["designs"][0]["height"]) == (10, 20)


def test_the_size_on_disk_is_told_first_and_a_hopeless_one_refused(tmp_path, out, monkeypatch, capsys):
    monkeypatch.setattr(sweep_parts_folder, "_BIG_SWEEP", 1000)
    optimizer.sweep(write_study(tmp_path, "random", points=200_000), out)
    told = float(capsys.readouterr().err.partition("will take about ")[2].partition(" MB")[0])
    assert told == pytest.approx(sum(part.stat().st_size for part in parts(out)) / 1e6, rel=0.2)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(10**6, 0, 10**6))
    with pytest.raises(InputError, match="--keep feasible"):
        optimizer.sweep(tmp_path / "study.toml", tmp_path / "new")
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--shard", "4/4"], "is no shard"),
        (["--shard", "1"], "is no shard"),
        (["--shard", "0/2", "--workers", "2"], "Leave out --workers"),
        (["--shard", "0/2", "--fresh"], "--fresh"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:1"], "only one"),
        (["--workers", "2"], 'pip install "mechopt[cluster]"'),
        (["--scheduler", "tcp://127.0.0.1:1"], 'pip install "mechopt[cluster]"'),
    ],
)
def test_bad_flags_and_a_missing_dask_exit_2(tmp_path, out, monkeypatch, flags, words):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = cli("sweep", write_study(tmp_path), "--out", out, *flags)
    assert outcome.status == 2
    assert words in outcome.stderr
    assert not out.exists()


@model(outputs=["area"])
def tile(side: int):
    return side**2


def test_top_of_a_sweep_without_a_goal_reaches_across_parts(tmp_path, out):
    optimizer.sweep({"model": tile, "parameters": {"side": {"min": 1, "max": 40}}}, out)
    assert optimizer.compare(out, top=3).side.tolist() == [1, 2, 3]
    assert pd.read_csv(optimizer.export(out, tmp_path / "top.csv", top=25)).side.tolist() == list(range(1, 26))


def test_an_export_with_an_objectives_column_can_be_evaluated(tmp_path, out):
    study = {"model": tile, "parameters": {"side": [2, 3]}, "goal": {"minimize": "-area / side"}}
    table = optimizer.export(optimizer.sweep(study, out), tmp_path / "rows.csv")
    assert "area / side" in table.read_text()
    designs = cli("eval", f"{__file__}:tile", "--table", table, "--json").json["designs"]
    assert [design["area"] for design in designs] == [4, 9]
