"""Which method a study gets, and the studies that a method cannot take."""

from optimizer._base.errors import InputError
from optimizer._search.engine import Engine
from optimizer._search.enumeration import MOST_POINTS, Survey, survey
from optimizer._study.problem import Problem

# What `auto` will enumerate, by the model's declared cost.
_MOST_EVALUATIONS = 1e8
_MOST_SECONDS = 120.0
_MOST_SIEVED = 1e12


def check_searchable(problem: Problem) -> None:
    study, method = problem.study, problem.study.search.method
    goal, source = study.goal, study.source
    if not goal.objectives and not goal.requirements:
        raise InputError(
            'a run needs a goal. Write minimize = "…", maximize = "…" or require = ["…"] under [goal], '
            "or use `mechopt sweep` to evaluate every point.",
            source,
            "goal",
        )
    if not goal.objectives and method not in ("auto", "exhaustive"):
        raise InputError(
            f'{method} needs an objective. Write minimize = "…" under [goal], or method = "auto" to list every design.',
            source,
            "search.method",
        )
    if method == "cmaes" and len(goal.objectives) > 1:
        raise InputError('cmaes takes one objective. Write method = "auto" or "nsga2".', source, "search.method")
    if method == "exhaustive" or not goal.objectives:
        _check_finite(problem, "an exhaustive search" if goal.objectives else "listing every feasible design")


def choose(engine: Engine) -> tuple[str, Survey | None]:
    """Return the method, and the survey of the space if it is to be enumerated."""
    study = engine.problem.study
    settings = study.search
    if settings.method == "exhaustive" or not study.goal.objectives or not engine.size:
        return "exhaustive", survey(engine)
    if settings.method != "auto":
        return settings.method, None
    if not all(engine.counts):
        return "evolution", None
    space = survey(engine)
    if space.points > _MOST_SIEVED:
        return "evolution", None
    evaluations = space.points * space.share
    if settings.evaluations or settings.seconds:
        affordable = evaluations <= (settings.evaluations or evaluations)
        affordable &= not settings.seconds or evaluations * engine.measured_cost <= settings.seconds * engine.threads
    else:
        affordable = evaluations <= _MOST_EVALUATIONS and evaluations * engine.cost <= _MOST_SECONDS
    return ("exhaustive", space) if affordable else ("evolution", None)


def _check_finite(problem: Problem, purpose: str) -> None:
    source, points = problem.study.source, 1
    for name, domain in problem.variables.items():
        if domain.count is None:
            name = name if name in problem.schema.ranges else next(iter(problem.schema.ranges))
            raise InputError(
                f"{purpose} needs a finite set of values. Write {name} = {{ min = …, max = …, step = … }}, "
                "or give the study an objective and leave the method out.",
                source,
                f"parameters.{name}",
            )
        points *= domain.count
    if points > MOST_POINTS:
        raise InputError(
            f"{purpose} can number at most {MOST_POINTS:.1e} points, and these ranges hold more. "
            "Narrow them or widen their steps.",
            source,
            "parameters",
        )
