"""A parsed expression."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Call:
    function: str  # a name in `kernels.goal.program.OP`
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Comparison:
    """A chain such as a < b <= c. Within arithmetic it is 1 if it holds, and else 0."""

    operands: tuple["Node", ...]
    relations: tuple[str, ...]


Node = float | str | Call | Comparison  # a string is a parameter's or an output's name


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Node
    names: tuple[str, ...]  # in the order in which they first appear
