"""Exact numbers: the one place where outside values become fractions and integers."""

import math
import numbers
import operator
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias, cast

from small_cases.errors import InputError, brief

Rational: TypeAlias = Fraction | int
# The only float that ever stands here is infinity, which compares exactly with every fraction.
Extended: TypeAlias = Fraction | float
INFINITY = math.inf

_RATIONAL_TEXT = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?)", re.ASCII)


def as_integer(value: object) -> int | None:
    """The value as an int, if it is an integer of any library. A bool is not one."""
    if isinstance(value, bool):
        return None
    try:
        return operator.index(cast(SupportsIndex, value))
    except TypeError:
        return None


def as_fraction(value: object) -> Fraction | None:
    """The value as a Fraction, if it is an exact rational of any library."""
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    return None


def exact_float(value: object) -> Fraction | None:
    """The exact value of a finite float of any library, or None for anything else."""
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        return Fraction(float(value)) if math.isfinite(value) else None
    return None


def rational(value: object, what: str) -> Fraction:
    """An exact number, or text such as "3/2" or "0.1". `what` names it in an error.

    >>> rational("0.1", "epsilon")
    Fraction(1, 10)
    """
    if isinstance(value, str | Decimal):
        text = re.sub(r"\s*/\s*", "/", str(value).strip())
        if _RATIONAL_TEXT.fullmatch(text):
            try:
                return Fraction(text)
            except (ZeroDivisionError, ValueError):
                pass
    elif (exact := as_fraction(value)) is not None:
        return exact
    elif isinstance(value, float):
        raise InputError(f'{what} is the float {value!r}. Give a Fraction, or text such as "1/10"')
    raise InputError(f"{what} must be a rational number such as 3/2 or 0.1, not {brief(value)}")


def whole_number(value: object, what: str, least: int = 0) -> int:
    """An integer that is at least `least`. `what` names it in an error."""
    number = as_integer(value)
    if number is None or number < least:
        raise InputError(f"{what} must be a whole number, at least {least}, not {brief(value)}")
    return number


def to_sympy(value: Extended | int) -> Any:
    """The public form of a number. SymPy is slow to import, so only this loads it."""
    import sympy

    return sympy.oo if value == INFINITY else sympy.Rational(*value.as_integer_ratio())


def extended(value: object, what: str) -> Extended:
    """A stored factor: a rational, or "inf"."""
    return INFINITY if value == "inf" else rational(value, what)
