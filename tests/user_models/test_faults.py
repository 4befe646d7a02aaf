"""Compiled or not, a model gives what Python gives, or is infeasible, or is refused with its line."""

import math
import os
import sys

import numpy as np
import pytest
from numba import njit
from numba.core.runtime import _nrt_python, rtsys

from optimizer import InputError, model
from optimizer._models.loading import load_model
from tests.helpers import cli, strict_json
from tests.user_models.helpers import FIRST_LINE, evaluated, load, write

# A line that Numba cannot compile, or one that it can.
MODES = pytest.mark.parametrize("first", ["pass", "object()"], ids=["compiled", "python"])


@MODES
def test_a_missing_number_makes_only_that_design_infeasible(tmp_path, first):
    part = load(
        tmp_path,
        f"""
        @model(outputs=["y", "spare"])
        def part(case: int, x):
            {first}
            if case == 0: return 1 / x, 0.0
            if case == 1: return math.sqrt(x - 1), 0.0
            if case == 2: return (x - 1) ** 0.5, 0.0
            if case == 3: return math.exp(1000 - 500 * x), 0.0
            if case == 4: return float(7 // int(x)), 0.0
            if case == 5: return float(math.ceil(np.log(x))), 0.0
            return x, math.nan if x == 0 else 0.0
        """,
    )
    assert part.kernel.interpreted == (first != "pass")
    result = evaluated(part, case=np.repeat(range(7), 2), x=[0, 2] * 7)
    assert result["feasible"] == [False, True] * 7
    assert result["y"][1::2] == [0.5, 1, 1, 1, 3, 1, 2]


@MODES
def test_a_later_max_or_if_cannot_hide_a_missing_number_but_the_user_can_handle_it(tmp_path, first):
    part = load(
        tmp_path,
        f"""
        @njit
        def root(x): return math.sqrt(x - 1)
        @model(outputs=["y"])
        def part(case: int, x):
            {first}
            if case == 0: return 5.0 if root(x) > 9 else 1.0
            if case == 1: return max(1.0, x / x)
            if case == 2: return 7.0 if np.isnan(np.sqrt(x - 1) / 2) else 1.0
            try:
                y = math.sqrt(x - 1) if case == 3 else root(x)
            except Exception:
                y = 7.0
            return y
        """,
    )
    assert part.kernel.interpreted == (first != "pass")
    result = evaluated(part, case=np.repeat(range(5), 2), x=[0, 2] * 5)
    np.testing.assert_array_equal(result["y"], [math.nan, 1, math.nan, 1, 7, 1, 7, 1, 7, 1])


def test_a_design_that_stops_early_frees_its_arrays():
    def lengths(x, sizes):
        scaled = sizes * 2
        return scaled * math.sqrt(x)

    @model(outputs=["y"])
    def chain(x):
        sizes = np.ones(3)
        return lengths(x, sizes).sum() + sizes[0]

    compiled = load_model(chain)
    _nrt_python.memsys_enable_stats()
    try:
        before = rtsys.get_allocation_stats()
        result = evaluated(compiled, x=[-1, 4] * 50)
        after = rtsys.get_allocation_stats()
    finally:
        _nrt_python.memsys_disable_stats()
    np.testing.assert_array_equal(result["y"], [math.nan, 13] * 50)
    assert after.alloc - before.alloc == after.free - before.free >= 200


def test_whole_numbers_neither_wrap_round_nor_lose_a_negative_power():
    @model(outputs=["stiffness", "share", "power"])
    def shaft(d: int):
        return 210_000_000_000 * d * d * d, d**-2, d**9

    assert not load_model(shaft).kernel.interpreted
    result = evaluated(shaft, d=[2, 1000])
    assert [result["stiffness"], result["share"], result["power"]] == [[1.68e12, 2.1e20], [0.25, 1e-6], [512, 1e27]]


@MODES
def test_an_index_out_of_range_in_a_helper_is_refused_with_its_line(tmp_path, first):
    part = load(
        tmp_path,
        f"""
        SIZES = np.array([1.0, 2.0])
        @njit
        def size(row): return SIZES[row]
        @model(outputs=["y"])
        def part(row: int):
            {first}
            return size(row)
        """,
    )
    assert evaluated(part, row=[1, -2])["y"] == [2, 1]
    with pytest.raises(InputError, match=rf"part.py: line {FIRST_LINE + 2}: IndexError: .* row = 2"):
        evaluated(part, row=[0, 2])


@MODES
def test_a_raise_exits_2_with_file_line_and_design(tmp_path, first):
    write(
        tmp_path,
        f"""
        @model(outputs=["y"])
        def part(x):
            {first}
            if x > 1: raise ValueError("too long")
            return x
        """,
    )
    assert cli("eval", "part.py:part", "x=1", "--json", cwd=tmp_path).json["designs"][0]["y"] == 1
    outcome = cli("eval", "part.py:part", "x=2", cwd=tmp_path)
    assert outcome.status == 2
    assert f"part.py: line {FIRST_LINE + 3}: ValueError: too long, for x = 2.0" in outcome.stderr


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ("x", "returns 1 value, but declares 2 outputs"),
        ("x, x, x", "returns 3 values"),
        ("[x, x, x]", "returns 3 values"),
        ("None", "returns None, which is no number"),
        ("x, '1'", "returns '1', which is no number"),
    ],
)
def test_a_wrong_result_is_refused(tmp_path, returned, words):
    with pytest.raises(InputError, match=words):
        evaluated(load(tmp_path, f"@model(outputs=['a', 'b'])\ndef part(x): return {returned}"), x=[1])


@pytest.mark.parametrize("returned", ["(x, 2) if x else (0, 2.0)", "[x, 2.0]", "{'b': 2, 'a': x}"])
def test_other_shapes_of_result(tmp_path, returned):
    result = evaluated(load(tmp_path, f"@model(outputs=['a', 'b'])\ndef part(x): return {returned}"), x=[1.5])
    assert (result["a"], result["b"]) == ([1.5], [2])


def test_the_warning_names_the_line_that_does_not_compile(tmp_path, capsys):
    write(tmp_path, "import fractions\ndef third(x):\n    return x * fractions.Fraction(1, 3)", "tools.py")
    part = load(tmp_path, "from tools import third\n@model(outputs='y')\ndef part(x): return third(x)")
    assert f"tools.py: line {FIRST_LINE + 2}: Numba cannot compile" in capsys.readouterr().err
    assert evaluated(part, x=[6])["y"] == [2]


@pytest.mark.parametrize("says", ["print('x is', x)", "os.write(1, b'x is')"])
def test_what_a_model_prints_goes_to_standard_error(tmp_path, capfd, says):
    part = load(tmp_path, f"import os\nprint('loading')\n@model(outputs='y')\ndef part(x):\n    {says}\n    return x")
    assert evaluated(part, x=[3])["y"] == [3]
    os.write(1, b"{}")
    sys.stdout.flush()
    printed = capfd.readouterr()
    assert strict_json(printed.out) == {}
    assert "loading" in printed.err
    assert "x is" in printed.err


def test_plain_jitted_and_recursive_helpers_compile_together():
    @njit(fastmath=True)
    def factorial(n):
        return 1 if n < 2 else n * factorial(n - 1)

    def term(x, n=3):
        return x**n / factorial(n)

    @model(outputs=["y"])
    def series(x):
        return np.array([term(x, n) for n in range(15)]).sum() + term(0.0)

    assert not load_model(series).kernel.interpreted
    assert evaluated(series, x=[0.5])["y"] == [pytest.approx(math.exp(0.5), rel=1e-14)]
