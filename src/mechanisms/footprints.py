"""All of the user's code and data that a mechanism can reach, short of installed libraries."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from mechanisms.base import Mechanism, Rule
from mechanisms.failures import is_library
from mechanisms.functions import MARKS
from mechanisms.programs import Program
from mechanisms.sources import SourceFiles, nested
from mechanisms.user_modules import folder_of, package_of, sources_of, without_package

_PLAIN = (bool, int, float, complex, bytes, Fraction, range, type(None))
# What Python keeps in a class for its own use.
_BOOKKEEPING = ("_abc", "__dataclass_", "__slotnames__", "__module__", "__firstlineno__")


class Footprint:
    def __init__(self, mechanism: Mechanism) -> None:
        self.files = SourceFiles()
        # The ordinary modules that hold what was reached, and the private packages.
        self.modules: set[ModuleType] = set()
        self.packages: set[str] = set()
        functions = [
            leaf.function
            for leaf in mechanism.leaves
            if isinstance(leaf, Rule) and not leaf.built_in and not isinstance(leaf, Program)
        ]
        # Plain values, which are the same in every process that has the same code and data.
        self.description = list(self._describe(functions))

    def _describe(self, start: object) -> Iterator[object]:
        waiting = [start]
        # Each object is kept, so that no other can take its id.
        seen: dict[int, tuple[int, object]] = {}
        while waiting:
            value = waiting.pop()
            if type(value) is str:
                yield without_package(value)
            elif type(value) in _PLAIN:
                yield hex(value) if type(value) is int else value
            elif id(value) in seen and type(value) is not tuple:
                yield "again", seen[id(value)][0]
            else:
                if type(value) is not tuple:  # Which equal tuples are shared is up to Python.
                    seen[id(value)] = len(seen), value
                members = self._members(value)
                yield type(value).__qualname__, len(members)
                waiting += reversed(members)

    def _members(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if isinstance(value, set | frozenset):
            return sorted(value, key=_steady_repr)
        if isinstance(value, CodeType):
            return [value.co_code, value.co_names, value.co_consts]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, Mechanism):
            return [value.name, [getattr(leaf, "function", None) for leaf in value.leaves]]
        return self._object(value)

    def _function(self, function: FunctionType) -> list[Any]:
        code, cells = function.__code__, []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # The cell is still empty.
                cells.append(cell.cell_contents)
        if is_library(code.co_filename):
            return [function.__qualname__, cells]
        self._note_home(function)
        # The source of a private package is known, and unlike bytecode it outlasts a Python.
        is_private = package_of(function) is not None
        if not is_private:
            self.files.add_imports_of(code, Path(code.co_filename).parent)
        names = sorted({name for part in nested(code) for name in part.co_names})
        used = _named(function.__globals__, names)
        for _, each in used:  # Grows as it goes, to follow `module.module.name`.
            if isinstance(each, ModuleType) and _is_users(each):
                used += [entry for entry in _named(vars(each), names) if _is_new(entry, used)]
        return [
            (function.__qualname__, code.co_firstlineno) if is_private else code,
            function.__defaults__,
            function.__kwdefaults__,
            cells,
            used,
            [entry for entry in vars(function).items() if entry[0] != MARKS],
        ]

    def _class(self, kind: type) -> list[Any]:
        if not _is_users(sys.modules.get(kind.__module__)):
            return [kind.__qualname__]
        self._note_home(kind)
        own = [entry for entry in vars(kind).items() if not entry[0].startswith(_BOOKKEEPING)]
        return [kind.__bases__, own]

    def _module(self, module: ModuleType) -> list[Any]:
        if package_of(module) is not None:
            return [module.__name__.partition(".")[2]]
        if _is_users(module):
            self.modules.add(module)
            # The folder that its top-level package lies in.
            path = Path(getattr(module, "__file__", None) or "__main__.py").absolute()
            depth = module.__name__.count(".") + (path.stem == "__init__")
            self.files.add_module(module.__name__, path.parents[min(depth, len(path.parents) - 1)])
        return [module.__name__]

    def _object(self, value: Any) -> list[Any]:
        own = getattr(value, "__dict__", {})
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if "__wrapped__" in own and not _is_users(sys.modules.get(type(value).__module__)):
            return [own["__wrapped__"]]  # The rest is a library's cache or compiled code.
        if type(value) is dict or type(value).__name__ == "mappingproxy":
            return list(value.items())
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:  # A lock, a file or the like.
            return [type(value), own]
        if isinstance(recipe, str):
            return [recipe]
        return [type(value), *recipe[:3], *(list(each or ()) for each in recipe[3:5])]

    def _note_home(self, value: Any) -> None:
        if (package := package_of(value)) is None:
            if _is_users(home := sys.modules.get(value.__module__)) and home is not None:
                self.modules.add(home)
        elif package not in self.packages:
            self.packages.add(package)
            loaded = sources_of(package)
            self.files.contents |= loaded
            for name, source in loaded.items():
                self.files.add_file(name, source, folder_of(package))


def _named(namespace: Mapping[str, Any], names: list[str]) -> list[tuple[str, Any]]:
    # Python's own entries, such as __name__ and __file__, differ from run to run.
    return [(name, namespace[name]) for name in names if name in namespace and name[-2:] != "__"]


def _steady_repr(value: object) -> str:
    """The order within a set differs from run to run."""
    if isinstance(value, frozenset):
        return repr(sorted(map(_steady_repr, value)))
    return repr(tuple(map(_steady_repr, value)) if isinstance(value, tuple) else value)


def _is_new(entry: tuple[str, Any], entries: list[tuple[str, Any]]) -> bool:
    return not any(name == entry[0] and value is entry[1] for name, value in entries)


def _is_users(module: ModuleType | None) -> bool:
    if module is None:
        return False
    places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
    return module.__name__ == "__main__" or any(each and not is_library(each) for each in places)
