"""A user's model as bytes, for a worker that may have none of the client's files."""

import atexit
import contextlib
import dis
import io
import marshal
import pickle
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from optimizer._base.errors import InputError
from optimizer._models.contract import Model
from optimizer._models.user.building import ORIGINS, assembled, model_from_file
from optimizer._models.user.origins import is_users_module, shown
from optimizer._models.user.reach import Reach, code_objects


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle would drop the file's name, which messages need
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def packed(model: Model) -> bytes:
    """Pickle the function with all that it reaches, such as a table that its file loaded; or else its files' text."""
    origin = ORIGINS[model.kernel]
    if origin.file is None or not _imports_own_files(origin.function, model):
        try:
            with _users_modules_by_value():
                parts = (origin.function, origin.interface, model.name, model.summary, model.sources)
                _Pickler(content := io.BytesIO()).dump((assembled, parts))
                return content.getvalue()
        except Exception as error:  # an open file, a lock, a C library
            if origin.file is None:
                raise InputError(
                    f"{model.name} uses something that cannot be sent to a worker ({error}). "
                    'Put it in a file, and name it as "file.py:function".',
                    key="model",
                ) from error
    return pickle.dumps((_from_text, (str(origin.file), model.name, model.sources)))


def unpacked(content: bytes) -> Model:
    build, parts = pickle.loads(content)
    return build(*parts)


def _imports_own_files(function: Any, model: Model) -> bool:
    """Say whether it imports one of the user's files only when it is called."""
    own = {part for path in model.sources for part in Path(path).with_suffix("").parts}
    codes = (code for reached in Reach(function).functions for code in code_objects(reached.__code__))
    imported = (step.argval for code in codes for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME")
    return any(not name or name.partition(".")[0] in own for name in imported)


@contextlib.contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """Have the user's classes sent whole, and not as names that a worker would have to import."""
    registered = cloudpickle.list_registry_pickle_by_value()
    with contextlib.ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            own = is_users_module(module) and vars(module).get("__file__") and module.__name__ == name
            if own and name not in registered:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield


def _from_text(file: str, name: str, sources: dict[str, str]) -> Model:
    relative, _, function = name.rpartition(":")
    with contextlib.suppress(InputError):
        if (model := model_from_file(Path(file), function)).sources == sources:
            return model
    folder = Path(tempfile.mkdtemp(prefix="mechopt-model-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for path, text in sources.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text, encoding="utf-8")
    advice = "Give the workers the files that it reads, at the same paths."
    try:
        model = model_from_file(folder / relative, function)
    except InputError as error:
        raise InputError(f"a worker cannot load this model: {error.cause} {advice}", shown(file), error.key) from error
    if model.sources != sources:
        raise InputError(f"on a worker this model reads other values than it does here. {advice}", shown(file))
    return model
