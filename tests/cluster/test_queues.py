"""A study's [cluster] as job scripts. tools/slurm/check.sh runs them on a real SLURM."""

import os
import re

import pytest

from optimizer._study.loading import load_study
from optimizer._workers.queues import job_class, job_options, read_queue
from tests.cluster.helpers import write_study
from tests.helpers import cli


def with_cluster(folder, section):
    path = write_study(folder)
    path.write_text(f"{path.read_text()}[cluster]\n{section}\n")
    return path


@pytest.mark.parametrize(
    ("system", "lines"),
    [
        ("slurm", ["#SBATCH -t 26:30:00", "#SBATCH --cpus-per-task=4", "#SBATCH -p long", "#SBATCH -A p12"]),
        ("pbs", ["#PBS -l walltime=26:30:00", "ncpus=4", "#PBS -q long", "#PBS -A p12"]),
        ("sge", ["#$ -l h_rt=26:30:00", "#$ -q long", "#$ -P p12"]),
        ("lsf", ["#BSUB -W 26:30\n", "#BSUB -n 4", "#BSUB -q long", '#BSUB -P "p12"']),
    ],
)
def test_a_jobs_workers_have_one_thread_each_and_retire_before_the_walltime(tmp_path, monkeypatch, system, lines):
    monkeypatch.chdir(tmp_path)
    section = (
        f'type = "{system}"\ncores = 4\nwalltime = "1-02:30:00"\nqueue = "long"\naccount = "p12"\nsetup = ["ml x"]'
    )
    queue = read_queue(load_study(with_cluster(tmp_path, section)))
    # LSF's job would ask the installed LSF for these.
    extra = {"use_stdin": True, "lsf_units": "mb"} if system == "lsf" else {}
    script = job_class(queue)("tcp://127.0.0.1:8786", "worker", **job_options(queue), **extra).job_script()
    for line in [*lines, "\nml x\n", "--nthreads 1 ", "--nworkers 4 "]:
        assert line in script
    lifetime, stagger = map(int, re.search(r"--lifetime (\d+)s --lifetime-stagger (\d+)s", script).groups())
    assert 0.75 * 95_400 < lifetime - stagger < lifetime + stagger < 0.95 * 95_400


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("jobs = 2", "cluster.type: it must name"),
        ('type = "slrum"', "Did you mean slurm?"),
        ('type = "slurm"\nwaltime = "01:00:00"', "Did you mean walltime?"),
        ('type = "slurm"\nwalltime = 60', "cluster.walltime: 60 is no walltime"),
        ('type = "slurm"\nmemory = 4', "cluster.memory"),
        ('type = "slurm"\nqueue = "a\\nb"', "cluster.queue"),
        ('type = "pbs"', "there is no qsub"),
        ('type = "slurm"\ninterface = "nothing0"', "nothing0"),
        ('type = "slurm"\ninterface = "lo"', "could not be started: invalid partition"),
    ],
)
def test_a_bad_section_or_a_refused_job_exits_2(tmp_path, monkeypatch, section, words):
    (tmp_path / "sbatch").write_text("#!/bin/sh\necho invalid partition >&2\nexit 1\n")
    (tmp_path / "sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    outcome = cli("sweep", with_cluster(tmp_path, section), cwd=tmp_path)
    assert outcome.status == 2
    assert words in outcome.stderr
    assert not (tmp_path / "results").exists()


def test_jobs_that_fail_as_they_start_are_given_up(tmp_path, monkeypatch):
    for name, script in {"sbatch": 'bash "$1" 2>/dev/null; echo 7', "scancel": "true"}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", os.fspath(tmp_path), prepend=os.pathsep)
    section = 'type = "slurm"\ninterface = "lo"\nsetup = "no_such_module || exit 1"'
    outcome = cli("sweep", with_cluster(tmp_path, section), cwd=tmp_path)
    assert outcome.status == 2
    assert "jobs end before any worker connects. Their logs in mechopt-logs" in outcome.stderr
