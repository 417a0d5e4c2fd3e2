"""Symbolic counts: numbers that add, scale and compare, and refuse everything else."""

import math
import numbers
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NoReturn, Protocol, TypeAlias

from small_cases.rationals import Rational
from verifier.smt.tallies.tracing import belongs_to_rule

# A linear form: the coefficient of each variable, where the variable ONE is the constant 1.
Form: TypeAlias = Mapping[int, Rational]
ONE = -1
_SMALL, _LARGE = 24, 100_000


class Run(Protocol):
    """The run of a rule that a count belongs to."""

    def is_positive(self, form: Form, or_zero: bool) -> bool: ...
    def is_zero(self, form: Form) -> bool: ...
    def floor(self, form: Form) -> Form: ...
    def refuse(self, what: str) -> NoReturn: ...


def _refusing(what: str) -> Callable[..., NoReturn]:
    def method(self: "Count", *_: object, **__: object) -> NoReturn:
        self._run.refuse(what)

    return method


class Count:
    """An int, or a Fraction, that depends linearly on the tally. A comparison forks the run.

    A long sum is kept as a tree of parts until it is compared, so that adding stays cheap.
    """

    __slots__ = ("_is_fraction", "_parts", "_run", "_size", "_terms")
    __array_ufunc__ = None

    def __init__(self, run: Run, terms: Form, is_fraction: bool = False) -> None:
        self._run, self._is_fraction = run, is_fraction
        self._terms: Form | None = terms
        self._parts: tuple[tuple[Rational, Count], ...] = ()
        self._size = len(terms) + 1

    @property
    def _form(self) -> Form:
        if self._terms is None:
            terms: dict[int, Rational] = {}
            pending = list(self._parts)
            while pending:
                scale, part = pending.pop()
                if part._terms is None:
                    pending += [(scale * weight, inner) for weight, inner in part._parts]
                else:
                    for variable, weight in part._terms.items():
                        terms[variable] = terms.get(variable, 0) + scale * weight
            self._terms = {variable: weight for variable, weight in terms.items() if weight}
            self._parts, self._size = (), len(self._terms) + 1
        return self._terms

    def _combined(self, *parts: tuple[Rational, "Count"], is_fraction: bool = False) -> "Count":
        result = Count(self._run, {}, is_fraction or any(part._is_fraction for _, part in parts))
        result._terms, result._parts = None, parts
        result._size = sum(part._size for _, part in parts)
        if not _SMALL < result._size < _LARGE:
            _ = result._form
        return result

    def _lift(self, other: object) -> "Count | None":
        if isinstance(other, Count):
            if other._run is not self._run:
                self._run.refuse("a count kept from an earlier call")
            return other
        if type(other).__module__ == "numpy":
            self._run.refuse("a NumPy number, which can overflow")
        if isinstance(other, int):
            return Count(self._run, {ONE: int(other)} if other else {})
        if isinstance(other, numbers.Rational):
            value = Fraction(int(other.numerator), int(other.denominator))
            return Count(self._run, {ONE: value} if value else {}, is_fraction=True)
        if isinstance(other, numbers.Number):
            self._run.refuse("a float. Use Fraction")
        return None

    def _constant(self) -> Rational | None:
        return self._form.get(ONE, 0) if self._form.keys() <= {ONE} else None

    def _linear(self, own: int, other: object, theirs: int) -> Any:
        lifted = self._lift(other)
        return NotImplemented if lifted is None else self._combined((own, self), (theirs, lifted))

    def __add__(self, other: object) -> Any:
        return self._linear(1, other, 1)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        return self._linear(1, other, -1)

    def __rsub__(self, other: object) -> Any:
        return self._linear(-1, other, 1)

    def __neg__(self) -> "Count":
        return self._combined((-1, self))

    def __pos__(self) -> "Count":
        return self

    def __abs__(self) -> "Count":
        return self if self >= 0 else -self

    def __mul__(self, other: object) -> Any:
        lifted = self._lift(other)
        if lifted is None:
            self._run.refuse("a count as a number of repetitions")
        for factor, rest in ((lifted, self), (self, lifted)):
            if (scale := factor._constant()) is not None:
                return self._combined((scale, rest), is_fraction=factor._is_fraction)
        return self._run.refuse("a product of two counts")

    __rmul__ = __mul__

    def _over(self, other: object) -> tuple["Count", "Count"]:
        """The exact quotient, and the divisor."""
        divisor = self._lift(other)
        value = None if divisor is None else divisor._constant()
        if divisor is None or value is None:
            self._run.refuse("a division by a count")
        return self._combined((1 / Fraction(value), self), is_fraction=True), divisor

    def __truediv__(self, other: object) -> "Count":
        quotient, divisor = self._over(other)
        if not (self._is_fraction or divisor._is_fraction):
            self._run.refuse("a float, which / makes of two ints. Multiply by a Fraction instead")
        return quotient

    def __floordiv__(self, other: object) -> "Count":
        return self._over(other)[0].__floor__()

    def __mod__(self, other: object) -> Any:
        return self - self // other * other

    def __divmod__(self, other: object) -> Any:
        return self // other, self % other

    def __floor__(self) -> "Count":
        return Count(self._run, self._run.floor(self._form))

    def __ceil__(self) -> "Count":
        return -(-self).__floor__()

    def _exceeds(self, sign: int, other: object, or_equal: bool) -> Any:
        if isinstance(other, float) and math.isinf(other):  # As in `best = -math.inf`.
            return sign * other < 0
        difference = self._linear(sign, other, -sign)
        return (
            difference
            if difference is NotImplemented
            else self._run.is_positive(difference._form, or_equal)
        )

    def __gt__(self, other: object) -> Any:
        return self._exceeds(1, other, False)

    def __ge__(self, other: object) -> Any:
        return self._exceeds(1, other, True)

    def __lt__(self, other: object) -> Any:
        return self._exceeds(-1, other, False)

    def __le__(self, other: object) -> Any:
        return self._exceeds(-1, other, True)

    def __eq__(self, other: object) -> Any:
        if isinstance(other, float) and math.isinf(other):
            return False
        difference = self._linear(1, other, -1)
        return difference if difference is NotImplemented else self._run.is_zero(difference._form)

    def __bool__(self) -> bool:
        return not self._run.is_zero(self._form)

    def __index__(self) -> int:
        value = self._constant()
        if value is None or self._is_fraction:
            self._run.refuse("a count as an index, a loop bound, an outcome or the argument of int")
        return int(value)

    def __copy__(self) -> "Count":
        return self

    def __deepcopy__(self, memo: object) -> "Count":
        return self

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks this. Fraction's arithmetic may; the rule itself may not."""
        caller = sys._getframe(1)
        while caller.f_back is not None and caller.f_code.co_filename.startswith("<frozen"):
            caller = caller.f_back
        if belongs_to_rule(caller.f_code.co_filename):
            self._run.refuse("the type of a count")
        return Count

    def __getattr__(self, name: str) -> NoReturn:
        if hasattr(Fraction, name) or hasattr(int, name):
            self._run.refuse(f"the attribute {name} of a count")
        raise AttributeError(name)

    __float__ = __complex__ = _refusing("a count as a float")
    __hash__ = _refusing("a count in a set or as a key of a dict")
    __repr__ = __str__ = __format__ = _refusing("a count as text")
    __array__ = _refusing("a count in a NumPy array")
    __round__ = __trunc__ = _refusing("the rounding of a count. Use // instead")
    __pow__ = __rpow__ = _refusing("a power of a count")
    __rtruediv__ = __rfloordiv__ = __rmod__ = __rdivmod__ = _refusing("a division by a count")
    __and__ = __or__ = __xor__ = __lshift__ = __rshift__ = __invert__ = _refusing(
        "the bits of a count"
    )
    __rand__ = __ror__ = __rxor__ = __rlshift__ = __rrshift__ = __and__
