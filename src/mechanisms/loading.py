"""From whatever a user names (a built-in, a file, a module or a callable) to a mechanism."""

import importlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

from mechanisms.adapters import from_pref_voting, is_pref_voting_method, pref_voting_method
from mechanisms.base import Mechanism
from mechanisms.catalogue import built_in, is_built_in
from mechanisms.failures import failure
from mechanisms.functions import from_function
from mechanisms.user_modules import has_module, import_file, import_from_folder
from small_cases.errors import InputError, brief, unknown_name

MechanismLike: TypeAlias = str | Path | Mechanism | Callable[..., object]


def load(source: MechanismLike) -> Mechanism:
    """The mechanism for a built-in name, "file.py:function", "module:function" or a callable."""
    if isinstance(source, Mechanism):
        return source
    if callable(source):
        return _from_callable(source, None)
    if not isinstance(source, str):
        raise InputError(f"a mechanism is a name or a function, not {brief(source)}")
    if source.endswith(".py"):
        raise InputError(f"name the function too, as in {source}:my_rule")
    if is_built_in(source) or ":" not in source:
        return built_in(source)
    place, _, attribute = source.rpartition(":")
    if place == "pref_voting":
        return from_pref_voting(pref_voting_method(attribute), source)
    found: object = _import(place)
    for part in attribute.split("."):
        if not hasattr(found, part):
            names = [name for name in dir(found) if _is_candidate(found, name)]
            raise unknown_name(f"function in {place}:", part, names)
        found = getattr(found, part)
    if isinstance(found, Mechanism):
        name = source if found.name == "<lambda>" else found.name
        return replace(found, name=name, origin=source)
    if not callable(found):
        raise InputError(f"{source} is {brief(found)}, not a function")
    return _from_callable(found, source)


def _from_callable(function: Callable[..., object], name: str | None) -> Mechanism:
    return (from_pref_voting if is_pref_voting_method(function) else from_function)(function, name)


def _is_candidate(holder: object, name: str) -> bool:
    value = getattr(holder, name, None)
    return not name.startswith("_") and (callable(value) or isinstance(value, Mechanism))


def _import(place: str) -> ModuleType:
    is_file = place.endswith(".py") or "/" in place or "\\" in place
    if is_file and not Path(place).expanduser().is_file():
        raise InputError(f"there is no file {place}")
    if not is_file and not all(part.isidentifier() for part in place.split(".")):
        raise InputError(f"{place!r} is neither a .py file nor the name of a module")
    try:
        if is_file:
            return import_file(Path(place).expanduser())
        if has_module(Path.cwd(), place.partition(".")[0]):
            return import_from_folder(Path.cwd(), place)
        return importlib.import_module(place)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        if isinstance(error, ModuleNotFoundError) and f"{place}.".startswith(f"{error.name}."):
            raise InputError(
                f"there is no module {place}. For a file, end its name in .py"
            ) from None
        raise failure(f"loading {place}", error, None) from error
