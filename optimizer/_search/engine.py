"""The compiled searches for one problem. Each is compiled or loaded when it is first needed."""

import functools
import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numba
import numpy as np

from kernels.goal.setup import Setup
from kernels.jit import Floats
from kernels.search import archive, enumeration, evolution, island, polish, sieve, spreading
from optimizer._base.compiling import MATRIX, VECTOR, entry
from optimizer._base.compiling_aside import compiling_aside
from optimizer._base.threads import thread_count
from optimizer._models.batch import BATCH_SIGNATURE
from optimizer._study.designs import Designs
from optimizer._study.problem import Problem
from optimizer._study.ranking import NEAR_COPY
from optimizer._study.space import to_unit
from optimizer._study.spec import PASS_RATE

_INT, _FLOAT = numba.int64, numba.float64
_INTS = numba.int64[::1]
# Standard errors taken off the pass rate, so that what the search accepts holds on fresh parts too.
_CAUTION = 1.5
_OVERHEAD = 5e-8  # seconds that a search adds to a design
_PROBE_SECONDS = 5e-3
_LOOK_UP_SECONDS = 0.05  # between two looks at whether to halt
_MOST_IN_BLOCK = 128


class Engine:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.size = len(problem.variables)
        self.counts = [domain.count or 0 for domain in problem.variables.values()]  # 0 for a continuous variable
        self.cells = np.array([count or 1 / NEAR_COPY for count in self.counts], float)  # in which designs are alike
        self.setup: Setup = problem.setup._replace(caution=_CAUTION)
        if PASS_RATE not in problem.study.goal.names:
            self.setup = self.setup._replace(sample_parts=0)  # only the designs that are kept get one
        self.threads = 1 if problem.plan.kernel.interpreted else thread_count()
        # What shapes the search is the declared cost. The measured one only decides how often it looks up.
        self.cost = problem.cost + _OVERHEAD
        self.measured_cost = self._probe() + _OVERHEAD
        # A built-in kernel's last digit may depend on a design's place in its batch, so no clock sizes its batches.
        self.stride = max(int(_LOOK_UP_SECONDS / (self.measured_cost if problem.study.model.sources else self.cost)), 1)
        self.block = min(self.stride, _MOST_IN_BLOCK)

        self.record_width = island.RECORD.goal_violation + len(self.setup.record_rows) + self.size + 2
        self.point_columns = slice(-2 - self.size, -2)
        self.design_columns = slice(-2 - self.size - problem.schema.height, -2 - self.size)
        self.objective_columns = slice(island.RECORD.objectives, island.RECORD.objectives + self.setup.objectives)

        target = problem.study.search.target
        self.target = -math.inf if target is None else float(problem.schema.signs[0] * target)  # to be minimised
        self.no_starts = np.empty((0, self.size))
        self.even_weights, self.no_caps = np.ones(self.setup.objectives), np.full(self.setup.objectives, math.inf)

    def unit_points(self, designs: Designs) -> Floats:
        """Return where the search finds these designs, a row each; or none, if the model searches other variables."""
        names = self.problem.variables
        if not len(designs) or not all(name in designs.schema.row for name in names):
            return self.no_starts
        rows = [to_unit(domain, designs[name]) for name, domain in names.items()]
        return np.ascontiguousarray(np.nan_to_num(np.array(rows).T, nan=0.5))

    def _probe(self) -> float:
        """Time a few designs. This is also where a model that always raises is caught, before anything is stored."""
        values = self._random_values(64)
        self.problem.evaluate(values[:, :0])
        fastest = math.inf
        for count in (1, 2, 8, 64, 64):
            start = perf_counter()
            self.problem.evaluate(values[:, :count])
            fastest = min(fastest, (perf_counter() - start) / count)
            if fastest * count > _PROBE_SECONDS:
                break
        return fastest

    def _random_values(self, count: int) -> Floats:
        return self.problem.from_unit(np.random.default_rng(0).random((self.size, count)))

    @functools.cached_property
    def objective_scales(self) -> Floats:
        """Return a first guess at the factors that make the objectives comparable."""
        scales = []
        for values in self.problem.evaluate(self._random_values(16)).objectives:
            values = values[np.isfinite(values)]
            size = np.median(np.abs(values - np.median(values))) or np.abs(values).max() if len(values) else 0
            scales.append(1 / size if size > 1e-100 else 1.0)
        return np.array(scales)

    @functools.cached_property
    def blank_island(self) -> island.Island:
        """Return an island with this problem's addresses, for a job to fill in."""
        refine, setup = self.problem.plan.kernel.refine, self.setup
        kind, blank = self._island_type, _blank_island(setup)
        assess_types = (kind, MATRIX, MATRIX, _INT, _INT, _INT)
        with compiling_aside([(island.assess, assess_types), (evolution.evolve, self._evolve_types)]):
            polisher = entry(polish.polish, (kind, VECTOR, VECTOR, _INT, numba.boolean))
            setup = setup._replace(refine=entry(refine, BATCH_SIGNATURE).address if refine else 0)
        return blank._replace(setup=setup, assess=entry(island.assess, assess_types).address, polish=polisher.address)

    @functools.cached_property
    def _island_type(self) -> Any:
        return numba.typeof(_blank_island(self.setup))

    @property
    def _evolve_types(self) -> tuple[Any, ...]:
        return self._island_type, MATRIX, _FLOAT, _FLOAT, _INT

    @functools.cached_property
    def evolve(self) -> Callable[..., None]:
        return _unchecked(evolution.evolve, *self._evolve_types)

    @functools.cached_property
    def spread(self) -> Callable[..., Any]:
        sizes = numba.types.UniTuple(_INT, 2)
        return _unchecked(spreading.spread, self._island_type, MATRIX, MATRIX, MATRIX, _FLOAT, sizes, _FLOAT)

    @functools.cached_property
    def merge(self) -> Callable[..., Any]:
        return _unchecked(archive.merge, MATRIX, MATRIX, _INT, _FLOAT)

    @functools.cached_property
    def scan(self) -> Callable[..., tuple[int, int]]:
        return _unchecked(enumeration.scan, self.problem.setup_type, _INT, _INT, _INTS, MATRIX, _FLOAT, _INT, MATRIX)

    @functools.cached_property
    def sieve(self) -> Callable[..., int]:
        """Return the sieve with the setup and the model's bounds filled in."""
        bound = self.problem.plan.kernel.bound
        address = entry(bound, (MATRIX, MATRIX, VECTOR, MATRIX, MATRIX, VECTOR)).address if bound else 0
        run = _unchecked(sieve.sieve, self.problem.setup_type, _INT, numba.int64[:, ::1], _INT, _INTS)
        return functools.partial(run, self.setup, address)


@functools.lru_cache(maxsize=1)
def engine_of(problem: Problem) -> Engine:
    return Engine(problem)


def _blank_island(setup: Setup) -> island.Island:
    none, counters, stream = np.empty(0), np.empty(0, np.int64), np.empty(0, np.uint64)
    return island.Island(setup, 0, 0, none, none, 0.0, 0, 0, stream, counters, none, np.empty((0, 0)))


def _unchecked(kernel: Any, *signature: Any) -> Callable[..., Any]:
    """Return the compiled function itself: finding an island's type anew would take longer than an easy search."""
    entry(kernel, signature)
    return kernel.overloads[signature].entry_point
