"""A study's [search] and [sweep]."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from optimizer._base.errors import InputError
from optimizer._input import caps
from optimizer._study.fields import finite, one_of, positive, table_of, under, whole
from optimizer._study.spec import SEARCH_METHODS, SWEEP_METHODS, Goal, SearchSettings, SweepSettings

_LARGEST = 2**63 - 1  # of TOML's whole numbers

_count = partial(whole, least=1, most=_LARGEST)
read_seed = partial(whole, least=0, most=_LARGEST)

SEARCH_KEYS: Mapping[str, Callable[[Any], Any]] = {
    "method": partial(one_of, names=SEARCH_METHODS),
    "evaluations": _count,
    "seconds": positive,
    "target": finite,
    "seed": read_seed,
    "islands": partial(whole, least=1, most=caps.ISLANDS),
}
SWEEP_KEYS: Mapping[str, Callable[[Any], Any]] = {
    "method": partial(one_of, names=SWEEP_METHODS),
    "points": _count,
    "seed": read_seed,
}


def read_search(section: Any, goal: Goal) -> SearchSettings:
    search = SearchSettings(**_fields(section, SEARCH_KEYS))
    if search.target is not None and len(goal.objectives) != 1:
        raise InputError(
            f"a target needs exactly one objective, and [goal] has {len(goal.objectives)}. Leave it out.", key="target"
        )
    return search


def read_sweep(section: Any) -> SweepSettings:
    return SweepSettings(**_fields(section, SWEEP_KEYS))


def _fields(section: Any, readers: Mapping[str, Callable[[Any], Any]]) -> dict[str, Any]:
    fields = table_of(section, readers)
    for key, value in fields.items():
        with under(key):
            fields[key] = readers[key](value)
    return fields
