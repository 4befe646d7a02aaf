"""A study's [goal]."""

from collections.abc import Collection, Mapping
from typing import Any, Literal

from optimizer._base.errors import InputError
from optimizer._expressions.parser import parse
from optimizer._expressions.tree import Comparison, Expression
from optimizer._input import caps
from optimizer._input.text import quoted
from optimizer._models.contract import Model
from optimizer._study.fields import list_of, table_of, under
from optimizer._study.spec import PASS_RATE, Goal, Objective

GOAL_KEYS = ("minimize", "maximize", "require")
_DIRECTIONS: tuple[Literal["minimize", "maximize"], ...] = ("minimize", "maximize")


def read_goal(section: Any, model: Model, has_tolerances: bool) -> Goal:
    fields = table_of(section, GOAL_KEYS)
    names = [each.name for each in model.parameters] + [each.name for each in model.outputs] + [PASS_RATE]
    forbidden = {
        parameter.name: f"{parameter.name} is a choice, not a number. Fix or list it under [parameters]."
        for parameter in model.parameters
        if parameter.kind == "choice"
    }
    if not has_tolerances and names.count(PASS_RATE) == 1:
        forbidden[PASS_RATE] = f"{PASS_RATE} needs tolerances. Add a [tolerances] section."
    objectives: dict[Any, Objective] = {}
    for direction in _DIRECTIONS:
        with under(direction):
            for expression in _expressions(fields.get(direction), caps.OBJECTIVES, names, forbidden):
                _check_objective(expression)
                if objectives.setdefault(expression.tree, Objective(expression, direction)).direction != direction:
                    raise InputError(f"{quoted(expression.text)} is also to be minimised. Keep one of the two.")
    if len(objectives) > caps.OBJECTIVES:
        raise InputError(f"there are more objectives than the limit of {caps.OBJECTIVES}.")
    with under("require"):
        requirements = _expressions(fields.get("require"), caps.REQUIREMENTS, names, forbidden)
        for expression in requirements:
            if not isinstance(expression.tree, Comparison):
                raise InputError(
                    f'{quoted(expression.text)} is not a comparison. Write, say, "{expression.text} <= 10".'
                )
    return Goal(tuple(objectives.values()), requirements)


def _expressions(value: Any, most: int, names: Collection[str], forbidden: Mapping[str, str]) -> tuple[Expression, ...]:
    texts = list_of(value, most, "expressions")
    if texts is None:
        texts = [] if value is None else [value]
    distinct: dict[Any, Expression] = {}
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f'{quoted(text)} is not an expression. Write one in quotes, or a list as ["a", "b"].')
        expression = parse(text, names)
        for name in expression.names:
            if name in forbidden:
                raise InputError(f"in {quoted(text)}: {forbidden[name]}")
        distinct.setdefault(expression.tree, expression)
    return tuple(distinct.values())


def _check_objective(expression: Expression) -> None:
    if isinstance(expression.tree, Comparison):
        raise InputError(f"{quoted(expression.text)} is a comparison, not a quantity. Move it to require.")
