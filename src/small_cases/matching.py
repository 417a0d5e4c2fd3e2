"""One-sided matching markets (§4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from small_cases.circulations import decompose_selection
from small_cases.markets import Limit, Market
from small_cases.rankings import Ranking
from small_cases.rationals import whole_number
from small_cases.settings import Outcome, Share


@dataclass(frozen=True)
class Matching(Market):
    """n agents and m items. Each item goes to at most one agent."""

    kind = "matching"
    n: int
    m: int

    def __post_init__(self) -> None:
        whole_number(self.n, "n", least=1)
        whole_number(self.m, "m", least=1)

    def admits(self, item: int, agents: Sequence[int]) -> bool:
        return len(agents) <= 1

    def limits(self, item: int) -> list[Limit]:
        return [(dict.fromkeys(range(self.n), 1), 1)]

    def preference(self, agent: int, ranking: Ranking) -> Ranking:
        return ranking

    def fractional_overuse(self, item: int, column: Sequence[Fraction]) -> str | None:
        total = sum(column)
        return f"those of item {item} add up to {total} > 1" if total > 1 else None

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
        rankings = tuple(profile)
        wanted_by: list[list[int]] = [[] for _ in range(self.m)]
        held: dict[int, int] = {}
        free = set(range(self.m))
        sizes: list[int] = []
        for rank in range(self.m):
            if len(held) < min(self.n, self.m):
                for agent, ranking in enumerate(rankings):
                    wanted_by[ranking[rank]].append(agent)
                free = {item for item in free if not _augment(item, wanted_by, held)}
            sizes.append(len(held))
        return tuple(sizes)


def _augment(start: int, wanted_by: list[list[int]], held: dict[int, int]) -> bool:
    """Fill the item `start` by shifting agents along a path that ends at an unassigned one."""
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
            if held[agent] not in vacated_by:
                vacated_by[held[agent]] = (agent, item)
                queue.append(held[agent])
    return False
