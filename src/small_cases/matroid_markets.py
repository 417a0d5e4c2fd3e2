"""Matroid markets (§4.1): the agents who share an item must be independent in its matroid."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from more_itertools import powerset

from small_cases.markets import Limit, Market
from small_cases.matroid_input import matroid_of
from small_cases.matroids import Matroid, Oracle
from small_cases.rankings import Ranking
from small_cases.rationals import whole_number
from small_cases.validation import list_of, naming

_MOST_FRACTIONAL_AGENTS = 14


@dataclass(frozen=True, init=False)
class MatroidMarket(Market):
    """Each item is a table as in a market file, or a function from a set of agents to a bool.

    >>> market = MatroidMarket(3, [{"type": "uniform", "capacity": 2}, lambda s: s <= {0}])
    >>> market.maxrank([(0, 1)] * 3)
    (2, 3)
    """

    kind = "matroid"
    matroids: tuple[Matroid, ...]
    n: int

    def __init__(
        self, agents: int, items: Iterable[Mapping[str, Any] | Callable[[frozenset[int]], bool]]
    ) -> None:
        n = whole_number(agents, "agents", least=1)
        matroids = []
        for number, item in enumerate(list_of(items, "items")):
            with naming(f"items[{number}]"):
                matroids.append(matroid_of(item, n))
        object.__setattr__(self, "matroids", tuple(matroids))
        object.__setattr__(self, "n", n)
        object.__setattr__(self, "m", len(matroids))

    @property
    def assumptions(self) -> tuple[str, ...]:
        return tuple(
            f"the function of item {item} is a matroid, which was only spot-checked"
            for item, matroid in enumerate(self.matroids)
            if isinstance(matroid, Oracle)
        )

    def admits(self, item: int, agents: Sequence[int]) -> bool:
        return self.matroids[item].independent(agents)

    def limits(self, item: int) -> list[Limit]:
        matroid = self.matroids[item]
        everyone = range(self.n)
        return matroid.limits(self.n) or [(dict.fromkeys(everyone, 1), matroid.rank(everyone))]

    def fractional_overuse(self, item: int, column: Sequence[Fraction]) -> str | None:
        """By Edmonds' theorem, it is enough that each column lies in its matroid's polytope."""
        matroid = self.matroids[item]
        limits: Iterable[tuple[Iterable[int], Fraction | int]] | None = matroid.limits(self.n)
        if limits is None:
            sure = [agent for agent, chance in enumerate(column) if chance == 1]
            partly = [agent for agent, chance in enumerate(column) if 0 < chance < 1]
            if len(partly) > _MOST_FRACTIONAL_AGENTS:
                return f"too many agents share item {item} to verify them. Return the lottery"
            groups = ([*sure, *some] for some in powerset(partly))
            limits = ((group, matroid.rank(group)) for group in groups)
        for agents, most in limits:
            if (total := sum(column[agent] for agent in agents)) > most:
                return f"agents {sorted(agents)} get {total} of item {item}, above {most}"
        return None

    def maxrank(self, profile: Sequence[Ranking]) -> tuple[int, ...]:
        """Grow one largest common independent set while the lists lengthen, rank by rank."""
        allocation = _Allocation(self.matroids, tuple(profile))
        most = min(self.n, sum(matroid.rank(range(self.n)) for matroid in self.matroids))
        sizes = []
        for rank in range(1, self.m + 1):
            stuck: set[int] = set()
            closed: set[frozenset[int]] = set()
            for agent in range(self.n):
                if agent not in allocation.held and len(allocation.held) < most:
                    allocation.augment(agent, rank, stuck, closed)
            sizes.append(len(allocation.held))
        return tuple(sizes)


class _Allocation:
    """Matroid intersection by shortest augmenting paths, where one matroid is "one item each"."""

    def __init__(self, matroids: Sequence[Matroid], profile: Sequence[Ranking]) -> None:
        self.matroids = matroids
        self.profile = profile
        self.held: dict[int, int] = {}
        self.members: list[frozenset[int]] = [frozenset()] * len(matroids)
        self.exchanges = [matroid.exchanges(frozenset()) for matroid in matroids]

    def augment(self, start: int, rank: int, stuck: set[int], closed: set[frozenset[int]]) -> None:
        """Serve `start` if possible. A failed search stays failed, so it adds to the two sets."""
        displaced_by: dict[int, int | None] = {start: None}
        queue, circuits = [start], set()
        for agent in queue:
            for item in self.profile[agent][:rank]:
                if item == self.held.get(agent):
                    continue
                circuit = self.exchanges[item](agent)
                if circuit is None:
                    self._shift(agent, item, displaced_by)
                    return
                if circuit not in closed and circuit not in circuits:
                    circuits.add(circuit)
                    fresh = [
                        each for each in circuit if each not in displaced_by and each not in stuck
                    ]
                    displaced_by.update(dict.fromkeys(fresh, agent))
                    queue += fresh
        stuck.update(queue)
        closed.update(circuits)

    def _shift(self, last: int, item: int, displaced_by: Mapping[int, int | None]) -> None:
        touched = set()
        agent: int | None = last
        while agent is not None:
            touched.add(item)
            self.members[item] |= {agent}
            vacated = self.held.get(agent, item)
            if agent in self.held:
                self.members[vacated] -= {agent}
            self.held[agent] = item
            agent, item = displaced_by[agent], vacated
        for each in touched:
            self.exchanges[each] = self.matroids[each].exchanges(self.members[each])
