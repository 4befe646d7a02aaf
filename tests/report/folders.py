"""Output folders with known designs, stored as a run stores them, without waiting for a search to compile."""

import contextlib
import itertools

import numpy as np

from optimizer._storage.manifest import now, versions
from optimizer._storage.recorder import Recorder
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from tests.report.sketches import HOSTILE

BEAM = f"""from pathlib import Path
from typing import Literal
from optimizer import model

Path(__file__).with_name("ran").touch()

@model(outputs=["mass", "stress"])
def beam(width: float, height: float, grade: Literal["steel", {HOSTILE!r}] = "steel"):
    return width * height * (1.0 if grade == "steel" else 0.5), 6000 / (width * height**2)
"""
DWELL = {
    "model": "dwell",
    "parameters": {"ratio": [3, 4], "pin_offset": {"min": 1.05, "max": 1.5}},
    "goal": {"minimize": "wobble", "require": ["dwell_fraction >= 0.4"]},
}


def beam_study(folder, **sections):
    (folder / "beam.py").write_text(BEAM)
    parameters = {"width": {"min": 1, "max": 5}, "height": {"min": 2, "max": 10}, "grade": ["steel", HOSTILE]}
    goal = {"minimize": "mass", "require": ["stress <= 60"]}
    return {"model": f"{folder / 'beam.py'}:beam", "parameters": parameters, "goal": goal} | sections


def store(folder, study, *values, complete=False):
    """Store every combination of these values of the study's ranges, in order, as trials 0, 1, …"""
    problem = Problem(load_study(study), planned=False)
    designs = problem.evaluate(np.array(list(itertools.product(*values)), float).T)
    call = {"started": now(), "method": "exhaustive", "seed": 0, "evaluations": len(designs), "complete": complete}
    with contextlib.closing(Recorder(folder, problem.study, problem.schema, fresh=False)) as recorder:
        recorder.add(designs, np.arange(1, len(designs) + 1), {})
        recorder.commit(call | {"seconds": 1.0, "search_seconds": 1.0, "versions": versions()})
    return folder
