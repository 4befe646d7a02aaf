"""A search without a database, for tests and benchmarks that run many."""

import threading

from optimizer._search.sampler import BurstSampler
from optimizer._study.designs import Designs
from optimizer._study.loading import load_study
from optimizer._study.problem import Problem
from optimizer._study.ranking import best


def search(study, seed=0):
    """Return the designs that `mechopt run` would list, as records."""
    problem = Problem(load_study(study, seed))
    bursts = BurstSampler(problem).bursts(Designs.none(problem.schema), {}, threading.Event())
    return best(Designs.joined([burst.designs for burst in bursts])).records()
