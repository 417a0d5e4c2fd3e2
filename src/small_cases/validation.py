"""Checks on the shape of outside data, with errors that name the key."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from small_cases.errors import InputError, brief, unknown_name
from small_cases.rationals import whole_number


def table_with(
    value: object, what: str, required: Iterable[str], optional: Iterable[str] | None = None
) -> Mapping[str, Any]:
    """The value as a table with the required keys. If `optional` is given, it has no others."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be a table of keys and values, not {brief(value)}")
    required = list(required)
    if optional is not None:
        known = [*required, *optional]
        for key in value:
            if key not in known:
                raise unknown_name(f"key in {what}:", str(key), known)
    for key in required:
        if key not in value:
            raise InputError(f"{what} lacks the key {key!r}")
    return value


def list_of(value: object, what: str, *, may_be_empty: bool = False) -> Sequence[Any]:
    if not isinstance(value, list | tuple | range | set | frozenset):
        raise InputError(f"{what} must be a list, not {brief(value)}")
    if not value and not may_be_empty:
        raise InputError(f"{what} must not be empty")
    return list(value)


def number_within(value: object, what: str, low: int, high: int) -> int:
    number = whole_number(value, what, low)
    if number > high:
        raise InputError(f"{what} is {brief(number)}, which is out of range ({low}..{high})")
    return number


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Say where it was found, in any InputError that is raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
