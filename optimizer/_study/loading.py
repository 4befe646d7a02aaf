"""From a study file, or a dict of the same shape, to a checked study."""

import dataclasses
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optimizer._base.errors import InputError, suggestion
from optimizer._input import caps
from optimizer._input.text import decode, quoted, read_bytes
from optimizer._input.toml import check_path, lists_with_decimal_commas, parse_toml
from optimizer._models.batch import with_data
from optimizer._models.contract import Model
from optimizer._models.data import read_data
from optimizer._models.loading import load_model
from optimizer._models.registry import BUILTIN_NAMES
from optimizer._study.document import study_text
from optimizer._study.fields import table_of, under
from optimizer._study.goal import GOAL_KEYS, read_goal
from optimizer._study.methods import SEARCH_KEYS, SWEEP_KEYS, read_search, read_seed, read_sweep
from optimizer._study.parameters import read_settings, read_tolerances
from optimizer._study.spec import Study

_SECTIONS = ("model", "parameters", "data", "goal", "search", "sweep", "tolerances", "cluster")
_HOMES = {"sweep": SWEEP_KEYS, "search": SEARCH_KEYS, "goal": GOAL_KEYS}
_DEEPEST_CLUSTER_VALUE = 8


def load_study(given: str | os.PathLike[str] | Mapping[str, Any], seed: int | None = None) -> Study:
    """Read and check a study. `seed` replaces the seeds of its [search] and [sweep]."""
    if isinstance(given, Mapping):
        study = _load(given, Path(), "", "study", "")
        reference = given["model"]
        text = study_text(study, os.fspath(reference) if isinstance(reference, str | os.PathLike) else study.name)
        study = dataclasses.replace(study, text=text)
    elif isinstance(given, str | os.PathLike):
        path = Path(os.path.expanduser(given))
        _check_named(path)
        text = decode(read_bytes(path, caps.STUDY_BYTES), str(path))
        study = _load(parse_toml(text, str(path)), path.parent, path.stem, str(path), text)
        _check_decimal_commas(study)
    else:
        raise InputError(f"{quoted(given)} is not a study. Give the path of a study file, or a dict.")
    if seed is None:
        return study
    with under("seed"):
        seed = read_seed(seed)
    search, sweep = dataclasses.replace(study.search, seed=seed), dataclasses.replace(study.sweep, seed=seed)
    return dataclasses.replace(study, search=search, sweep=sweep)


def _check_named(path: Path) -> None:
    """Catch what is often typed in a study file's place."""
    if os.path.exists(path):
        if path.suffix == ".py":
            cause = (
                f'this is Python, not a study. Write a TOML file with model = "{path.name}:function", and name that.'
            )
            raise InputError(cause, str(path))
    elif os.path.isfile(f"{path}.toml"):
        raise InputError(f"there is no such file. Did you mean {path}.toml?", str(path))
    elif (name := str(path).removesuffix(".toml")) in BUILTIN_NAMES:
        raise InputError(f"there is no such file. `mechopt new {name}` writes {name}.toml to start from.", str(path))


def _bound_study(document: Mapping[str, Any], model: Model, name: str, source: str, text: str) -> Study:
    """Check the sections that speak of a model, which is already bound to its data."""
    if len(model.parameters) > caps.PARAMETERS:
        raise InputError(f"the model has more parameters than the limit of {caps.PARAMETERS:,}.", key="model")
    with under("parameters"):
        settings = read_settings(document.get("parameters"), model)
    with under("tolerances"):
        tolerances = read_tolerances(document.get("tolerances"), model)
    with under("goal"):
        goal = read_goal(document.get("goal"), model, bool(tolerances))
    with under("search"):
        search = read_search(document.get("search"), goal)
    with under("sweep"):
        sweep = read_sweep(document.get("sweep"))
    with under("cluster"):
        cluster = _plain(table_of(document.get("cluster")))
    return Study(name, source, text, model, settings, goal, search, sweep, tolerances, cluster)


def _load(document: Mapping[str, Any], base: Path, name: str, source: str, text: str) -> Study:
    try:
        _check_sections(document)
        model = _model(document["model"], base, source)
        with under("data"):
            data = table_of(document.get("data"))
        model = with_data(model, read_data(model, data, base, source))
        return _bound_study(document, model, name or model.name, source, text)
    except InputError as error:
        raise error.at(source) from error.__cause__


def _check_sections(document: Mapping[str, Any]) -> None:
    for key in document:
        if key not in _SECTIONS:
            homes = " or ".join(f"[{section}]" for section in reversed(_HOMES) if key in _HOMES[section])
            advice = f"Move it under {homes}." if homes else suggestion(str(key)[:100], _SECTIONS)
            with under(key):
                raise InputError(f"a study has no such section. {advice}")
    if document.get("model") is None:
        raise InputError(
            'the study names no model. Start it with a line such as model = "planetary", above the first section.',
            key="model",
        )
    for name in ("parameters", "tolerances"):
        if isinstance(section := document.get(name), Mapping) and len(section) > caps.PARAMETERS:
            raise InputError(f"there are more parameters than the limit of {caps.PARAMETERS:,}.", key=name)


def _check_decimal_commas(study: Study) -> None:
    doubtful = lists_with_decimal_commas(study.text)
    for parameter in study.model.parameters:
        if parameter.kind == "real" and parameter.name in doubtful:
            raise InputError(doubtful[parameter.name], study.source, f"parameters.{parameter.name}")


def _model(reference: Any, base: Path, source: str) -> Model:
    try:
        if isinstance(reference, str | os.PathLike):
            check_path(os.fspath(reference))
            reference = os.fspath(reference).strip().replace("\\", os.sep)  # a study from Windows
        elif not callable(reference):
            raise InputError(f'{quoted(reference)} is not a model. Write "planetary", say, or "file.py:function".')
        return load_model(reference, base)
    except InputError as error:
        raise InputError(str(error), source, "model") from error.__cause__


def _plain(value: Any, depth: int = 0) -> Any:
    """Return a value in the types that both TOML and JSON have."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, list | tuple) and depth < _DEEPEST_CLUSTER_VALUE:
        return [_plain(entry, depth + 1) for entry in value]
    if isinstance(value, Mapping) and depth < _DEEPEST_CLUSTER_VALUE:
        plain = {}
        for key, entry in table_of(value).items():
            with under(key):
                plain[str(key)] = _plain(entry, depth + 1)
        return plain
    advice = f'Write it in quotes, as "{value}".' if hasattr(value, "strftime") else "Write text, a number or a list."
    raise InputError(f"{quoted(value)} is not allowed. {advice}")
