"""An Optuna sampler that searches in compiled bursts, and proposes only the designs worth keeping."""

import contextlib
import threading
from collections.abc import Generator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.trial import FrozenTrial

from optimizer._base.notices import notice
from optimizer._models.batch import explained
from optimizer._search import effort
from optimizer._search.bursts import Budget, Burst, Finds
from optimizer._search.choosing import check_searchable, choose
from optimizer._search.engine import Engine
from optimizer._search.enumeration import enumerate_or_explain
from optimizer._search.evolution import Evolution
from optimizer._search.front import additions
from optimizer._search.optuna_methods import OptunaSearch
from optimizer._search.optuna_trials import allows, designs_of
from optimizer._search.pareto import ParetoSearch
from optimizer._search.pipeline import Pipeline
from optimizer._study.designs import Designs
from optimizer._study.problem import Problem
from optimizer._study.ranking import best, identities

if TYPE_CHECKING:
    from optimizer._workers.pool import Pool


class BurstSampler(BaseSampler):
    """`bursts` hands whole batches to a bulk writer. In Optuna's own loop, each trial is the next such design."""

    def __init__(self, problem: Problem, pool: "Pool | None" = None) -> None:
        check_searchable(problem)
        self._problem, self._pool = problem, pool
        self._engine = Engine(problem)
        self._method, self._space = choose(self._engine)
        self._compile()
        self._warn_if_slow()
        self._proposals: list[dict[str, Any]] = []
        self._proposed: dict[int, dict[str, Any]] = {}  # by trial number
        self._asking = threading.Lock()
        self._fallback = RandomSampler(problem.study.search.seed % 2**32)

    def _compile(self) -> None:
        """Load what the method will call, so that a run's times leave it out."""
        engine, several = self._engine, len(self._problem.schema.objectives) > 1
        needed = {
            "exhaustive": ["scan"],
            "evolution": ["blank_island", "evolve", *["spread", "merge", "objective_scales"] * several],
        }
        for name in needed.get(self._method, []):
            getattr(engine, name)
        if several:
            additions(np.empty((2, 0)), np.eye(2), 1)

    def _warn_if_slow(self) -> None:
        settings, engine = self._problem.study.search, self._engine
        if self._method == "evolution" and not settings.seconds and not settings.evaluations:
            minutes = effort.patience(engine) * engine.measured_cost / engine.threads / 60
            if minutes >= 2:
                notice(
                    f"This model takes {engine.measured_cost * 1e3:.2g} ms a design, so the search may go on for "
                    f"{minutes:.0f} minutes. Write seconds = … under [search] to bound it; Ctrl-C keeps what is found."
                )

    def bursts(self, held: Designs, state: Mapping[str, Any], stop: threading.Event) -> Generator[Burst, None, None]:
        """Search on from the designs that the study holds and the last burst's state, until a limit or `stop`."""
        schema, space = self._problem.schema, self._space
        budget, call = Budget(self._problem.study.search, stop), state.get("calls", 0)
        state = {**state, "calls": call + 1}
        known = set(identities(held)) if len(held) else set()
        nothing = Finds(np.empty((schema.height, 0)), np.empty(0, np.int64), 0)
        with explained(self._problem.study.model), contextlib.closing(self._finds(budget, held, call, state)) as search:
            for finds in _or_else(search, nothing):
                designs, found_at = Designs(schema, finds.table), finds.found_at
                # A list repeats nothing but what an earlier call stored, and may be too long to remember.
                if len(designs) and (known or schema.objectives):
                    new = _unknown(identities(designs), known, remember=bool(schema.objectives))
                    if len(new) < len(designs):
                        designs, found_at = designs.take(new), found_at[new]
                if finds.enumerated is not None and space:
                    state = {**state, "enumerated": finds.enumerated, "complete": finds.enumerated == space.points}
                progress, complete = budget.progress(finds.evaluations, finds.covered), state.get("complete", False)
                designs = self._problem.confirmed(designs)
                yield Burst(designs, found_at, finds.evaluations, progress, self._method, complete, state)

    def _finds(
        self, budget: Budget, held: Designs, call: int, state: Mapping[str, Any]
    ) -> Generator[Finds, None, None]:
        engine, pipeline = self._engine, Pipeline(self._engine, budget, self._pool)
        if self._space:
            return enumerate_or_explain(engine, budget, pipeline, self._space, held, state.get("enumerated", 0))
        if self._method != "evolution":
            return OptunaSearch(engine, budget, held, call).finds(pipeline)
        search = ParetoSearch if len(self._problem.schema.objectives) > 1 else Evolution
        return search(engine, budget, held, call).finds(pipeline)

    def infer_relative_search_space(self, study: Study, trial: FrozenTrial) -> dict[str, BaseDistribution]:
        return {}

    def sample_relative(self, study: Study, trial: FrozenTrial, search_space: dict[str, Any]) -> dict[str, Any]:
        return {}

    def sample_independent(
        self, study: Study, trial: FrozenTrial, param_name: str, param_distribution: BaseDistribution
    ) -> Any:
        """Return the proposed design's value. What the problem does not have, or not in this range, is random."""
        with self._asking:
            if trial.number not in self._proposed:
                self._proposals = self._proposals or self._search_on(study)
                self._proposed[trial.number] = self._proposals.pop() if self._proposals else {}
            value = self._proposed[trial.number].get(param_name)
        if allows(param_distribution, value):
            return value
        return self._fallback.sample_independent(study, trial, param_name, param_distribution)

    def _search_on(self, study: Study) -> list[dict[str, Any]]:
        """Search on from the study's trials, and return the new designs with the best last."""
        bursts = self.bursts(designs_of(study, self._problem), {"calls": len(study.trials)}, threading.Event())
        return best(Designs.joined([burst.designs for burst in bursts]), top=0).records()[::-1]


def _unknown(identities: list[bytes], known: set[bytes], remember: bool) -> list[int]:
    new = []
    for column, identity in enumerate(identities):
        if identity not in known:
            new.append(column)
            if remember:
                known.add(identity)
    return new


def _or_else(search: Generator[Finds, None, None], nothing: Finds) -> Generator[Finds, None, None]:
    """Yield at least once, so that a call with nothing to do still reports."""
    yield next(search, nothing)
    yield from search
