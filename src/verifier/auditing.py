"""Looks for agents who gain by a misreport at one given profile."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Literal

from mechanisms.base import Mechanism, Rule
from mechanisms.repeats import steady_lottery
from properties import incentives
from properties.incentives import Deviation
from small_cases.errors import Stopped
from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking
from small_cases.settings import Setting
from small_cases.tally import Electorate
from verifier.watch import Watch

_MOST_FOR_ALL_MISREPORTS = 9
# From the strongest kind of gain to the weakest.
_KINDS = (incentives.WEAKLY_TRUTHFUL, incentives.LEX_TRUTHFUL, incentives.STRONGLY_TRUTHFUL)


@dataclass(frozen=True, kw_only=True)
class Gain:
    agent: int
    misreport: Ranking
    # The weakest notion of truthfulness that it violates.
    violates: str
    # How many agents it stands for: under an anonymous rule, all who have the same ranking.
    agents_alike: int
    _deviation: Deviation


@dataclass(frozen=True, kw_only=True)
class Audit:
    gains: tuple[Gain, ...]
    # Whether every agent is settled: it has a gain, or none of its misreports is one.
    complete: bool
    misreports_tried: int

    @property
    def verdict(self) -> Literal["holds", "refuted", "unknown"]:
        return "refuted" if self.gains else "holds" if self.complete else "unknown"


def audit(mechanism: Mechanism, profile: Sequence[Ranking], honest: Lottery, watch: Watch) -> Audit:
    """Simple misreports first, for every agent, so that a time-out loses the least."""
    setting = honest.setting
    voters = (
        profile if isinstance(profile, Electorate) else Electorate((each, 1) for each in profile)
    )
    found: dict[int, Gain] = {}
    tried, complete = 0, setting.m <= _MOST_FOR_ALL_MISREPORTS
    try:
        for misreports in (_to_either_end, _moving_one, permutations)[: 3 if complete else 2]:
            watch.stage(f"{mechanism.name}: trying misreports")
            for agent, alike in _distinct_agents(mechanism, voters, setting):
                watch.tick()
                truth = setting.preference(agent, voters[agent])
                if not truth or honest.received(agent) == truth[0]:
                    continue
                for lie in misreports(voters[agent]):
                    known = _KINDS if agent not in found else _stronger_than(found[agent].violates)
                    if not known:
                        break
                    watch.tick(1)
                    tried += 1
                    changed = voters.with_report(agent, lie)
                    move = Deviation(
                        agent,
                        truth,
                        setting.preference(agent, lie),
                        honest,
                        mechanism.lottery(changed, setting),
                    )
                    if kind := next((each for each in known if each.breaks(move)), None):
                        move = move._replace(gamed=steady_lottery(mechanism, changed, setting))
                        if kind.breaks(move):
                            found[agent] = Gain(
                                agent=agent,
                                misreport=lie,
                                violates=kind.name,
                                agents_alike=alike,
                                _deviation=move,
                            )
    except Stopped:
        complete = False
    return Audit(
        gains=tuple(found[agent] for agent in sorted(found)),
        complete=complete,
        misreports_tried=tried,
    )


def _stronger_than(name: str) -> tuple[incentives.IncentiveAxiom, ...]:
    return _KINDS[: [each.name for each in _KINDS].index(name)]


def _distinct_agents(
    mechanism: Mechanism, voters: Electorate, setting: Setting
) -> Iterable[tuple[int, int]]:
    """Each agent who needs a search of its own, and how many it stands for."""
    is_anonymous = (
        isinstance(mechanism, Rule)
        and "anonymous" in mechanism.symmetric
        and setting.kind != "matroid"
    )
    if not (mechanism.reads_tally or is_anonymous):
        return ((agent, 1) for agent in range(len(voters)))
    first: dict[Ranking, int] = {}
    alike: Counter[Ranking] = Counter()
    agent = 0
    for ranking, count in voters.runs:
        first.setdefault(ranking, agent)
        alike[ranking] += count
        agent += count
    return ((agent, alike[ranking]) for ranking, agent in first.items())


def _moved(ranking: Ranking, start: int, end: int) -> Ranking:
    rest = ranking[:start] + ranking[start + 1 :]
    return (*rest[:end], ranking[start], *rest[end:])


def _to_either_end(ranking: Ranking) -> Iterator[Ranking]:
    last = len(ranking) - 1
    return (_moved(ranking, k, end) for end in (0, last) for k in range(last + 1) if k != end)


def _moving_one(ranking: Ranking) -> Iterator[Ranking]:
    return (
        _moved(ranking, k, end)
        for end in range(1, len(ranking) - 1)
        for k in range(len(ranking))
        if k != end
    )
