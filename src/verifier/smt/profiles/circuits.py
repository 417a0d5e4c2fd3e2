"""Encodings of the built-in mechanisms that are not tally rules. Users write theirs alike.

An encoding takes a symbolic profile, where profile[j][r][c] says that agent j has class c in
position r. It returns, for each agent, a term for each class: that the agent receives it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

import z3

from mechanisms import matching, voting
from mechanisms.matching import Priority
from small_cases.markets import Market
from small_cases.settings import Setting
from verifier.smt.terms import Term, any_of, at_least, both, either, negation, total

SymbolicRanking: TypeAlias = Sequence[Sequence[Term]]
SymbolicProfile: TypeAlias = Sequence[SymbolicRanking]


def capacities(market: Setting) -> list[int]:
    """Each item's seats, in a matching market or one of uniform matroids."""
    assert isinstance(market, Market)
    return [min(market.limits(item)[0][1], market.n) for item in range(market.m)]


class _Seats:
    """For each item, a counter in unary of the agents who hold it."""

    def __init__(self, market: Setting) -> None:
        self.counters = [at_least([], seats) for seats in capacities(market)]

    def free(self) -> list[Term]:
        return [negation(counter[-1]) for counter in self.counters]

    def ask(self, requests: Sequence[Term]) -> list[Term]:
        """Grants what is requested and free."""
        granted = list(map(both, requests, self.free()))
        for counter, request in zip(self.counters, requests, strict=True):
            counter[1:] = [
                either(counter[k], both(counter[k - 1], request)) for k in range(1, len(counter))
            ]
        return granted


def _favourite(ranking: SymbolicRanking, available: Sequence[Term]) -> list[Term]:
    chosen: list[Term] = [False] * len(available)
    still_looking: Term = True
    for position in ranking:
        here = list(map(both, position, available))
        chosen = [
            either(before, both(still_looking, now))
            for before, now in zip(chosen, here, strict=True)
        ]
        still_looking = both(still_looking, negation(any_of(here)))
    return chosen


def max_match(
    profile: SymbolicProfile, market: Setting, priority: Priority = None
) -> list[list[Term]]:
    seats = _Seats(market)
    holds: list[list[Term]] = [[False] * market.m for _ in profile]
    waiting: list[Term] = [True] * market.n
    for stage in range(market.m):
        for agent in priority or range(market.n):
            granted = seats.ask([both(waiting[agent], wish) for wish in profile[agent][stage]])
            holds[agent] = list(map(either, holds[agent], granted))
            waiting[agent] = both(waiting[agent], negation(any_of(granted)))
    return holds


def serial_dictatorship(
    profile: SymbolicProfile, market: Setting, priority: Priority = None
) -> list[list[Term]]:
    seats = _Seats(market)
    holds = {
        j: seats.ask(_favourite(profile[j], seats.free())) for j in priority or range(market.n)
    }
    return [holds[agent] for agent in range(market.n)]


def top_trading_cycles(
    profile: SymbolicProfile, market: Setting, owners: Sequence[int] | None = None
) -> list[list[Term]]:
    """In each round all cycles trade. Item i points at the item that its owner wants."""
    items, owner = range(market.m), owners or range(market.m)
    left: list[Term] = [True] * market.m
    holds: list[list[Term]] = [[False] * market.m for _ in profile]
    for _ in items:
        points = [
            [both(left[i], wish) for wish in _favourite(profile[owner[i]], left)] for i in items
        ]
        leads = points
        for via in items:
            leads = [
                [either(leads[a][b], both(leads[a][via], leads[via][b])) for b in items]
                for a in items
            ]
        for i in items:
            holds[owner[i]] = [
                either(holds[owner[i]][k], both(leads[i][i], points[i][k])) for k in items
            ]
        left = [both(left[i], negation(leads[i][i])) for i in items]
    return holds


def dictator(profile: SymbolicProfile, setting: Setting, agent: int = 0) -> Sequence[Term]:
    return profile[agent][0]


def random_dictator(profile: SymbolicProfile, setting: Setting) -> list[Term]:
    vote, nothing = z3.RealVal(Fraction(1, setting.n)), z3.RealVal(0)
    return [total(z3.If(each[0][a], vote, nothing) for each in profile) for a in range(setting.m)]


ENCODINGS: dict[object, Callable[..., object]] = {
    matching.max_match: max_match,
    matching.matroid_max_match: max_match,
    matching.serial_dictatorship: serial_dictatorship,
    matching.top_trading_cycles: top_trading_cycles,
    voting.dictator: dictator,
    voting.random_dictator: random_dictator,
}
