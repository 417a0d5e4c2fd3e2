"""A profile space as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from small_cases.domains import ProfileSpace
from small_cases.rankings import Profile
from small_cases.settings import Outcome

Array: TypeAlias = NDArray[Any]


class Layout:
    """Numbers every ranking that some agent may report. Class m stands for "nothing"."""

    def __init__(self, space: ProfileSpace) -> None:
        self.space = space
        self.setting = space.setting
        self.n, self.m = self.setting.n, self.setting.m
        # A view is one agent's lottery over its classes. Voters all share one.
        self.views = 1 if self.setting.one_share else self.n
        self.rankings = sorted(set(chain.from_iterable(space.reports)))
        self.number = {ranking: u for u, ranking in enumerate(self.rankings)}
        self.reports = [
            np.array([self.number[ranking] for ranking in own], np.int32) for own in space.reports
        ]
        self._preferences: dict[int, Array] = {}

    def view(self, agent: int) -> int:
        return agent if self.views > 1 else 0

    @cached_property
    def orders(self) -> Array:
        """[ranking, position] → class."""
        padding = (self.m,) * self.m
        return np.array([(ranking + padding)[: self.m] for ranking in self.rankings], np.uint8)

    @cached_property
    def positions(self) -> Array:
        """[ranking, class] → position, where "nothing" has position m."""
        places = np.full((len(self.rankings), self.m + 1), self.m, np.uint8)
        np.put_along_axis(places, self.orders, np.arange(self.m, dtype=np.uint8)[None], axis=1)
        places[:, self.m] = self.m
        return places

    def preferences(self, agent: int) -> Array:
        """[report, position] → class, without the classes that the agent can never receive."""
        if agent not in self._preferences:
            lists = [self.setting.preference(agent, each) for each in self.space.reports[agent]]
            self._preferences[agent] = np.array(lists, np.uint8)
        return self._preferences[agent]

    def tops(self, agent: int) -> Array:
        """[report] → the best class that the agent can receive, or m + 1 if there is none."""
        lists = self.preferences(agent)
        return lists[:, 0].copy() if lists.size else np.full(len(lists), self.m + 1, np.uint8)

    def classes(self, outcomes: Sequence[Outcome]) -> Array:
        """[outcome, agent] → class."""
        received = (self.setting.class_of(j, each) for each in outcomes for j in range(self.n))
        table = np.array([self.m if each is None else each for each in received], np.uint8)
        return table.reshape(len(outcomes), self.n)

    @cached_property
    def maximal_classes(self) -> Array:
        return self.classes(list(self.setting.maximal_outcomes()))

    @cached_property
    def place_values(self) -> Array:
        """[agent, ranking] → what it adds to a profile's number; negative outside the domain."""
        values = np.full((self.n, len(self.rankings) + 1), -self.space.size, np.int64)
        stride = self.space.size
        for agent, reports in enumerate(self.reports):
            stride //= len(reports)
            values[agent, reports] = np.arange(len(reports)) * stride
        return values

    def fibre_count(self, agent: int) -> int:
        return self.space.size // self.space.shape[agent]

    def fibres(self, agent: int, numbers: range) -> "Fibres":
        """The agent's fibres with these numbers, in the lexicographic order of their stems."""
        stems = self.tuples([other for other in range(self.n) if other != agent], numbers)
        return Fibres(self, agent, np.insert(stems, agent, 0, axis=0))

    def tuples(self, agents: Sequence[int], numbers: range) -> Array:
        """[agent, tuple] → ranking, for the agents' reports with these lexicographic numbers."""
        rest = np.arange(numbers.start, numbers.stop)
        tuples = np.empty((len(agents), len(numbers)), np.int32)
        for row, agent in reversed(list(enumerate(agents))):
            higher = rest // len(self.reports[agent])
            np.take(self.reports[agent], rest - higher * len(self.reports[agent]), out=tuples[row])
            rest = higher
        return tuples


@dataclass(frozen=True)
class Fibres:
    """Some fibres of one agent. `stems` is [agent, fibre] → ranking; its own row means nothing."""

    layout: Layout
    agent: int
    stems: Array
    # If set, just these of the agent's reports.
    only: Array | None = None

    @property
    def reports(self) -> Array:
        return self.layout.reports[self.agent] if self.only is None else self.only

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.reports), self.stems.shape[1]

    def reported(self, agent: int) -> Array:
        """The agent's ranking, in a shape that broadcasts to [report, fibre]."""
        return self.reports[:, None] if agent == self.agent else self.stems[agent][None]

    def total(self, tables: Sequence[Array]) -> Array:
        """[column, report, fibre] → the sum over agents j of tables[j][column, j's ranking]."""
        own = tables[self.agent]
        others = np.zeros((len(own), self.shape[1]), own.dtype)
        for agent, table in enumerate(tables):
            if agent != self.agent:
                others += table.take(self.stems[agent], axis=1)
        totals: Array = own.take(self.reports, axis=1)[:, :, None] + others[:, None, :]
        return totals

    def profile(self, report: int, fibre: int) -> Profile:
        numbers = self.stems[:, fibre].tolist()
        numbers[self.agent] = self.reports[report]
        return tuple(self.layout.rankings[number] for number in numbers)

    def profiles(self) -> Iterator[Profile]:
        """Every profile, fibre by fibre."""
        alone = [(ranking,) for ranking in self.layout.rankings]
        own = [self.layout.rankings[number] for number in self.reports]

        def fibre(stem: list[int]) -> Iterator[Profile]:
            choices: list[Any] = [alone[number] for number in stem]
            choices[self.agent] = own
            return product(*choices)

        return chain.from_iterable(map(fibre, self.stems.T.tolist()))


def slices(total: int, size: int) -> Iterator[range]:
    """0..total-1 in consecutive pieces."""
    size = max(size, 1)
    return (range(start, min(start + size, total)) for start in range(0, total, size))
