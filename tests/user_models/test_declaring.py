from typing import Literal

import numpy as np
import pytest

import optimizer
from optimizer import InputError, model
from optimizer._models.loading import load_model
from tests.helpers import cli
from tests.user_models.helpers import FIRST_LINE, load, write


@model(outputs=["mass", "stress"], units={"width": "mm", "stress": "MPa"})
def beam(width: float, height, ribs: int, load: float = 1000):
    """A ribbed beam."""
    return width * height * (1 + 0.1 * ribs), 6 * load / (width * height**2)


def test_a_model_is_declared_by_its_signature_and_stays_callable():
    declared = load_model(beam)
    assert [(p.name, p.kind, p.default, p.unit) for p in declared.parameters] == [
        ("width", "real", None, "mm"),
        ("height", "real", None, ""),
        ("ribs", "whole", None, ""),
        ("load", "real", 1000.0, ""),
    ]
    assert [(output.name, output.unit) for output in declared.outputs] == [("mass", ""), ("stress", "MPa")]
    assert declared.summary == "A ribbed beam."
    assert beam(2, 5, 0) == (10, 120)


@pytest.mark.parametrize("count", [1, 7, 64, 65, 200])
def test_a_batch_of_any_length_equals_the_plain_function(count):
    rng = np.random.default_rng(count)
    given = {"width": rng.uniform(1, 9, count), "height": rng.uniform(1, 9, count), "ribs": rng.integers(0, 9, count)}
    result = optimizer.evaluate(beam, **given)
    mass, stress = beam(**given)
    assert result["mass"].tolist() == mass.tolist()
    assert result["stress"].tolist() == stress.tolist()


def test_choices_flags_and_keyword_arguments_reach_the_function_as_written():
    @model(outputs=["cost", "holes"])
    def plate(metal: Literal["steel", "brass"], bolts: "Literal[4, 6]" = 6, *, painted: bool = False, size: float):
        return (2.5 if metal == "brass" else 1) * size + (10 if painted else 0), bolts

    assert not load_model(plate).kernel.interpreted
    result = optimizer.evaluate(plate, metal=["steel", "brass"], painted=[True, False], size=2)
    assert result[["metal", "cost", "holes"]].values.tolist() == [["steel", 12, 6], ["brass", 5, 6]]
    with pytest.raises(InputError, match="bolts"):
        optimizer.evaluate(plate, metal="steel", bolts=5, size=1)


@pytest.mark.parametrize(
    ("outputs", "signature", "words"),
    [
        (["feasible"], "x", "feasible is taken"),
        (["y"], "point", "point is taken"),
        (["x"], "x", "are named x"),
        (["y", "y"], "x", "are named y"),
        (["peak stress"], "x", "cannot stand in an expression"),
        (["y"], "", "no parameters"),
        (["y"], "*x", "no fixed names"),
        (["y"], "x: str", "x cannot be a str"),
        (["y"], "x: 'Missing'", "annotation of x cannot be read"),
        (["y"], "x: \"Literal[1, 'a']\"", "all texts or all whole numbers"),
        (["y"], "x=None", "default of x is None"),
        (["y"], "x: int = 1.5", "must be a whole number"),
        (["y"], "x: \"Literal['a']\" = 'b'", "must be one of 'a'"),
    ],
)
def test_a_bad_declaration_names_file_and_cause(tmp_path, outputs, signature, words):
    with pytest.raises(InputError, match=words) as caught:
        load(tmp_path, f"@model(outputs={outputs})\ndef part({signature}): return 1.0")
    assert caught.value.file.endswith("part.py")


@pytest.mark.parametrize(
    ("body", "reference", "words"),
    [
        ("", "prat.py:part", "Did you mean part.py"),
        ("@model(outputs=['y'])\ndef part(x): return x", "part.py:prat", "Did you mean part?"),
        ("@model(outputs=['y'])\ndef part(x): return x", "part.py", '"part.py:part"'),
        ("def part(x): return x", "part.py:part", "part is no model yet"),
        ("@model\ndef part(x): return x", "part.py:part", f"line {FIRST_LINE}: @model needs the names"),
        ("def part(x) return x", "part.py:part", f"line {FIRST_LINE}: SyntaxError"),
        ("import not_installed", "part.py:part", f"line {FIRST_LINE}: ModuleNotFoundError"),
        ("raise SystemExit(1)", "part.py:part", f"line {FIRST_LINE}: SystemExit"),
    ],
)
def test_a_file_that_gives_no_model_exits_2(tmp_path, body, reference, words):
    write(tmp_path, body)
    outcome = cli("eval", reference, "x=1", cwd=tmp_path)
    assert outcome.status == 2
    assert words in outcome.stderr


def test_a_name_that_python_respells_can_be_typed_as_in_the_source(tmp_path):
    micro = "\N{MICRO SIGN}"
    path = write(
        tmp_path, f"@model(outputs=['grip'], units={{'{micro}': '%'}})\ndef part({micro}=1.0):\n    return 2 * {micro}"
    )
    assert optimizer.evaluate(f"{path}:part", **{micro: 3}).grip[0] == 6
    assert cli("eval", f"{path}:part", f"{micro}=4", "--json").json["designs"][0]["grip"] == 8
    study = {"model": f"{path}:part", "parameters": {micro: 5}, "tolerances": {micro: 0.5}}
    spread = optimizer.tolerance(study, samples=1024).iloc[0]
    assert spread.nominal == 10 and 10.9 < spread["max"] <= 11
