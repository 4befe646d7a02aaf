"""Installed outside the checkout. The dependencies are this environment's, so nothing needs the network."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT, strict_json

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """Return a git repository of the working tree's sources."""
    copy = tmp_path_factory.mktemp("repository")
    for name in ("kernels", "optimizer", "studies"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Sources"]):
        call(*git, *arguments)
    return copy


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_new_and_run_work_when_installed(tmp_path, repository, source):
    requirement, target = f"git+{repository.as_uri()}", tmp_path / "installed"
    if source == "wheel":
        call(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=repository)
        (requirement,) = tmp_path.glob("*.whl")
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", target, requirement)
    there = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    homes = call(
        sys.executable, "-c", "import kernels, optimizer; print(kernels.__file__, optimizer.__file__)", **there
    )
    assert homes.count(str(target)) == 2

    call(target / "bin/mechopt", "new", "planetary", **there)
    best = strict_json(call(target / "bin/mechopt", "run", "planetary.toml", "--json", **there))["designs"][0]
    assert best["feasible"] and best["ratio"] == pytest.approx(1 + best["ring"] / best["sun"])
    assert (tmp_path / "results/planetary/study.db").exists()
