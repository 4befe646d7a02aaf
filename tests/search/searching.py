"""Runs a search in memory, which is quicker than through a folder."""

import dataclasses
import threading
from typing import NamedTuple

from optimizer._search.sampler import BurstSampler
from optimizer._study.designs import Designs
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._study.ranking import best


class Searched(NamedTuple):
    kept: Designs
    evaluations: int
    complete: bool
    method: str
    state: dict

    @property
    def listed(self):
        return best(self.kept)


def problem_of(study):
    return Problem(load_study(study))


def search(problem, after=None, **settings):
    """Search a problem or a study dict; `after` is an earlier result to go on from."""
    problem = problem if isinstance(problem, Problem) else problem_of(problem)
    original = problem.study
    problem.study = dataclasses.replace(original, search=dataclasses.replace(original.search, **settings))
    try:
        held, state = (after.kept, after.state) if after else (Designs.none(problem.schema), {})
        bursts = list(BurstSampler(problem).bursts(held, state, threading.Event()))
    finally:
        problem.study = original
    kept, last = Designs.joined([held, *(burst.designs for burst in bursts)]), bursts[-1]
    return Searched(kept, last.evaluations, last.complete, last.method, last.state)


def between(low, high, **more):
    return {"min": low, "max": high, **more}
