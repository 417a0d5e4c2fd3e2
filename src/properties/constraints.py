"""What properties demand of an unknown deterministic rule, taken from their plain definitions.

A constraint is one property at one place. A set of them that no rule meets is an impossibility.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from typing import Any

from properties.base import Case, GlobalAxiom, LocalAxiom, Measure, Property
from properties.incentives import IncentiveAxiom, Misreport
from properties.symmetry import Renaming, Symmetry
from small_cases.domains import ExplicitDomain, ProfileSpace
from small_cases.errors import InvalidAnswer
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, with_report
from small_cases.rationals import Extended
from small_cases.settings import Outcome, Setting


@dataclass(frozen=True)
class AtProfile:
    profile: Profile


@dataclass(frozen=True)
class Constraint:
    """`place` is a Misreport (in both directions), a Renaming, AtProfile, or a global witness."""

    asked: Property[Any]
    place: Any

    @property
    def profiles(self) -> tuple[Profile, ...]:
        """The one or two profiles that it links; none if it concerns them all."""
        place = self.place
        if isinstance(place, Misreport):
            return place.profile, with_report(place.profile, place.agent, place.misreport)
        if isinstance(place, Renaming):
            assert isinstance(self.asked, Symmetry)
            return tuple(
                dict.fromkeys(
                    [place.profile, self.asked.rename_profile(place.profile, place.permutation)]
                )
            )
        return (place.profile,) if isinstance(place, AtProfile) else ()


@cache
def every_outcome(setting: Setting) -> tuple[Outcome, ...]:
    """In a market, that includes those which leave an item unused."""
    if setting.one_share:
        return tuple(setting.maximal_outcomes())
    outcomes = []
    for choice in product([*range(setting.m), None], repeat=setting.n):
        try:
            outcomes.append(setting.outcome(choice))
        except InvalidAnswer:
            continue
    return tuple(outcomes)


class Clauses:
    """Constraints as clauses over "the rule picks this outcome at this profile"."""

    def __init__(self, space: ProfileSpace, admits: Callable[[Extended], bool]) -> None:
        self.space, self.admits = space, admits
        self.outcomes = every_outcome(space.setting)
        self._sure = [Lottery(space.setting, {each: Fraction(1)}) for each in self.outcomes]
        self._first: dict[Profile, int] = {}
        self._partners: dict[object, list[list[int]]] = {}
        self.variables = 0
        # That each profile met so far has exactly one outcome.
        self.basic: list[list[int]] = []

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def _picks(self, profile: Profile) -> range:
        count = len(self.outcomes)
        if profile not in self._first:
            self._first[profile] = self.variables + 1
            picks, so_far = ([self.fresh() for _ in range(count)] for _ in range(2))
            self.basic += [
                picks,
                *([-pick, seen] for pick, seen in zip(picks, so_far, strict=True)),
            ]
            for seen, later, pick in zip(so_far, so_far[1:], picks[1:], strict=False):
                self.basic += [[-seen, later], [-seen, -pick]]
        return range(self._first[profile], self._first[profile] + count)

    def allowed(self, constraint: Constraint) -> list[int]:
        """The numbers of the outcomes that a constraint on one profile leaves."""
        return [a for a, lottery in enumerate(self._sure) if self._holds(constraint, [lottery])]

    def of(self, constraint: Constraint) -> Iterator[list[int]]:
        profiles = constraint.profiles
        picks = list(map(self._picks, profiles))
        if len(profiles) == 1:
            yield [picks[0][a] for a in self.allowed(constraint)]
        elif len(profiles) == 2:
            for a, partners in enumerate(self._partners_in(constraint)):
                if len(partners) < len(self.outcomes):
                    yield [-picks[0][a], *(picks[1][b] for b in partners)]
        else:
            yield list(self._exceptions(constraint))

    def _partners_in(self, constraint: Constraint) -> list[list[int]]:
        """For each outcome at the first profile, those that go with it at the second."""
        place = constraint.place
        # These definitions see only the agent's two rankings and the two results.
        key = (
            (constraint.asked, place.agent, place.profile[place.agent], place.misreport)
            if isinstance(place, Misreport)
            else constraint
        )
        if key not in self._partners:
            self._partners[key] = [
                [
                    b
                    for b, second in enumerate(self._sure)
                    if self._holds(constraint, [first, second])
                ]
                for first in self._sure
            ]
        return self._partners[key]

    def _exceptions(self, constraint: Constraint) -> Iterator[int]:
        """A global witness is a claim about every profile, so one exception defeats it."""
        assert isinstance(constraint.asked, GlobalAxiom)
        for profile in self.space:
            alone = ProfileSpace(
                self.space.setting, ExplicitDomain(tuple((each,) for each in profile), shared=False)
            )
            for pick, lottery in zip(self._picks(profile), self._sure, strict=True):
                if not constraint.asked.is_violation(
                    Case(alone, {profile: lottery}.__getitem__), constraint.place
                ):
                    yield pick

    def _holds(self, constraint: Constraint, lotteries: Sequence[Lottery]) -> bool:
        asked, place, profiles = constraint.asked, constraint.place, constraint.profiles
        case = Case(self.space, dict(zip(profiles, lotteries, strict=True)).__getitem__)
        if isinstance(asked, Measure):
            return self.admits(asked.value(case, asked.worst_at(case, profiles[0])))
        assert isinstance(asked, LocalAxiom)
        if isinstance(place, AtProfile):
            return not any(asked.violations(case, place.profile))
        if isinstance(asked, IncentiveAxiom):
            back = Misreport(profiles[1], place.agent, place.profile[place.agent])
            return not asked.is_violation(case, place) and not asked.is_violation(case, back)
        return not asked.is_violation(case, place)


def constraints_among(
    asked: Property[Any], space: ProfileSpace, profiles: Sequence[Profile]
) -> Iterator[Constraint]:
    """The property's constraints that involve only these profiles, and its global ones."""
    if isinstance(asked, GlobalAxiom):
        yield from (Constraint(asked, witness) for witness in asked.candidates(space.setting))
        return
    no_answers: dict[Profile, Lottery] = {}
    inside, case = set(profiles), Case(space, no_answers.__getitem__)
    for profile in profiles:
        places = (
            asked.candidates(case, profile)
            if isinstance(asked, IncentiveAxiom | Symmetry)
            else [AtProfile(profile)]
        )
        for constraint in (Constraint(asked, place) for place in places):
            linked = constraint.profiles
            is_repeat = isinstance(asked, IncentiveAxiom) and linked[0] > linked[1]
            if inside.issuperset(linked) and not is_repeat:
                yield constraint
