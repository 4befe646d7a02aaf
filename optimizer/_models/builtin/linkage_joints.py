"""The table of joints that describes a `linkage`: checked, and turned into numbers and expressions."""

import keyword
from typing import NamedTuple

from kernels.jit import row_names
from kernels.linkages.joints import KIND
from optimizer._base.errors import InputError, suggestion
from optimizer._expressions.parser import parse
from optimizer._expressions.tree import Expression
from optimizer._input.table import Column, Table, TableSpec

MOST_JOINTS = 200
KINDS = row_names(KIND)
_PARENTS = {"ground": "", "crank": "a", "point": "ab", "rrr": "ab", "rrp": "abc", "rpr": "ab"}
_LENGTHS = {"rrr": "pq", "rrp": "p"}  # those that must be above 0


def _cell(name: str, meaning: str, unit: str = "", text: bool = True) -> Column:
    return Column(name, meaning, unit, text=text, optional=True, sparse=True)


JOINTS = TableSpec(
    "joints",
    "the mechanism, a joint in each row",
    (
        Column("name", "the joint's name, which starts the names of its outputs", text=True),
        Column("kind", ", ".join(KINDS), text=True),
        *(_cell(name, "an earlier joint") for name in "abc"),
        *(_cell(name, "a number, or an expression whose names become parameters; 0 if empty", "mm") for name in "pq"),
        _cell("side", "1 or -1: which of a dyad's two solutions; 1 if empty", text=False),
    ),
    required=True,
)


class Joint(NamedTuple):
    name: str
    kind: str
    parents: tuple[int, ...]  # the rows of a, b and c, as far as the kind has them
    p: Expression
    q: Expression
    side: float


def read_joints(table: Table) -> list[Joint]:
    if len(table) > MOST_JOINTS:
        raise table.error(f"{len(table):,} joints are more than the limit of {MOST_JOINTS}.")
    joints = [_joint(table, index) for index in range(len(table))]
    if all(joint.kind != "crank" for joint in joints):
        raise table.error("nothing drives this mechanism. Add a joint of the kind crank.", column="kind")
    return joints


def _text(table: Table, column: str, index: int) -> str:
    return str(table[column][index]).strip() if column in table else ""


def _joint(table: Table, index: int) -> Joint:
    name, kind = _text(table, "name", index), _text(table, "kind", index).lower()
    names = [_text(table, "name", row) for row in range(len(table))]
    if not name.isidentifier() or keyword.iskeyword(name):
        raise table.error(
            f"{name!r} cannot start an output's name. Use letters, digits and _, as in B2.", index, "name"
        )
    if name in names[:index]:
        raise table.error(f"there is already a joint {name}. Give each a name of its own.", index, "name")
    if kind not in KINDS:
        raise table.error(f"there is no kind {kind!r}. {suggestion(kind, KINDS)}", index, "kind")
    for column in "abc"[len(_PARENTS[kind]) :]:
        if _text(table, column, index):
            raise table.error(f"{name} is of the kind {kind}, which has no {column}. Leave it empty.", index, column)
    parents = tuple(_parent(table, index, column, names) for column in _PARENTS[kind])
    if len(parents) > 1 and parents[-1] == parents[-2]:
        one, other = _PARENTS[kind][-2], _PARENTS[kind][-1]
        raise table.error(f"{name} needs two different joints as {one} and {other}.", index, other)
    side = table["side"][index] if "side" in table else 1.0
    if abs(side) != 1 and side == side:
        raise table.error(f"{side:g} is no side. Write 1 or -1.", index, "side")
    p, q = (_dimension(table, index, column, kind) for column in "pq")
    return Joint(name, kind, parents, p, q, -1.0 if side < 0 else 1.0)


def _parent(table: Table, index: int, column: str, names: list[str]) -> int:
    name, parent = names[index], _text(table, column, index)
    if parent in names[:index]:
        return names.index(parent)
    if not parent:
        cause = f"{name} needs an earlier joint as its {column}."
    elif parent == name:
        cause = f"{name} cannot be built on itself. Name an earlier joint."
    elif parent in names:
        cause = f"{name} is built on {parent}, a later joint. Move {parent} above {name}."
    else:
        cause = f"{name} is built on the unknown joint {parent!r}. {suggestion(parent, names[:index])}"
    raise table.error(cause, index, column)


def _dimension(table: Table, index: int, column: str, kind: str) -> Expression:
    try:
        expression = parse(_text(table, column, index) or "0", None)
    except InputError as error:
        raise table.error(error.cause, index, column) from None
    if column in _LENGTHS.get(kind, "") and isinstance(expression.tree, float) and expression.tree <= 0:
        raise table.error(f"in a joint of the kind {kind} this is a link's length. Write one above 0.", index, column)
    return expression
