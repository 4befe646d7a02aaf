"""Importing a user's file and its helpers from their present text.

Python's table of modules, its .pyc files and Numba's `cache=True` can each serve code that has since been edited, or
another folder's file of the same name. None of them is used, and the process's own modules stay as they were.
"""

import ast
import builtins
import contextlib
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from numba.core.dispatcher import Dispatcher

from optimizer._models.user.origins import is_users_file, is_users_module, raised
from optimizer._models.user.printing import running_users_code


class Importer:
    """The modules of one model's folder. While it is active, Python asks it first for every import."""

    def __init__(self, folder: Path) -> None:
        self.texts: dict[Path, str] = {}
        self._folder = folder
        self._modules: dict[str, ModuleType] = {}
        self._active = False
        self._late_imports: set[str] = set()
        self._neighbours = {path.stem for path in folder.iterdir() if path.suffix in (".py", "")}
        self._builtins = {**vars(builtins), "__import__": self._import}

    def load(self, path: Path) -> ModuleType:
        try:
            with running_users_code(), self._activated():
                # A model in random.py must not take the place of Python's own.
                taken = path.stem in sys.modules or path.stem in sys.stdlib_module_names or "." in path.stem
                name = "mechopt_model_file" if taken else path.stem
                loader = _FreshLoader(name, str(path), self)
                spec: Any = importlib.util.spec_from_file_location(name, path, loader=loader)
                module = sys.modules[name] = importlib.util.module_from_spec(spec)
                loader.exec_module(module)
                self._read_late_imports()
                return module
        except (Exception, SystemExit) as error:
            raise raised(error, str(path), "while the model's file was imported.") from error

    def find_spec(self, name: str, path: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        spec = None if name in sys.builtin_module_names else PathFinder.find_spec(name, path)
        if spec is None or not (spec.origin and spec.origin.endswith(".py") and is_users_file(spec.origin)):
            return None
        spec.loader = _FreshLoader(name, spec.origin, self)
        return spec

    def read(self, module: ModuleType, path: str) -> CodeType:
        text = self.texts[Path(path).resolve()] = importlib.util.decode_source(Path(path).read_bytes())
        tree = ast.parse(text, path)
        self._late_imports |= {name for name in _imported(tree) if name.partition(".")[0] in self._neighbours}
        vars(module)["__builtins__"] = self._builtins
        return compile(tree, path, "exec", dont_inherit=True)

    def _read_late_imports(self) -> None:
        """Import the neighbours that only a function's body names, so that their text is kept too."""
        tried: set[str] = set()
        while waiting := sorted(self._late_imports - tried):
            tried.update(waiting)
            for name in waiting:
                with contextlib.suppress(Exception):  # it is reported if the model ever gets there
                    importlib.import_module(name)

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        if self._active or not (level or name.partition(".")[0] in self._modules):
            return builtins.__import__(name, globals, locals, fromlist, level)
        if not level and name in self._modules and all(hasattr(self._modules[name], part) for part in fromlist or ()):
            return self._modules[name if fromlist else name.partition(".")[0]]
        with running_users_code(), self._activated():
            return builtins.__import__(name, globals, locals, fromlist, level)

    @contextlib.contextmanager
    def _activated(self) -> Iterator[None]:
        hidden = {name: module for name, module in list(sys.modules.items()) if self._is_namesake(name, module)}
        for name in hidden:
            del sys.modules[name]
        before, enable_caching = set(sys.modules), Dispatcher.enable_caching
        search_path = sys.path
        sys.modules.update(self._modules)
        # New lists: another thread may be going through the old ones.
        sys.path, sys.meta_path = [str(self._folder), *search_path], [self, *sys.meta_path]
        importlib.invalidate_caches()
        Dispatcher.enable_caching = lambda kernel: (
            None if is_users_file(kernel.py_func.__code__.co_filename) else enable_caching(kernel)
        )
        self._active = True
        try:
            yield
        finally:
            self._active = False
            Dispatcher.enable_caching = enable_caching
            # A library that was imported meanwhile may have added a finder of its own.
            sys.path, sys.meta_path = search_path, [finder for finder in sys.meta_path if finder is not self]
            added = [name for name in set(sys.modules) - before if self._is_ours(sys.modules[name])]
            self._modules.update({name: sys.modules.pop(name) for name in added})
            sys.modules.update(hidden)

    def _is_namesake(self, name: str, module: ModuleType) -> bool:
        top = name.partition(".")[0]
        return top in self._neighbours and top != "__main__" and is_users_module(module)

    def _is_ours(self, module: ModuleType) -> bool:
        if not is_users_module(module):
            return False
        return isinstance(module.__loader__, _FreshLoader) or module.__name__.partition(".")[0] in self._neighbours


class _FreshLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, importer: Importer) -> None:
        super().__init__(name, path)
        self._importer = importer

    def exec_module(self, module: ModuleType) -> None:
        exec(self._importer.read(module, self.path), vars(module))


def _imported(tree: ast.AST) -> Iterator[str]:
    """Yield the modules that the file's functions import when they are called."""
    for function in ast.walk(tree):
        for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
