"""How much work an evolution gets. All of it is counted in evaluations, from the model's declared cost."""

from optimizer._search.engine import Engine

_FIRST_JOB_SECONDS = 0.5
_LONGEST_JOB_SECONDS = 4.0
_PATIENCE_SECONDS = 2.0


def first_job(engine: Engine) -> int:
    return max(min(1000 * engine.size, int(_FIRST_JOB_SECONDS / engine.cost)), 60 * (engine.size + 1))


def job_size(engine: Engine, number: int, planned: int) -> int:
    """Double at first, so that an easy problem ends soon. Then keep jobs alike, so that threads stay evenly busy."""
    first = first_job(engine)
    steady = max(32 * first, planned // 32)
    return min(first << min(number, 30), steady, max(int(_LONGEST_JOB_SECONDS / engine.cost), 2 * first))


def patience(engine: Engine) -> int:
    """Return for how many evaluations without a gain a search with no budget goes on, at least."""
    return max(min(150_000 * engine.size, int(_PATIENCE_SECONDS / engine.cost)), 2 * first_job(engine))
