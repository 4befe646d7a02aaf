"""Reading the tables that a user gives to a model."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optimizer._base.errors import InputError, suggestion
from optimizer._input.reader import read_table
from optimizer._input.table import Table
from optimizer._input.text import quoted
from optimizer._input.toml import check_path
from optimizer._models.contract import Model


def read_data(model: Model, data: Mapping[Any, Any], base: Path, source: str = "") -> dict[str, Table]:
    """Read each table from a file, whose path starts at `base`, or from memory. `source` names who gave them."""
    specs = {spec.name: spec for spec in model.tables}
    tables = {}
    for name, given in data.items():
        key = f"data.{name}"
        if name not in specs:
            hint = suggestion(str(name), specs) if specs else "It takes no tables."
            raise InputError(f"{model.name} has no table {quoted(name)}. {hint}", source, key)
        if given is None:
            continue
        place = f"{source}: {key}" if source else key
        if not isinstance(given, str | os.PathLike):
            tables[name] = read_table(given, specs[name], place)
            continue
        try:
            tables[name] = read_table(data_path(given, base), specs[name])
        except InputError as error:
            raise InputError(str(error), source, key) from None
    return tables


def data_path(given: str | os.PathLike[str], base: Path) -> Path:
    text = os.fspath(given)
    if not text.strip():
        raise InputError("the path is empty. Name a file.")
    check_path(text)
    if re.match(r"\w\w+://", text):
        raise InputError(f"{quoted(text)} is an address. Download the file, and give its path.")
    path = base / os.path.expanduser(text)
    if "\\" in text and not os.path.exists(path):  # a study from Windows
        return base / text.replace("\\", "/")
    return path
