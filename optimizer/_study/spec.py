"""A study, checked and bound to its model and data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from optimizer._expressions.tree import Expression
from optimizer._models.contract import Model
from optimizer._models.quantities import Domain, Setting

PASS_RATE = "pass_rate"
OPTUNA_METHODS = ("tpe", "cmaes", "nsga2", "qmc", "random")
SEARCH_METHODS = ("auto", "exhaustive", "evolution", *OPTUNA_METHODS)
SWEEP_METHODS = ("grid", "sobol", "lhs", "random")


@dataclass(frozen=True)
class Objective:
    expression: Expression
    direction: Literal["minimize", "maximize"]


@dataclass(frozen=True)
class Goal:
    objectives: tuple[Objective, ...] = ()  # those to minimise, then those to maximise
    requirements: tuple[Expression, ...] = ()  # each a comparison; no two with the same text

    @property
    def names(self) -> frozenset[str]:
        expressions = [*(objective.expression for objective in self.objectives), *self.requirements]
        return frozenset(name for expression in expressions for name in expression.names)


@dataclass(frozen=True)
class SearchSettings:
    method: str = "auto"
    evaluations: int | None = None
    seconds: float | None = None
    target: float | None = None
    seed: int = 0
    islands: int = 8


@dataclass(frozen=True)
class SweepSettings:
    method: str = "grid"
    points: int | None = None
    seed: int = 0


@dataclass(frozen=True)
class Tolerance:
    size: float  # the half width of an even band, or the standard deviation
    normal: bool = False


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    source: str  # the file, for messages
    text: str  # TOML; made up for a study that came as a dict
    model: Model
    settings: Mapping[str, Setting]  # only what the study gives, in the kernel's numbers and the model's order
    goal: Goal = Goal()
    search: SearchSettings = SearchSettings()
    sweep: SweepSettings = SweepSettings()
    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)
    cluster: Mapping[str, Any] = field(default_factory=dict)

    @property
    def ranges(self) -> dict[str, Domain]:
        return {name: setting for name, setting in self.settings.items() if isinstance(setting, Domain)}
