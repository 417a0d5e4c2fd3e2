"""The frozen results of a check."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from properties.base import Case
from small_cases.domains import Domain, ProfileSpace
from small_cases.errors import unknown_name
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, Ranking
from small_cases.rationals import Extended, to_sympy
from small_cases.settings import Outcome, Setting
from verifier.bounds import Limit
from verifier.displayed import Displayed

Verdict: TypeAlias = Literal["holds", "refuted", "unknown", "measured"]
EXIT_STATUS: dict[Verdict, int] = {"holds": 0, "measured": 0, "refuted": 1, "unknown": 3}


@dataclass(frozen=True, repr=False)
class Counterexample(Displayed):
    """A witness that the plain definition has confirmed. Parts that it lacks are None."""

    property_name: str
    _witness: Any
    _space: ProfileSpace
    # What the real mechanism returned at the profiles that the witness involves.
    _lotteries: Mapping[Profile, Lottery] = field(compare=False)

    @property
    def _case(self) -> Case:
        return Case(self._space, self._lotteries.__getitem__)

    @property
    def profile(self) -> Profile | None:
        return getattr(self._witness, "profile", None)

    @property
    def agent(self) -> int | None:
        return getattr(self._witness, "agent", None)

    @property
    def misreport(self) -> Ranking | None:
        return getattr(self._witness, "misreport", None)

    @property
    def rank(self) -> int | None:
        """For the rank factor: the r, counted from 1, that attains it."""
        return getattr(self._witness, "rank", None)

    def to_dict(self) -> dict[str, Any]:
        """Every part of the witness, as in a result file."""
        from verifier.files.results import counterexample_to_json

        return counterexample_to_json(self)


@dataclass(frozen=True, kw_only=True)
class Component:
    """A deterministic truthful rule in a mixture: its name, or its outcome at each profile."""

    name: str | None = None
    outcomes: tuple[Outcome, ...] | None = None
    _weight: Fraction

    @property
    def weight(self) -> Any:
        return to_sympy(self._weight)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Displayed):
    """The verdict on one property at one size."""

    mechanism: str
    property_name: str
    verdict: Verdict
    engine: str
    method: str
    # How many profiles the verdict covers, and at how many the mechanism was evaluated.
    profiles: int | None
    evaluated: int = 0
    # Whether every number of agents was asked. A counterexample then has the fewest.
    every_n: bool = False
    assumptions: tuple[str, ...] = ()
    counterexample: Counterexample | None = None
    # Where a measured value is attained.
    worst_case: Counterexample | None = None
    violating_profiles: int | None = None
    # What makes a randomized mechanism universally truthful.
    mixture: tuple[Component, ...] | None = None
    # Why the verdict, or a count that was asked for, is unknown.
    reason: str | None = None
    _space: ProfileSpace
    _value: Extended | None = None
    _limit: Limit | None = None

    @property
    def setting(self) -> Setting:
        return self._space.setting

    @property
    def _domain(self) -> Domain:
        return self._space.domain

    @property
    def n(self) -> int | Literal["all"]:
        return "all" if self.every_n and self.counterexample is None else self.setting.n

    @property
    def m(self) -> int:
        return self.setting.m

    @property
    def value(self) -> Any:
        """A measure's exact worst-case value: a sympy.Rational or sympy.oo. Otherwise None."""
        return None if self._value is None else to_sympy(self._value)

    def __bool__(self) -> bool:
        return EXIT_STATUS[self.verdict] == 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Displayed):
    """All results of one check. It is true only if nothing is refuted or unknown."""

    mechanism: str
    results: tuple[Result, ...]
    # Sizes of a range at which the mechanism is not defined, as (n, m, reason).
    skipped: tuple[tuple[int, int, str], ...] = ()
    # What `replay` needs to rebuild the mechanism: see files/results.py.
    _recipe: Mapping[str, Any] = field(default_factory=dict)

    @property
    def verdict(self) -> Verdict:
        """The gravest verdict among the results."""
        found = {result.verdict for result in self.results}
        gravest_first: tuple[Verdict, ...] = ("refuted", "unknown", "holds", "measured")
        return next((each for each in gravest_first if each in found), "unknown")

    @property
    def exit_status(self) -> int:
        return EXIT_STATUS[self.verdict]

    @property
    def counterexample(self) -> Counterexample | None:
        """The smallest counterexample to any property."""
        refuted = [result for result in self.results if result.counterexample is not None]
        return min(refuted, key=_size).counterexample if refuted else None

    def __bool__(self) -> bool:
        return self.exit_status == 0

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __getitem__(self, property_name: str) -> Result:
        """The result that speaks for a property over all sizes.

        That is its smallest refutation, or else its smallest unknown, or else the result with
        the worst value, or else the one for the largest size.
        """
        results = [result for result in self.results if result.property_name == property_name]
        if not results:
            checked = dict.fromkeys(result.property_name for result in self.results)
            raise KeyError(str(unknown_name("property", str(property_name), checked)))
        for verdict in ("refuted", "unknown"):
            if found := [result for result in results if result.verdict == verdict]:
                return min(found, key=_size)
        if results[0]._value is not None:
            return max(sorted(results, key=_size), key=lambda result: result._value or 0)
        return max(results, key=_size)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints and `replay` reads."""
        from verifier.files.results import report_to_json

        return report_to_json(self)


def _size(result: Result) -> tuple[int, int]:
    return result.setting.n * result.m, result.setting.n
