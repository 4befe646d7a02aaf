"""Which code is the user's own, and where in it something went wrong."""

import functools
import os
import site
import sysconfig
import traceback
from pathlib import Path
from types import ModuleType

import kernels
import optimizer
from optimizer._base.errors import InputError

_PATHS = sysconfig.get_paths()
_INSTALLED = [_PATHS["stdlib"], _PATHS["platstdlib"], *site.getsitepackages(), site.getusersitepackages()]
_LIBRARIES = [Path(folder).resolve() for folder in (*_INSTALLED, *kernels.__path__, *optimizer.__path__)]


@functools.cache
def is_users_file(file: str) -> bool:
    """Say whether this file, or a notebook's cell, lies outside Python and its installed packages."""
    if file.startswith("<frozen"):
        return False
    if file.startswith("<"):
        return True
    path = Path(file).resolve()
    return "site-packages" not in path.parts and not any(path.is_relative_to(folder) for folder in _LIBRARIES)


def is_users_module(module: object) -> bool:
    if not isinstance(module, ModuleType):
        return False
    if file := vars(module).get("__file__"):
        return file.endswith(".py") and is_users_file(file)
    if folders := vars(module).get("__path__"):  # a package with no __init__.py
        return all(is_users_file(folder) for folder in folders)
    return module.__name__ == "__main__" or vars(module).get("__spec__") is None


def shown(file: str | Path) -> str:
    """Return a path as the user would type it."""
    path, here = Path(os.path.abspath(file)), Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) and here != here.parent else path)


def raised(error: BaseException, file: str, occasion: str) -> InputError:
    """Word what the user's code raised, with the last line of theirs that it passed through."""
    if isinstance(error, SyntaxError) and error.filename:
        return InputError(f"{type(error).__name__}: {error.msg}.", shown(error.filename), f"line {error.lineno or 1}")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if is_users_file(frame.filename)]
    place = (shown(frames[-1].filename), f"line {frames[-1].lineno}") if frames else (shown(file), "")
    if isinstance(error, InputError):
        return error.at(*place)
    cause = ": ".join(filter(None, [type(error).__name__, " ".join(str(error).split()).rstrip(".")]))
    return InputError(f"{cause}, {occasion}", *place)
