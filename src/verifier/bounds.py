"""Bounds such as 3/2 or 2*ceiling(log(n,2)), compared exactly."""

import ast
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from small_cases.errors import InputError, brief
from small_cases.rationals import INFINITY, Extended, rational

LONGEST_BOUND = 400


@dataclass(frozen=True)
class Limit:
    """A bound's value at one size: a Fraction, or an irrational SymPy number."""

    text: str
    value: Any

    def admits(self, value: Extended) -> bool:
        """Whether `value` is at most this limit."""
        if value == INFINITY:
            return False
        if isinstance(self.value, Fraction):
            return value <= self.value
        from verifier.real_numbers import at_least

        return at_least(self.value, Fraction(value))

    def __str__(self) -> str:
        if not isinstance(self.value, Fraction) or str(self.value) == self.text:
            return self.text
        return f"{self.text} = {self.value}"


@dataclass(frozen=True)
class Bound:
    """A rational, or an expression in n and m. The text is parsed, never executed."""

    text: str

    @classmethod
    def of(cls, bound: object) -> "Bound":
        is_expression = isinstance(bound, str) or type(bound).__module__.startswith("sympy")
        text = str(bound).strip() if is_expression else str(rational(bound, "the bound"))
        if len(text) > LONGEST_BOUND:
            raise InputError(f"the bound is longer than {LONGEST_BOUND} characters")
        return cls(text)

    def at_size(self, n: int | None, m: int) -> Limit:
        """For every n, which is None, a bound that depends on n has no value."""
        if n is not None:
            return self.at(n=n, m=m)
        return Limit(self.text, None) if re.search(r"\bn\b", self.text) else self.at(m=m)

    def at(self, **sizes: int) -> Limit:
        try:
            return Limit(self.text, rational(self.text, "the bound"))
        except InputError:
            pass
        from verifier.real_numbers import evaluate

        source = self.text.replace("^", "**")
        try:
            return Limit(self.text, evaluate(ast.parse(source, mode="eval").body, source, sizes))
        except (SyntaxError, ValueError, RecursionError) as error:
            cause = error if isinstance(error, InputError) else "it is not a valid expression"
            where = ", ".join(f"{name} = {size}" for name, size in sizes.items())
            raise InputError(
                f"cannot use the bound {brief(self.text)} at {where}: {cause}"
            ) from None
