"""Imports a user's file and its neighbours without letting their names clash with anything.

The folder becomes a private package. Its modules get an `__import__` that looks beside them
first, as a script's would. So `import mechanisms` finds the user's mechanisms.py there, even
inside a function, and still finds ours everywhere else.
"""

import builtins
import importlib
import importlib.util
import re
import secrets
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_PREFIX = "_verifier_user_"
# For each private package: the source of each module that it has loaded, by its relative path.
_sources: dict[str, dict[str, bytes]] = {}


def import_file(path: Path) -> ModuleType:
    """Run a source file as a module. Each call reads it and its neighbours afresh."""
    path = path.resolve()
    package = _new_package(path.parent)
    name = f"{package}.{path.stem.replace('.', '_')}"
    loader = _Loader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    return module


def import_from_folder(folder: Path, name: str) -> ModuleType:
    """Import a module, by its dotted name, from a folder."""
    return importlib.import_module(f"{_new_package(folder)}.{name}")


def has_module(folder: Path, name: str) -> bool:
    """Whether a script in the folder would find the top-level module `name` there."""
    if name == "verifier" or name in sys.builtin_module_names:
        return False
    if (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file():
        return True
    if not (folder / name).is_dir():
        return False
    # A bare folder yields to any real module of its name, but not to our own packages.
    if name in ("mechanisms", "properties", "small_cases"):
        return True
    spec = PathFinder.find_spec(name)
    return spec is None or spec.origin is None


def package_of(value: object) -> str | None:
    """The private package that a module, class or function was loaded into, if any."""
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    package = str(home).partition(".")[0]
    return package if package in _sources else None


def without_package(text: str) -> str:
    """Drops a private package's name, which is new on each load, from text such as `__name__`."""
    return re.sub(rf"{_PREFIX}\w+\.?", "", text)


def folder_of(package: str) -> Path:
    return Path(sys.modules[package].__path__[0])


def sources_of(package: str) -> dict[str, bytes]:
    """The files as they were when loaded, whatever has become of them since."""
    return dict(_sources[package])


def adopt_package(package: str, folder: Path) -> None:
    """Make another process's private package importable in this one, from a copy of its files."""
    _builtins_for.cache_clear()
    _new_package(folder, package)


def _new_package(folder: Path, name: str | None = None) -> str:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
    if str(folder) not in sys.path:
        # Last, so it hides nothing. This serves importlib.import_module and compiled neighbours.
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    spec = ModuleSpec(name or _PREFIX + secrets.token_hex(8), None, is_package=True)
    _sources[spec.name] = {}
    spec.submodule_search_locations = [str(folder)]
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    return spec.name


@cache
def _builtins_for(package: str) -> dict[str, Any]:
    folder = folder_of(package)
    is_neighbour = cache(lambda name: has_module(folder, name))

    def import_beside(
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        top = name.partition(".")[0]
        if level or not is_neighbour(top):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[f"{package}.{top}"]

    return {**vars(builtins), "__import__": import_beside}


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        # Cached bytecode misses an edit made within the same second, and would certify old code.
        source, (package, *names) = self.get_data(self.path), fullname.split(".")
        ending = (
            "/__init__.py"
            if Path(self.path).name == "__init__.py" and names[-1] != "__init__"
            else ".py"
        )
        _sources[package]["/".join(names) + ending] = source
        return compile(source, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = _builtins_for(module.__name__.partition(".")[0])
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(fullname, path) if fullname.startswith(_PREFIX) else None
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(fullname, spec.loader.path)
        return spec
