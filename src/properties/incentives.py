"""Properties about one agent changing its report while the others keep theirs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import accumulate, takewhile
from typing import NamedTuple

from properties.base import Case, LocalAxiom
from small_cases.domains import ProfileSpace
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, Ranking, swap_distance, with_report
from small_cases.settings import Share


def lex_dominates(p: Share, q: Share, ranking: Ranking) -> bool:
    """Whether p gives more to the best class on which the two differ (Definition 3.3)."""
    return [p[c] for c in ranking] > [q[c] for c in ranking]


def stochastically_dominates(p: Share, q: Share, ranking: Ranking) -> bool:
    """Whether, for every r, p is at least as likely as q to give a top-r class (§2)."""
    return all(lead >= 0 for lead in accumulate(p[c] - q[c] for c in ranking))


class Deviation(NamedTuple):
    """An agent's true and reported order of its classes, and the lottery that each leads to."""

    agent: int
    truth: Ranking
    lie: Ranking
    honest: Lottery
    gamed: Lottery

    @property
    def shares(self) -> tuple[Share, Share]:
        return self.honest.share(self.agent), self.gamed.share(self.agent)


def breaks_pseudomonotonicity(d: Deviation) -> bool:
    """The agent gains a class without demoting any that it prefers to it (Definition 3.5)."""
    before, after = d.honest.received(d.agent), d.gamed.received(d.agent)
    above = list(takewhile(lambda c: c != after, d.truth))
    gains = after is not None and before != after and before not in above
    return gains and not any(d.truth.index(c) < d.lie.index(c) for c in above)


def breaks_lex_truthfulness(d: Deviation) -> bool:
    """The misreport's lottery lex-dominates the truthful one (Definition 3.3)."""
    honest, gamed = d.shares
    return lex_dominates(gamed, honest, d.truth)


def breaks_weak_truthfulness(d: Deviation) -> bool:
    """The misreport's lottery strictly dominates the truthful one (§2)."""
    honest, gamed = d.shares
    return gamed != honest and stochastically_dominates(gamed, honest, d.truth)


def breaks_strong_truthfulness(d: Deviation) -> bool:
    """The truthful lottery fails to dominate the misreport's (§2)."""
    honest, gamed = d.shares
    return not stochastically_dominates(honest, gamed, d.truth)


def is_bossy(d: Deviation) -> bool:
    """The agent changes what others receive, but not what it receives itself (§4)."""
    honest, gamed = d.shares
    return honest == gamed and d.honest.shares != d.gamed.shares


def breaks_top_choice(d: Deviation) -> bool:
    """More than the tops matter, or ranking the outcome first loses it (§6)."""
    if d.lie[:1] == d.truth[:1] and d.honest.shares != d.gamed.shares:
        return True
    before = d.honest.received(d.agent)
    return d.lie[:1] == (before,) and d.gamed.received(d.agent) != before


@dataclass(frozen=True)
class Misreport:
    profile: Profile
    agent: int
    misreport: Ranking

    def deviation(self, case: Case) -> Deviation:
        return Deviation(
            self.agent,
            case.setting.preference(self.agent, self.profile[self.agent]),
            case.setting.preference(self.agent, self.misreport),
            case.lottery(self.profile),
            case.lottery(with_report(self.profile, self.agent, self.misreport)),
        )


def nearest_misreports(space: ProfileSpace, profile: Profile, agent: int) -> list[Misreport]:
    """The agent's misreports, by their number of swaps from the truth."""
    lies = space.domain.rankings(agent, len(profile[agent]))
    nearest_first = sorted(lies, key=partial(swap_distance, profile[agent]))
    return [Misreport(profile, agent, lie) for lie in nearest_first[1:]]


@dataclass(frozen=True)
class IncentiveAxiom(LocalAxiom[Misreport]):
    """No agent has, at any profile, a misreport for which `breaks` is true."""

    witness_type = Misreport
    breaks: Callable[[Deviation], bool] = field(kw_only=True)

    def is_violation(self, case: Case, witness: Misreport) -> bool:
        return self.breaks(witness.deviation(case))

    def candidates(self, case: Case, profile: Profile) -> Iterator[Misreport]:
        for agent, reports in enumerate(case.space.reports):
            yield from (Misreport(profile, agent, lie) for lie in reports if lie != profile[agent])

    def simplest_violation(self, case: Case, profile: Profile) -> Misreport | None:
        """That of the first agent who has one, with the fewest swaps from the truth."""
        agents = range(len(profile))
        nearest_first = (
            each for j in agents for each in nearest_misreports(case.space, profile, j)
        )
        return next((each for each in nearest_first if self.is_violation(case, each)), None)


PSEUDOMONOTONE = IncentiveAxiom(
    "pseudomonotone",
    "No agent gains a class without demoting one that it prefers to it.",
    needs_scf=True,
    breaks=breaks_pseudomonotonicity,
)
LEX_TRUTHFUL = IncentiveAxiom(
    "lex-truthful",
    "No misreport gives a lexicographically better lottery.",
    breaks=breaks_lex_truthfulness,
)
WEAKLY_TRUTHFUL = IncentiveAxiom(
    "weakly-truthful",
    "No misreport gives a lottery that strictly dominates the truthful one.",
    breaks=breaks_weak_truthfulness,
)
STRONGLY_TRUTHFUL = IncentiveAxiom(
    "strongly-truthful",
    "The truthful lottery stochastically dominates that of every misreport.",
    breaks=breaks_strong_truthfulness,
)
TOP_CHOICE = IncentiveAxiom(
    "top-choice",
    "Only the tops matter, and ranking the outcome first keeps it.",
    needs_scf=True,
    breaks=breaks_top_choice,
)
NON_BOSSY = IncentiveAxiom(
    "non-bossy",
    "No agent changes what others receive without changing what it receives.",
    breaks=is_bossy,
)
