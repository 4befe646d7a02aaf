"""A real scheduler and worker processes, on loopback."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

import optimizer
from optimizer._workers import dask_pool
from optimizer._workers.clusters import LOOPBACK, NO_DASHBOARD
from tests.cluster.helpers import GOAL, POINTS, parts, rows, wait_for, write_study
from tests.helpers import cli, finish, spawn

# It stops at one point for as long as the file `hold` exists, and says which process is there.
HELD = """
import os, time
from pathlib import Path
from optimizer import model

HERE = Path(__file__).parent

@model(outputs=["y"])
def held(x: int):
    while x == 500 and (HERE / "hold").exists():
        (HERE / f"pid-{os.getpid()}").touch()
        time.sleep(0.05)
    if x == 700 and (HERE / "raise").exists():
        raise KeyError("no such bolt")
    return 2 * x
"""


def write_held(folder, switch="hold"):
    (folder / "held.py").write_text(HELD)
    (folder / switch).touch()
    (folder / "held.toml").write_text('model = "held.py:held"\n[parameters]\nx = { min = 0, max = 999 }\n')
    return folder / "held.toml"


def holder(folder, client=None):
    wait_for(lambda: any(folder.glob("pid-*")) or (client and client.poll() is not None))
    assert any(folder.glob("pid-*")), client.stderr.read()
    return int(next(folder.glob("pid-*")).name[4:])


def assert_each_point_once(out):
    table = rows(out)
    assert table["point"].tolist() == list(range(1000))
    assert (table["y"] == 2 * table["point"]).all()


def new_scheduler():
    return LocalCluster(
        n_workers=0, host=LOOPBACK, scheduler_port=0, dashboard_address=None, scheduler_kwargs=dict(NO_DASHBOARD)
    )


@contextlib.contextmanager
def worker_of(cluster, prefix=()):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--host", LOOPBACK]
    options = ["--no-nanny", "--nthreads", "1", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    before = len(cluster.scheduler.workers)
    with subprocess.Popen([*prefix, *command, *options], stderr=subprocess.DEVNULL, cwd="/") as process:
        try:
            wait_for(lambda: len(cluster.scheduler.workers) > before)
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def address():
    with new_scheduler() as cluster, worker_of(cluster):
        yield cluster.scheduler_address


@pytest.mark.parametrize("method", ["grid", "sobol"])
def test_workers_give_the_rows_and_best_designs_of_threads(tmp_path, address, method):
    study = write_study(tmp_path, method, GOAL)
    here, there = optimizer.sweep(study, tmp_path / "here"), optimizer.sweep(study, tmp_path / "b", scheduler=address)
    assert there.evaluations == POINTS
    pd.testing.assert_frame_equal(rows(there.folder), rows(here.folder), check_exact=True)
    pd.testing.assert_frame_equal(there.designs, here.designs, check_exact=True)


def test_a_large_study_goes_only_to_workers_that_lack_it(tmp_path, address, monkeypatch):
    monkeypatch.setattr(dask_pool, "_SENT_WITH_EVERY_TASK", 0)
    assert (
        len(rows(optimizer.sweep(write_study(tmp_path, points=16), tmp_path / "out", scheduler=address).folder)) == 16
    )


def test_a_model_that_raises_on_a_worker_exits_2_with_its_line(tmp_path, address):
    outcome = cli("sweep", write_held(tmp_path, "raise"), "--out", tmp_path / "out", "--scheduler", address)
    assert outcome.status == 2
    assert "held.py: line 14: KeyError: 'no such bolt', for x = 700" in outcome.stderr


def test_a_killed_worker_costs_nothing(tmp_path):
    study, out = write_held(tmp_path), tmp_path / "out"
    with new_scheduler() as cluster, worker_of(cluster), worker_of(cluster), ThreadPoolExecutor(1) as client:
        sweeping = client.submit(optimizer.sweep, study, out, scheduler=cluster.scheduler_address)
        try:
            os.kill(holder(tmp_path), signal.SIGKILL)
        finally:
            (tmp_path / "hold").unlink()
        assert sweeping.result().evaluations == 1000
    assert_each_point_once(out)
    assert not list(out.rglob("*.tmp"))


def test_a_killed_client_takes_its_local_workers_along_and_loses_only_the_part_in_flight(tmp_path):
    study, out = write_held(tmp_path), tmp_path / "out"
    with spawn("sweep", study, "--out", out, "--workers", 2) as client:
        try:
            holder(tmp_path, client)
            wait_for(lambda: len(parts(out)) >= 40)
            family = [psutil.Process(client.pid), *psutil.Process(client.pid).children(recursive=True)]
            sockets = [socket for process in family for socket in process.net_connections()]
        finally:
            client.kill()
    assert {socket.laddr.ip for socket in sockets} == {LOOPBACK}
    wait_for(lambda: not any(map(is_alive, family)))
    (tmp_path / "hold").unlink()
    kept = len(rows(out))
    assert optimizer.sweep(study, out).evaluations == 1000 - kept
    assert_each_point_once(out)
    assert not list(out.rglob("*.tmp"))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_ctrl_c_exits_130_and_the_next_call_goes_on(tmp_path, address):
    study, out = write_held(tmp_path), tmp_path / "out"
    client = spawn("sweep", study, "--out", out, "--scheduler", address, "--json")
    try:
        holder(tmp_path, client)
        client.send_signal(signal.SIGINT)
    finally:
        outcome = finish(client)
        (tmp_path / "hold").unlink()
    assert (outcome.status, outcome.json["finished"]) == (130, False)
    assert "Traceback" not in outcome.stderr
    assert optimizer.sweep(study, out, scheduler=address).evaluations < 600
    assert_each_point_once(out)


def test_a_worker_that_sees_none_of_the_clients_files(tmp_path):
    hide = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', str(tmp_path)]
    if not shutil.which("unshare") or subprocess.run([*hide, "true"], capture_output=True).returncode:
        pytest.skip("this system cannot hide a folder from one process")
    study = write_study(tmp_path, "lhs")
    with new_scheduler() as cluster, worker_of(cluster, hide):
        optimizer.sweep(study, tmp_path / "there", scheduler=cluster)
    here = optimizer.sweep(study, tmp_path / "here")
    pd.testing.assert_frame_equal(rows(tmp_path / "there"), rows(here.folder), check_exact=True)


def test_a_script_with_no_main_guard_can_start_workers(tmp_path):
    script = """
import optimizer, sys
print("started")
@optimizer.model(outputs=["y"])
def line(x: int): return 2 * x
study = {"model": line, "parameters": {"x": {"min": 0, "max": 999}}}
optimizer.sweep(study, "threads")
assert "dask" not in sys.modules
optimizer.sweep(study, "out", workers=1)
"""
    (tmp_path / "script.py").write_text(script)
    ran = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (ran.returncode, ran.stdout) == (0, "started\n"), ran.stderr
    assert_each_point_once(tmp_path / "out")


@pytest.mark.parametrize("search", ['method = "evolution"\nevaluations = 40_000\nislands = 4', 'method = "exhaustive"'])
def test_a_search_on_workers_gives_the_designs_of_threads(tmp_path, address, search):
    study = write_study(tmp_path, goal=f"{GOAL}[search]\n{search}\n")
    if "exhaustive" in search:
        study.write_text(study.read_text().replace("0 }", "0, step = 0.01 }"))
    here, there = optimizer.run(study, tmp_path / "here"), optimizer.run(study, tmp_path / "there", scheduler=address)
    pd.testing.assert_frame_equal(there.designs, here.designs, check_exact=True)
    assert (there.evaluations, there.complete) == (here.evaluations, "exhaustive" in search)
    assert there.designs["mass"][0] == pytest.approx(60**0.5, abs=0.01)  # the narrowest beam, with no ribs


def test_a_built_in_model_and_its_table_reach_a_worker(tmp_path, address):
    path = [{"x": 10 * np.cos(angle), "y": 4 * np.sin(angle)} for angle in np.linspace(0, 6, 9)]
    lengths = {"frame": 40, "crank": {"min": 5, "max": 15}, "coupler": 35, "rocker": 30}
    study = {"model": "four_bar", "parameters": lengths, "data": {"path": path}, "sweep": {"points": 8}}
    here, there = optimizer.sweep(study, tmp_path / "a"), optimizer.sweep(study, tmp_path / "b", scheduler=address)
    pd.testing.assert_frame_equal(rows(there.folder), rows(here.folder), check_exact=True)
