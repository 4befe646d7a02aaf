"""The parser and the compiled program, against Python's own evaluation of the same text."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kernels.goal.program import run_program
from optimizer import InputError
from optimizer._base.compiling import cached
from optimizer._expressions.assembler import Assembler
from optimizer._expressions.parser import parse

NAMES = ("a", "b", "c")
OF_ONE = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
PYTHON = {name: getattr(math, name) for name in (*OF_ONE, "radians", "degrees", "atan2", "hypot", "floor", "ceil")}
PYTHON["abs"] = math.fabs  # which refuses a complex number
POINTS = np.column_stack([np.random.default_rng(0).uniform(-3, 3, (3, 12)), [1, 1, 1], [0.5, 2, 2], [2.5, -1, 3]])


def arithmetic(functions, operators):
    """Return texts with and without brackets, so that precedence is tested too."""

    def grow(inner):
        return st.one_of(
            st.builds("{} {} {}".format, inner, st.sampled_from(operators), inner),
            st.builds("({})".format, inner),
            st.builds("-{}".format, inner),
            st.builds("{}({})".format, st.sampled_from(functions), inner),
            st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
            st.builds("max({}, {}, {})".format, inner, inner, inner),
        )

    return st.recursive(st.sampled_from([*NAMES, *NAMES, "1.0", "2.0", "0.5", "3e0"]), grow, max_leaves=6)


SMOOTH = arithmetic(["abs", "radians", "degrees", *OF_ONE], ["+", "-", "*", "/", "**"])
EXACT = arithmetic(["abs", "floor", "ceil", "round"], ["+", "-", "*"])


def in_python(text, point):
    """Return the value, or None where Python finds none."""
    try:
        value = eval(text, dict(PYTHON), dict(zip(NAMES, point.tolist(), strict=True)))
    except (ArithmeticError, ValueError, TypeError):
        return None
    return value if not isinstance(value, complex) and math.isfinite(value) else None


def in_kernel(text, points=POINTS, margin=False):
    program = Assembler({name: row for row, name in enumerate(NAMES)}, len(NAMES))
    tree = parse(text, NAMES).tree
    row = program.margin(tree).row if margin else program.value(tree)
    table = np.zeros((program.height, points.shape[1]))
    table[: len(NAMES)] = points
    cached(run_program)(program.steps, program.numbers, table)
    return table[row]


@settings(max_examples=200)
@given(SMOOTH | EXACT | st.builds("{}({}, {})".format, st.sampled_from(["atan2", "hypot"]), st.just("c"), EXACT))
def test_values_agree_with_python(text):
    expected = [in_python(text, point) for point in POINTS.T]
    try:
        values = in_kernel(text)
    except InputError:
        assert expected == [None] * len(expected)
        return
    for value, wanted in zip(values, expected, strict=True):
        if wanted is not None:
            assert value == pytest.approx(wanted, rel=1e-9, abs=1e-12)


@settings(max_examples=200)
@given(st.lists(st.tuples(st.sampled_from(["<", "<=", ">", ">="]), EXACT), min_size=1, max_size=2), EXACT)
def test_requirements_hold_where_python_says_so(chain, first):
    text = first + "".join(f" {relation} {side}" for relation, side in chain)
    expected = [in_python(text, point) for point in POINTS.T]
    assert (in_kernel(text, margin=True) <= 0).tolist() == expected
    assert in_kernel(f"2 * ({text})").tolist() == [2 * holds for holds in expected]


@given(st.floats(1e-6, 1e12), st.sampled_from([1, -1]))
def test_equality_is_within_a_billionth(size, sign):
    points = sign * size * np.array([[1, 1, 1], [1, 1 + 5e-10, 1 + 2e-9], [0, 0, 0]])
    assert (in_kernel("a == b", points, margin=True) <= 0).tolist() == [True, True, False]
    assert (in_kernel("a != b", points, margin=True) <= 0).tolist() == [False, False, True]


@given(SMOOTH.filter(lambda text: "a" in parse_names(text)), st.sampled_from(["<", "<=", ">", ">=", "==", "!="]))
def test_a_missing_value_meets_no_requirement(text, relation):
    points = POINTS.copy()
    points[0] = np.nan
    assert not (in_kernel(f"{text} {relation} b", points, margin=True) <= 0).any()


def parse_names(text):
    try:
        return parse(text, NAMES).names
    except InputError:
        return ()


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*"ab19.,()[]+-*/<=_'\\:@j\0 \n", "**", "abs", "lambda", "if", "not", "e9"]), max_size=10)
)
def test_any_text_is_parsed_or_refused(pieces):
    text = "".join(pieces)
    try:
        names = parse(text, NAMES).names
    except InputError as error:
        assert error.cause
    else:
        assert set(names) <= set(NAMES)
        assert in_kernel(text).shape == POINTS.shape[1:]


@pytest.mark.parametrize(
    "text", ["open('x', 'w')", "a.real", "a[0]", "(lambda: 1)()", "[a for a in b]", "(a := 1)", "f'{a}'", "abs(*a)"]
)
def test_code_is_refused(text):
    with pytest.raises(InputError):
        parse(text, NAMES)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("a <= 600 MPa", "no unit"),
        ("a <= 30°", "no unit"),
        ("2a <= b", "needs a \\*"),
        ("a >= 99 %", "0.99"),
        ("a % 2 == 0", "floor"),
        ("a == 'steel'", "choice"),
        ("a <= 1e-3 +", "An expression holds"),
    ],
)
def test_common_slips_get_their_own_advice(text, advice):
    with pytest.raises(InputError, match=advice):
        parse(text, NAMES)
