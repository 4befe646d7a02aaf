"""Small studies of one cheap model, and ways to look at their folders."""

import contextlib
import csv
import ctypes
import os
import sys

import optuna

MODEL = """\
from optimizer import model

@model(outputs=["mass", "stress"])
def beam(width: float, height: float, ribs: int, load: float = 1000.0):
    return width * height * (1 + 0.1 * ribs), 6 * load / (width * height**2 * (1 + 0.3 * ribs))
"""
CONTINUOUS = "width = { min = 5, max = 50 }\nheight = { min = 5, max = 80 }\nribs = { min = 0, max = 4 }"
STEPPED = "width = { min = 5, max = 50, step = 5 }\nheight = { min = 10, max = 80, step = 10 }\nribs = [0, 2, 4]"
LIGHTEST = 'minimize = "mass"\nrequire = ["stress <= 0.5"]'
TRADE_OFF = 'minimize = ["mass", "stress"]\nrequire = ["height <= 4 * width"]'
LIST = 'require = ["stress <= 0.5"]'


def write_study(folder, parameters=STEPPED, goal=LIGHTEST, search="", model=MODEL):
    (folder / "beam.py").write_text(model)
    path = folder / "beam.toml"
    path.write_text(f'model = "beam.py:beam"\n[parameters]\n{parameters}\n[goal]\n{goal}\n[search]\n{search}\n')
    return path


def feasible_steps():
    """Return the mass of each (width, height, ribs) of STEPPED that keeps stress <= 0.5, worked out plainly."""
    return {
        (width, height, ribs): width * height * (1 + 0.1 * ribs)
        for width in range(5, 51, 5)
        for height in range(10, 81, 10)
        for ribs in (0, 2, 4)
        if 6000 / (width * height**2 * (1 + 0.3 * ribs)) <= 0.5
    }


def optuna_study(folder):
    """Open the database as a user of plain Optuna does. No connection stays open."""
    from sqlalchemy import NullPool

    storage = optuna.storages.RDBStorage(f"sqlite:///{folder / 'study.db'}", engine_kwargs={"poolclass": NullPool})
    return optuna.load_study(study_name=None, storage=storage)


def csv_rows(folder):
    with (folder / "designs.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".mechopt.lock")
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@contextlib.contextmanager
def read_only(folder):
    modes = {path: path.stat().st_mode for path in (folder, *folder.rglob("*"))}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    try:
        with _bound_by_permissions():
            yield
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


@contextlib.contextmanager
def _bound_by_permissions():
    """Root writes anywhere, so as root this thread and its children put that capability down for a while."""
    if sys.platform != "linux" or os.geteuid():
        yield
        return
    libc, header, sets = ctypes.CDLL(None), (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
    assert libc.capget(header, sets) == 0
    effective = sets[0]
    sets[0] &= ~0b10  # CAP_DAC_OVERRIDE
    assert libc.capset(header, sets) == 0
    try:
        yield
    finally:
        sets[0] = effective
        libc.capset(header, sets)
