"""What check.sh runs once SLURM is up: the same sweep on threads, by dask-jobqueue and as an array."""

import re
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil

# Slow enough to be caught midway.
MODEL = """
import math
from optimizer import model

@model(outputs=["height"])
def wave(x: float, terms: int):
    height = 0.0
    for n in range(1, terms):
        height += math.sin(n * x) / n
    return height
"""
STUDY = """
model = "wave.py:wave"
parameters = { x = { min = 0, max = 6 }, terms = { min = 2000, max = 4000 } }
goal = { maximize = "height" }
sweep = { method = "sobol", points = 200_000 }
"""
CLUSTER = 'cluster = { type = "slurm", jobs = 1, cores = 2, walltime = "00:10:00", interface = "lo" }\n'


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def wait_for(condition) -> None:
    while not condition():
        time.sleep(0.2)


def check_rows(folder: str, how: str) -> None:
    rows, expected = (pd.read_parquet(f"{name}/sweep") for name in (folder, "threads"))
    pd.testing.assert_frame_equal(rows, expected, check_exact=True)
    assert Path(folder, "designs.csv").read_text() == Path("threads/designs.csv").read_text()
    print(f"{how}: {len(rows):,} rows and the best designs equal those from threads.")


def by_jobqueue() -> None:
    Path("queued.toml").write_text(STUDY + CLUSTER)
    with subprocess.Popen(["mechopt", "sweep", "queued.toml", "--out", "queued"], stdout=subprocess.DEVNULL) as client:
        wait_for(lambda: any(Path("queued/sweep").glob("*.parquet")) or client.poll() is not None)
        output("scancel", "--name=mechopt")
    assert client.returncode == 0
    assert len(list(Path("mechopt-logs").glob("*.err"))) == 2, "the cancelled job was not replaced"
    wait_for(lambda: not output("squeue", "--noheader"))
    check_rows("queued", "dask-jobqueue, with its job cancelled midway")


def as_array(page: Path) -> None:
    [script] = re.findall(r"```text\n(#!/bin/bash\n#SBATCH --array.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    Path("array.sh").write_text(script.replace("--array=0-99", "--array=0-3").replace("/100", "/4"))
    output("sbatch", "--wait", "array.sh")
    assert output("mechopt", "sweep", "study.toml").splitlines()[-2].startswith("0 points evaluated")
    check_rows("results/study", "A job array of four shards")


if __name__ == "__main__":
    listening = [socket.laddr.ip for pid in sys.argv[2:] for socket in psutil.Process(int(pid)).net_connections()]
    assert listening and all(address.startswith("127.") for address in listening), listening
    print(output("sinfo", "--version"))
    Path("wave.py").write_text(MODEL)
    Path("study.toml").write_text(STUDY)
    output("mechopt", "sweep", "study.toml", "--out", "threads")
    by_jobqueue()
    as_array(Path(sys.argv[1]))
