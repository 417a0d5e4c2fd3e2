"""Profiles by head count, whose cost follows the distinct rankings and not the voters."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Container, ItemsView, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, combinations, permutations, repeat
from typing import Any, overload

from small_cases.errors import OutOfReach
from small_cases.rankings import Profile, Ranking

MOST_LISTED_OUTCOMES = 9
MOST_LISTED_AGENTS = 10**6


class Electorate(Sequence[Ranking]):
    """A profile stored as runs of agents who share a ranking."""

    def __init__(self, runs: Iterable[tuple[Ranking, int]]) -> None:
        self.runs = tuple((ranking, count) for ranking, count in runs if count)
        self._ends = list(accumulate(count for _, count in self.runs))

    def __len__(self) -> int:
        return self._ends[-1] if self._ends else 0

    @overload
    def __getitem__(self, agent: int) -> Ranking: ...
    @overload
    def __getitem__(self, agent: slice) -> Profile: ...
    def __getitem__(self, agent: int | slice) -> Ranking | Profile:
        chosen = range(len(self))[agent]
        if isinstance(chosen, range):
            return tuple(self[each] for each in chosen)
        return self.runs[bisect_right(self._ends, chosen)][0]

    def __iter__(self) -> Iterator[Ranking]:
        return chain.from_iterable(repeat(ranking, count) for ranking, count in self.runs)

    def with_report(self, agent: int, report: Ranking) -> "Electorate":
        k = bisect_right(self._ends, agent)
        (ranking, count), after = self.runs[k], self._ends[k] - agent - 1
        split = [(ranking, count - after - 1), (report, 1), (ranking, after)]
        return Electorate([*self.runs[:k], *split, *self.runs[k + 1 :]])

    def __repr__(self) -> str:
        return " + ".join(f"{count} × {ranking}" for ranking, count in self.runs)


def listed(profile: Sequence[Ranking]) -> Profile:
    """The profile with one entry for each agent."""
    if (
        len(profile) > MOST_LISTED_AGENTS
        or len(profile) * len(profile[0]) > 50 * MOST_LISTED_AGENTS
    ):
        raise OutOfReach(
            f"this needs the agents one by one, and there are {len(profile):,}. The limit is "
            f"{MOST_LISTED_AGENTS:,}, or 50 million entries in all; only voting rules that work on "
            "a tally go beyond it"
        )
    return tuple(profile)


class Tally(Mapping[Ranking, int]):
    """The number of voters with each of the m! rankings.

    >>> tally = Tally.of([(0, 1, 2), (0, 1, 2), (2, 1, 0)])
    >>> tally[0, 1, 2], tally[1, 0, 2], tally.tops(), tally.margins()[0]
    (2, 0, [2, 0, 1], [0, 1, 1])
    """

    def __init__(self, m: int, counts: Mapping[Ranking, int]) -> None:
        self.m = m
        self._counts = counts

    @classmethod
    def of(cls, profile: Sequence[Ranking]) -> "Tally":
        counts: Counter[Ranking] = Counter()
        if isinstance(profile, Electorate):
            for ranking, count in profile.runs:
                counts[ranking] += count
        else:
            counts.update(profile)
        # Sorted, so that nothing a rule can see depends on the order of the voters.
        return cls(len(profile[0]), dict(sorted(counts.items())))

    def __getitem__(self, ranking: Ranking) -> int:
        if ranking in self._counts:
            return self._counts[ranking]
        if isinstance(ranking, tuple) and sorted(ranking) == list(range(self.m)):
            return 0
        raise KeyError(ranking)

    def __iter__(self) -> Iterator[Ranking]:
        if self.m > MOST_LISTED_OUTCOMES:
            raise OutOfReach(
                f"a tally of {self.m} outcomes has too many rankings to list. "
                "Use tally.tops(), tally.positions() or tally.margins()"
            )
        return permutations(range(self.m))

    def __len__(self) -> int:
        return math.factorial(self.m)

    def __repr__(self) -> str:
        return f"Tally({self.m}, {dict(self._counts)})"

    def items(self) -> ItemsView[Ranking, int]:
        every: dict[Ranking, Any] = dict.fromkeys(iter(self), 0)
        every.update(self._counts)
        return every.items()

    @property
    def n(self) -> int:
        """The number of voters."""
        return sum(self._counts.values())

    def tops(self, among: Container[int] | None = None) -> list[int]:
        """For each outcome, the voters who like it best, of all outcomes or of those `among`."""
        votes = [0] * self.m
        for ranking, count in self._counts.items():
            for outcome in ranking:
                if among is None or outcome in among:
                    votes[outcome] += count
                    break
        return votes

    def positions(self) -> list[list[int]]:
        """Entry [a][r] is the number of voters who put outcome a in position r, from 0."""
        table = [[0] * self.m for _ in range(self.m)]
        for ranking, count in self._counts.items():
            for position, outcome in enumerate(ranking):
                table[outcome][position] += count
        return table

    def margins(self) -> list[list[int]]:
        """Entry [a][b] is the voters who prefer a to b, less those who prefer b to a."""
        table = [[0] * self.m for _ in range(self.m)]
        for ranking, count in self._counts.items():
            for better, worse in combinations(ranking, 2):
                table[better][worse] += count
                table[worse][better] -= count
        return table
