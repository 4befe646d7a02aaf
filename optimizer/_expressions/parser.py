"""Text to tree. Python's parser reads the syntax; only what is listed here gets through, and nothing is executed."""

import ast
import math
import operator
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection
from functools import reduce

from optimizer._base.errors import InputError, suggestion
from optimizer._expressions.tree import Call, Comparison, Expression, Node

MAX_CHARACTERS = 10_000
MAX_DEPTH = 200  # each operator in a long sum is one level

_OPERATORS = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.Div: "divide", ast.Pow: "power"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_OF_ONE = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_ARGUMENT_COUNTS = dict.fromkeys(("abs", *_OF_ONE, "floor", "ceil", "round", "radians", "degrees"), 1) | {
    "atan2": 2,
    "hypot": 2,
    "min": 0,  # two or more
    "max": 0,
}
# For the parts of an expression that hold no name.
_FOLDS: dict[str, Callable[..., float]] = {
    name: getattr(math, name) for name in (*_OF_ONE, "floor", "ceil", "atan2")
} | {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "power": math.pow,
    "abs": abs,
    "min": min,
    "max": max,
    "round": round,
}
_MISTAKES = (
    (r"\^", "^ is not a power. Write ** instead, as in x**2."),
    (r"[≤≥≠]|=[<>]", "write a comparison as <=, >=, == or !=."),
    (r"[−–—×·÷]", "it holds a typographic sign. Write + - * / from the keyboard."),
    (r"(?<![<>=!])=(?!=)", "= is not a comparison. Write == instead."),
    (r"#", "# starts no comment here. Put the comment after the closing quote."),
)
# Only for a text that cannot be read.
_HINTS = (
    (r"\d,\d", "Write a decimal point, as in 1.5."),
    (r"\d\s*%\s*$", "Write a share as a number, as in 0.99 for 99 %."),
    (
        r"\b\d[\d.]*\s*(?![eE][-+]?\d)(?:[^\W\d_]|°)",
        "Numbers take no unit, since they are in the model's. A product needs a *.",
    ),
)
_ALLOWED = "An expression holds names, numbers, + - * / **, comparisons, and functions such as abs, min, max and sqrt."


def parse(text: str, known: Collection[str] | None) -> Expression:
    """Parse an expression whose names must be among `known`; None admits any. `pi` is a number unless it is known."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the expression has {len(text):,} characters. Keep it within {MAX_CHARACTERS:,}.")
    text = text.strip()
    reader = _Reader(known)
    try:
        tree = reader.node(_syntax(text), 0)
    except InputError as error:
        quoted = text if len(text) <= 80 else f"{text[:77]}..."
        raise InputError(f"in {quoted!r}: {error.cause}") from None
    return Expression(text, tree, tuple(reader.names))


def _syntax(text: str) -> ast.expr:
    for pattern, advice in _MISTAKES:
        if re.search(pattern, text):
            raise InputError(advice)
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(" ".join(text.split()), mode="eval").body
    except (RecursionError, MemoryError):
        raise _too_deep() from None
    except (SyntaxError, ValueError) as error:
        if "too many nested" in str(error):
            raise _too_deep() from None
        hint = next((advice for pattern, advice in _HINTS if re.search(pattern, text)), _ALLOWED)
        raise InputError(f"this cannot be read ({getattr(error, 'msg', error)}). {hint}") from None


def _too_deep() -> InputError:
    return InputError(f"it is nested too deeply. Keep within {MAX_DEPTH} levels of operators and brackets.")


class _Reader:
    def __init__(self, known: Collection[str] | None) -> None:
        # Python's parser normalises names, turning µ into μ for one.
        self._known = None if known is None else {unicodedata.normalize("NFKC", name): name for name in known}
        self.names: dict[str, None] = {}

    def node(self, syntax: ast.expr, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise _too_deep()
        match syntax:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return _number(float, number)
            case ast.Name(id=name):
                return self._name(name)
            case ast.UnaryOp(op=ast.UAdd()):
                return self.node(syntax.operand, depth + 1)
            case ast.UnaryOp(op=ast.USub()):
                return _call("negate", self.node(syntax.operand, depth + 1))
            case ast.BinOp() if type(syntax.op) in _OPERATORS:
                left, right = self.node(syntax.left, depth + 1), self.node(syntax.right, depth + 1)
                return _call(_OPERATORS[type(syntax.op)], left, right)
            case ast.Compare() if all(type(relation) in _RELATIONS for relation in syntax.ops):
                operands = [self.node(operand, depth + 1) for operand in (syntax.left, *syntax.comparators)]
                return Comparison(tuple(operands), tuple(_RELATIONS[type(relation)] for relation in syntax.ops))
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                _check_function(name, len(syntax.args))
                return _function(name, [self.node(argument, depth + 1) for argument in syntax.args])
            case ast.Constant(value=str()):
                raise InputError("text is not allowed. Fix or list a choice under [parameters].")
            case ast.BinOp(op=ast.Mod() | ast.FloorDiv()):
                raise InputError("% and // are not allowed. Write floor(a / b), and a - b * floor(a / b) for the rest.")
            case ast.BoolOp():
                raise InputError('and / or are not allowed. List each requirement, as in ["a <= 1", "b <= 2"].')
            case ast.Tuple():
                raise InputError("a comma stands outside a function. Write a decimal point, as in 1.5.")
        raise InputError(f"this is more than arithmetic, which is not allowed. {_ALLOWED}")

    def _name(self, name: str) -> Node:
        if self._known is not None and name in self._known:
            name = self._known[name]
        elif name == "pi":
            return math.pi
        elif self._known is not None:
            raise InputError(f"unknown name {name}. {suggestion(name, self._known.values())}")
        self.names[name] = None
        return name


def _check_function(name: str, given: int) -> None:
    if name not in _ARGUMENT_COUNTS:
        raise InputError(f"the function {name} is not allowed. {suggestion(name, _ARGUMENT_COUNTS)}")
    wanted = _ARGUMENT_COUNTS[name]
    if given != wanted if wanted else given < 2:
        raise InputError(f"{name} takes {wanted or '2 or more'} argument{'s' * (wanted != 1)}, not {given}.")


def _function(name: str, arguments: list[Node]) -> Node:
    if name in ("radians", "degrees"):
        return _call("multiply", arguments[0], math.pi / 180 if name == "radians" else 180 / math.pi)
    if name == "hypot":
        return _call("sqrt", reduce(lambda a, b: _call("add", a, b), [_call("power", side, 2.0) for side in arguments]))
    return _call(name, *arguments)


def _call(function: str, *arguments: Node) -> Node:
    if all(isinstance(argument, float) for argument in arguments):
        return _number(_FOLDS[function], *arguments)
    return Call(function, arguments)


def _number(compute: Callable[..., float], *arguments: object) -> float:
    try:
        number = float(compute(*arguments))
    except OverflowError:
        number = math.inf
    except (ZeroDivisionError, ValueError):
        raise InputError("a part of it has no value, such as a division by zero. Check its numbers.") from None
    if not math.isfinite(number):
        raise InputError("a number in it is too large. Keep every value within 1e308.")
    return number
