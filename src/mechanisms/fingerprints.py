"""A digest of a mechanism's source, so that work on other code is never mistaken for work on it."""

import hashlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from mechanisms.base import Mechanism, Rule
from mechanisms.failures import is_library
from mechanisms.programs import Program
from mechanisms.tables import TableRule
from mechanisms.user_modules import package_of, sources_of

_PLAIN = (int, float, str, bytes, Fraction, range, type(None))


def fingerprint(mechanism: Mechanism) -> str:
    digest = hashlib.sha256(mechanism.name.encode(errors="replace"))
    for leaf in mechanism.leaves:
        for part in _parts(leaf):
            digest.update(
                hashlib.sha256(part if isinstance(part, bytes) else ascii(part).encode()).digest()
            )
    return digest.hexdigest()


def _parts(leaf: Mechanism) -> Iterator[object]:
    yield leaf.name, leaf.assumptions
    if isinstance(leaf, TableRule):
        yield [each.shares for each in leaf.answers], list(leaf.entries)
    elif isinstance(leaf, Program):
        for word in leaf.function.words:
            yield Path(word).read_bytes() if Path(word[:255]).is_file() else word
    elif isinstance(leaf, Rule) and not leaf.built_in:
        package = package_of(leaf.function)
        yield from sorted(sources_of(package).items()) if package else _describe(leaf.function, {})


def _describe(value: Any, seen: dict[int, object]) -> Iterator[object]:
    """The code and data that a function can reach, short of installed libraries."""
    if isinstance(value, _PLAIN):
        yield value
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    yield type(value).__qualname__
    for part in _members(value):
        yield from _describe(part, seen)


def _members(value: Any) -> list[Any]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, FunctionType):
        cells = []
        for cell in value.__closure__ or ():
            with suppress(ValueError):  # The cell is still empty.
                cells.append(cell.cell_contents)
        if is_library(value.__code__.co_filename):
            return [value.__qualname__, cells]
        used = [
            value.__globals__[name]
            for name in _names_in(value.__code__)
            if name in value.__globals__
        ]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
    if isinstance(value, ModuleType | type):
        home = value if isinstance(value, ModuleType) else sys.modules.get(value.__module__)
        file = getattr(home, "__file__", None)
        if isinstance(value, type) and (
            value.__module__ == "__main__" or (file and not is_library(file))
        ):
            return [{key: each for key, each in vars(value).items() if not key.startswith("_abc")}]
        return [value.__name__, Path(file).read_bytes() if file and not is_library(file) else None]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if hasattr(value, "tolist"):
        return [value.tolist()]
    return [type(value), getattr(value, "__dict__", None), getattr(value, "__self__", None)]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
