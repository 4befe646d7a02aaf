"""The model that a study or a command names: a built-in one, a function in a file, or the function itself."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from optimizer._base.errors import InputError
from optimizer._models.contract import Model
from optimizer._models.registry import builtin_model


def load_model(reference: str | Callable[..., Any], base: Path = Path()) -> Model:
    """Return the model, not yet bound to data. A file's path starts at `base`."""
    if isinstance(reference, str) and ":" not in reference and not reference.endswith(".py"):
        return builtin_model(reference)

    from optimizer._models.user.building import model_from_file, model_from_function

    if callable(reference):
        return model_from_function(reference)
    if not isinstance(reference, str):
        raise InputError(f'{reference!r} is no model. Write a name such as "planetary", or "file.py:function".')
    file, _, function = (reference, "", "") if reference.endswith(".py") else reference.rpartition(":")
    return model_from_file(base / Path(file).expanduser(), function.strip())
