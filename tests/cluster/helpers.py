import time

import pandas as pd

BEAM = """
import numpy as np
from pathlib import Path
from optimizer import model
from sections import modulus

DENSITIES = np.loadtxt(Path(__file__).with_name("densities.txt"))

@model(outputs=["mass", "stress"])
def beam(width: float, height: float, ribs: int, load: float = 1000.0):
    return width * height * DENSITIES[ribs], load / modulus(width, height)
"""
STUDY = """
model = "beam.py:beam"
[parameters]
width = { min = 1, max = 10 }
height = { min = 0, max = 20 }
ribs = { min = 0, max = 3 }
"""
GOAL = '[goal]\nminimize = "mass"\nrequire = ["stress <= 100"]\n'
POINTS = 1_600


def write_study(folder, method="grid", goal="", points=POINTS):
    """Write a study whose model has a helper in another file, and loads a table."""
    folder.mkdir(exist_ok=True)
    (folder / "beam.py").write_text(BEAM)
    (folder / "sections.py").write_text("def modulus(width, height):\n    return width * height**2 / 6\n")
    (folder / "densities.txt").write_text("1 1.125 1.25 1.5")
    path = folder / "study.toml"
    path.write_text(f'{STUDY}{goal}[sweep]\nmethod = "{method}"\npoints = {points}\n')
    return path


def rows(out):
    return pd.read_parquet(out / "sweep")


def parts(out):
    return sorted((out / "sweep").glob("*.parquet"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found
