"""Universal truthfulness: being a fixed mixture of deterministic truthful rules (§2)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from math import lcm
from typing import NamedTuple, TypeAlias

from properties.base import Axiom, Case
from properties.incentives import STRONGLY_TRUTHFUL, Misreport
from small_cases.errors import InvalidAnswer
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, with_report
from small_cases.settings import Outcome, Setting

# A deterministic rule: its outcome at each profile, in lexicographic order.
RuleTable: TypeAlias = tuple[Outcome, ...]
MOST_PROFILES = 600


class Event(NamedTuple):
    """At `profile`: the outcome is `result`; or, with an `agent`, that agent receives `result`."""

    profile: Profile
    agent: int | None
    result: Outcome | None

    def occurs_in(self, outcome: Outcome, setting: Setting) -> bool:
        return self.result == (
            outcome if self.agent is None else setting.class_of(self.agent, outcome)
        )

    def chance(self, lottery: Lottery) -> Fraction:
        if self.agent is None:
            return (
                Fraction(0)
                if self.result is None
                else lottery.chances.get(self.result, Fraction(0))
            )
        share = lottery.share(self.agent)
        return Fraction(share[self.result] if isinstance(self.result, int) else 1 - sum(share))


def events_of(lottery: Lottery, profile: Profile) -> list[Event]:
    """The events that can occur, as finely as the mechanism states its lottery."""
    if lottery.given is not None:
        return [Event(profile, None, outcome) for outcome in lottery.given]
    setting = lottery.setting
    every = (Event(profile, j, c) for j in range(setting.n) for c in (*range(setting.m), None))
    return [event for event in every if event.chance(lottery)]


def possible_outcomes(lottery: Lottery, profile: Profile) -> list[Outcome]:
    """The outcomes that a rule in a mixture for this lottery could choose."""
    if lottery.given is not None:
        return list(lottery.given)
    events, setting = events_of(lottery, profile), lottery.setting
    outcomes = []
    for choice in product(*([e.result for e in events if e.agent == j] for j in range(setting.n))):
        try:
            outcomes.append(setting.outcome(choice))
        except InvalidAnswer:
            continue
    return outcomes


@dataclass(frozen=True)
class Separation:
    """Points for some events, such that every truthful rule that keeps to the mechanism's possible
    outcomes scores at least 1, and the mechanism expects less. No mixture could do that.
    """

    points: tuple[tuple[Event, Fraction], ...]

    def expected(self, case: Case) -> Fraction:
        return sum(
            (p * event.chance(case.lottery(event.profile)) for event, p in self.points), Fraction(0)
        )


class TruthfulRules:
    """A complete search among the truthful rules that keep to a mechanism's possible outcomes.

    A set of outcomes at one profile is a bit mask. `tick` is called at each step.
    """

    def __init__(self, case: Case, tick: Callable[[], None] = lambda: None) -> None:
        self.setting, self.tick = case.setting, tick
        self.profiles = list(case.space)
        self.options = [possible_outcomes(case.lottery(each), each) for each in self.profiles]
        # Which outcomes to try last. This steers the search and cannot change its answer.
        self.reluctance = [[0.0] * len(options) for options in self.options]
        number = {profile: k for k, profile in enumerate(self.profiles)}
        # For each profile and each misreport from it: which outcomes there go with each one here.
        self.links: list[list[tuple[int, Callable[[int], int]]]] = [
            [
                self._link(k, number[with_report(profile, lie.agent, lie.misreport)], lie.agent)
                for lie in STRONGLY_TRUTHFUL.candidates(case, profile)
            ]
            for k, profile in enumerate(self.profiles)
        ]

    def _link(self, here: int, there: int, agent: int) -> tuple[int, Callable[[int], int]]:
        def prefers(at: int, first: Outcome, second: Outcome) -> bool:
            order = (*self.profiles[at][agent], None)
            return order.index(self.setting.class_of(agent, first)) < order.index(
                self.setting.class_of(agent, second)
            )

        @cache
        def compatible(mask: int) -> int:
            ours = [self.options[here][a] for a in _members(mask)]
            return sum(
                1 << b
                for b, theirs in enumerate(self.options[there])
                if any(
                    not prefers(here, theirs, own) and not prefers(there, own, theirs)
                    for own in ours
                )
            )

        return there, compatible

    def scoring_below_one(self, points: Sequence[tuple[Event, Fraction]]) -> RuleTable | None:
        """Such a rule that scores less than 1, or None if there is none."""
        unit = lcm(*(each.denominator for _, each in points))
        scores = [[0] * len(options) for options in self.options]
        for event, each in points:
            k = self.profiles.index(event.profile)
            for a, outcome in enumerate(self.options[k]):
                scores[k][a] += int(each * unit) * event.occurs_in(outcome, self.setting)
        scoring = {k: row for k, row in enumerate(scores) if any(row)}
        start = [(1 << len(options)) - 1 for options in self.options]
        found = self._extend(start, set(range(len(start))), scoring, unit)
        if found is None:
            return None
        return tuple(self.options[k][mask.bit_length() - 1] for k, mask in enumerate(found))

    def _extend(
        self, masks: list[int], changed: set[int], scores: Mapping[int, list[int]], unit: int
    ) -> list[int] | None:
        while self._narrow(masks, changed, scores, unit):
            self.tick()
            undecided = [k for k, mask in enumerate(masks) if mask & (mask - 1)]
            if not undecided:
                return masks

            def spread(k: int) -> int:
                values = [scores[k][a] for a in _members(masks[k])] if k in scores else [0]
                return max(values) - min(values)

            def regret(k: int) -> float:
                values = sorted(self.reluctance[k][a] for a in _members(masks[k]))
                return values[1] - values[0]

            k = max(undecided, key=lambda k: (spread(k), regret(k)))
            cheapest = min(
                _members(masks[k]),
                key=lambda a: (scores[k][a] if k in scores else 0, self.reluctance[k][a]),
            )
            trial = [*masks[:k], 1 << cheapest, *masks[k + 1 :]]
            if found := self._extend(trial, {k}, scores, unit):
                return found
            masks[k] ^= 1 << cheapest
            changed = {k}
        return None

    def _narrow(
        self, masks: list[int], changed: set[int], scores: Mapping[int, list[int]], unit: int
    ) -> bool:
        """Drop the outcomes that cannot be part of a solution. False if none is left somewhere."""
        while changed:
            while changed:
                here = changed.pop()
                if not masks[here]:
                    return False
                for there, compatible in self.links[here]:
                    if (kept := masks[there] & compatible(masks[here])) != masks[there]:
                        masks[there] = kept
                        changed.add(there)
            least = {k: min(row[a] for a in _members(masks[k])) for k, row in scores.items()}
            room = unit - sum(least.values())
            for k, row in scores.items():
                if dear := sum(1 << a for a in _members(masks[k]) if row[a] - least[k] >= room):
                    masks[k] ^= dear
                    changed.add(k)
        return True


@cache
def _members(mask: int) -> tuple[int, ...]:
    return tuple(a for a in range(mask.bit_length()) if mask >> a & 1)


def is_truthful_mixture_for(case: Case, parts: Sequence[tuple[Fraction, RuleTable]]) -> bool:
    """The definition: the rules are truthful, and their mixture is the mechanism."""
    setting, profiles = case.setting, list(case.space)
    for _, table in parts:
        sure = {p: Lottery(setting, {o: Fraction(1)}) for p, o in zip(profiles, table, strict=True)}
        rule = Case(case.space, sure.__getitem__)
        if any(any(STRONGLY_TRUTHFUL.violations(rule, profile)) for profile in profiles):
            return False
    weights = [weight for weight, _ in parts]
    return (
        min(weights) > 0
        and sum(weights) == 1
        and all(
            sum(weight for weight, table in parts if event.occurs_in(table[k], setting))
            == event.chance(case.lottery(profile))
            for k, profile in enumerate(profiles)
            for event in events_of(case.lottery(profile), profile)
        )
    )


class UniversalTruthfulness(Axiom[Misreport | Separation]):
    witness_type = Misreport

    def is_violation(self, case: Case, witness: Misreport | Separation) -> bool:
        if isinstance(witness, Misreport):
            # Every mixture of truthful rules is strongly truthful (Theorem 3.4).
            return STRONGLY_TRUTHFUL.is_violation(case, witness)
        return (
            all(each >= 0 for _, each in witness.points)
            and witness.expected(case) < 1
            and TruthfulRules(case).scoring_below_one(witness.points) is None
        )


UNIVERSALLY_TRUTHFUL = UniversalTruthfulness(
    "universally-truthful", "It is a fixed mixture of deterministic truthful rules."
)
