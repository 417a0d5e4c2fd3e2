"""One-sided matching markets (§4)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from small_cases.circulations import decompose_selection
from small_cases.errors import InputError
from small_cases.markets import Limit, Market
from small_cases.rankings import Ranking
from small_cases.rationals import whole_number
from small_cases.settings import Outcome, Share
from small_cases.tally import listed


@dataclass(frozen=True)
class Matching(Market):
    """n agents and m items. Each item goes to at most one agent."""

    kind = "matching"
    n: int
    m: int

    def __post_init__(self) -> None:
        whole_number(self.n, "n", least=1)
        whole_number(self.m, "m", least=1)

    def capacity(self, item: int) -> int:
        return 1

    def admits(self, item: int, agents: Sequence[int]) -> bool:
        return len(agents) <= self.capacity(item)

    def limits(self, item: int) -> list[Limit]:
        return [(dict.fromkeys(range(self.n), 1), self.capacity(item))]

    def preference(self, agent: int, ranking: Ranking) -> Ranking:
        return ranking

    def fractional_overuse(self, item: int, column: Sequence[Fraction]) -> str | None:
        total, seats = sum(filter(None, column)), self.capacity(item)
        return f"those of item {item} add up to {total} > {seats}" if total > seats else None

    def decompose(self, shares: Sequence[Share]) -> Mapping[Outcome, Fraction]:
        """The Birkhoff–von Neumann lottery of the marginals."""
        chances = {
            (agent, item): Fraction(chance)
            for agent, share in enumerate(shares)
            for item, chance in enumerate(share)
            if chance
        }
        parts = decompose_selection(chances, lambda pair: [pair[0]], lambda pair: [pair[1]])
        return {tuple(map(dict(pairs).get, range(self.n))): weight for weight, pairs in parts}

    def maxrank(self, profile: Sequence[Ranking]) -> tuple[int, ...]:
        """Grow one maximum matching while the agents' lists lengthen, rank by rank."""
        rankings = listed(profile)
        wanted_by: list[list[int]] = [[] for _ in range(self.m)]
        held: dict[int, int] = {}
        free = list(map(self.capacity, range(self.m)))
        sizes: list[int] = []
        for rank in range(self.m):
            if len(held) < self.n and any(free):
                for agent, ranking in enumerate(rankings):
                    item = ranking[rank]
                    wanted_by[item].append(agent)
                    if free[item] and agent not in held:
                        held[agent] = item
                        free[item] -= 1
                stuck: set[int] = set()
                for item in range(self.m):
                    while free[item] and _augment(item, wanted_by, held, stuck):
                        free[item] -= 1
            sizes.append(len(held))
        return tuple(sizes)


@dataclass(frozen=True)
class Seats(Matching):
    """A matching market whose items have several seats, as in course allocation."""

    capacities: tuple[int, ...]

    @classmethod
    def of(cls, n: int, m: int, capacity: int | Iterable[int]) -> Matching:
        each = capacity if isinstance(capacity, Iterable) else [capacity] * m
        seats = tuple(whole_number(one, "a capacity", least=1) for one in each)
        if len(seats) != m:
            raise InputError(f"there are {len(seats)} capacities for {m} items")
        return cls(n, m, seats) if max(seats) > 1 else Matching(n, m)

    def capacity(self, item: int) -> int:
        return self.capacities[item]


def _augment(start: int, wanted_by: list[list[int]], held: dict[int, int], stuck: set[int]) -> bool:
    """Fill a seat of `start` by shifting agents along a path that ends at an unassigned one.

    No path leads on from an item that a failed search has met, so those are added to `stuck`.
    """
    vacated_by: dict[int, tuple[int, int] | None] = {start: None}
    queue = [start]
    for item in queue:
        for agent in wanted_by[item]:
            if agent not in held:
                move: tuple[int, int] | None = (agent, item)
                while move is not None:
                    held[move[0]] = move[1]
                    move = vacated_by[move[1]]
                return True
            if held[agent] not in vacated_by and held[agent] not in stuck:
                vacated_by[held[agent]] = (agent, item)
                queue.append(held[agent])
    stuck.update(queue)
    return False
