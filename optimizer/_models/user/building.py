"""A Model from a user's decorated function."""

import contextlib
import inspect
import os
import textwrap
import weakref
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from numba.core.dispatcher import Dispatcher

from optimizer._base.errors import InputError, suggestion
from optimizer._models.contract import Kernel, Model
from optimizer._models.quantities import Condition
from optimizer._models.user.copying import Copier
from optimizer._models.user.decorator import EXAMPLE, declaration_of
from optimizer._models.user.importing import Importer
from optimizer._models.user.interpreting import Interpreter
from optimizer._models.user.origins import shown
from optimizer._models.user.reach import Reach, code_digest
from optimizer._models.user.signature import FINITE_OUTPUTS, Interface, read_interface
from optimizer._models.user.translating import kernel_for

# Among a model's sources: the values that it reads from outside its functions. A table that it loads may change
# while its text does not, and results from before and after must not mix.
VALUES_FILE = "values-used.txt"


class Origin(NamedTuple):
    """What a model was made from."""

    function: Any  # a copy that needs none of the user's modules
    interface: Interface
    file: Path | None


ORIGINS: weakref.WeakKeyDictionary[Kernel, Origin] = weakref.WeakKeyDictionary()


def model_from_file(path: Path, name: str) -> Model:
    if not path.is_file():
        neighbours = [file.name for file in path.parent.glob("*.py")]
        hint = f" {suggestion(path.name, neighbours)}" if neighbours else ""
        raise InputError(f"there is no file {shown(path)}.{hint}")
    path = path.resolve()
    importer = Importer(path.parent)
    function = _chosen(importer.load(path), name, path)
    root = Path(os.path.commonpath([file.parent for file in importer.texts]))
    sources = {file.relative_to(root).as_posix(): text for file, text in sorted(importer.texts.items())}
    return _model(function, f"{path.relative_to(root).as_posix()}:{name}", sources, path)


def model_from_function(function: Any) -> Model:
    """Build a model from a function of this process, such as one in a notebook."""
    name = getattr(function, "__name__", repr(function))
    if declaration_of(function) is None:
        raise InputError(f"{name} is no model yet. Write {EXAMPLE} above it, with the names of its outputs.")
    return _model(function, name, {}, None)


def assembled(
    function: Any, interface: Interface, name: str, summary: str, sources: Mapping[str, str], file: Path | None = None
) -> Model:
    copy = Copier().copy(function)
    arguments = inspect.signature(copy).parameters
    by_name = [name for name, argument in arguments.items() if argument.kind is argument.KEYWORD_ONLY]
    interpreter = Interpreter(copy, interface, by_name)
    kernel = kernel_for(interpreter)
    ORIGINS[kernel] = Origin(copy, interface, file)
    conditions = (Condition(FINITE_OUTPUTS, "no output is NaN or infinite"),)
    return Model(
        name,
        summary,
        interface.parameters,
        interface.outputs,
        conditions,
        kernel,
        sources=sources,
        explain=interpreter.explain,
    )


def _chosen(module: ModuleType, name: str, path: Path) -> Any:
    models = [key for key, value in vars(module).items() if declaration_of(value)]
    if name in models:
        return vars(module)[name]
    if callable(vars(module).get(name)):
        cause = f"{name} is no model yet. Write {EXAMPLE} above it, after `from optimizer import model`."
    elif not models:
        cause = f"it holds no model. Write {EXAMPLE} above a function, after `from optimizer import model`."
    elif name:
        cause = f"it has no model {name!r}. {suggestion(name, models)}"
    else:
        cause = f'name the function too. Write "{path.name}:{models[0]}".'
    raise InputError(cause, shown(path))


def _model(function: Any, name: str, sources: dict[str, str], file: Path | None) -> Model:
    declaration = declaration_of(function)
    plain = function.py_func if isinstance(function, Dispatcher) else function
    if declaration is None or not inspect.isfunction(plain):
        raise InputError(f"{name} is no plain function. Write {EXAMPLE} directly above a `def`.")
    try:
        interface = read_interface(plain, declaration)
    except InputError as error:
        raise error.at(shown(inspect.unwrap(plain).__code__.co_filename), plain.__name__) from None
    reach = Reach(plain)
    sources = sources or {f"{name}.py": "\n\n".join(map(_text, reach.functions))}
    if reach.values:
        sources[VALUES_FILE] = "".join(f"{line}\n" for line in dict.fromkeys(reach.values))
    summary = (inspect.getdoc(plain) or f"Your own model {plain.__name__}.").splitlines()[0]
    return assembled(function, interface, name, summary, sources, file)


def _text(function: Any) -> str:
    """Return a function's source, with a digest of the code that runs: its file may have changed since, or be gone."""
    digest = f"# Code digest: {code_digest(function)}\n"
    with contextlib.suppress(OSError, SyntaxError):
        return digest + textwrap.dedent(inspect.getsource(function.__code__))
    return digest
