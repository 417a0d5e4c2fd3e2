"""What all markets share: an outcome gives each agent one item or nothing."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from small_cases.errors import Infeasible, InvalidAnswer, brief
from small_cases.rankings import Ranking
from small_cases.rationals import as_integer
from small_cases.settings import Assignment, Outcome, Setting, Share

# Weights of some agents, and the most that those who hold an item may weigh together.
Limit: TypeAlias = tuple[Mapping[int, int], int]


class Market(Setting):
    """n agents and m items. A subclass says which groups of agents can share an item."""

    class_noun = "item"

    @abstractmethod
    def admits(self, item: int, agents: Sequence[int]) -> bool:
        """Whether the agents can hold the item together. Any part of such a group can too."""

    @abstractmethod
    def limits(self, item: int) -> list[Limit]:
        """Linear limits that every admitted group keeps, for solvers. They need not say all."""

    def is_feasible(self, outcome: Outcome) -> bool:
        assert isinstance(outcome, tuple)
        return all(self.admits(item, agents) for item, agents in enumerate(self.holders(outcome)))

    def preference(self, agent: int, ranking: Ranking) -> Ranking:
        return tuple(item for item in ranking if self.admits(item, (agent,)))

    def class_of(self, agent: int, outcome: Outcome) -> int | None:
        assert isinstance(outcome, tuple)
        return outcome[agent]

    def serve(self, agent: int, wanted: int | None) -> Assignment:
        return tuple(wanted if other == agent else None for other in range(self.n))

    def holders(self, assignment: Sequence[int | None]) -> list[list[int]]:
        """For each item, the agents who hold it."""
        groups: list[list[int]] = [[] for _ in range(self.m)]
        for agent, item in enumerate(assignment):
            if item is not None:
                groups[item].append(agent)
        return groups

    def maximal_outcomes(self) -> Iterator[Assignment]:
        groups: list[list[int]] = [[] for _ in range(self.m)]

        def fits(agent: int, item: int) -> bool:
            return self.admits(item, [*groups[item], agent])

        def extend(start: Assignment, waiting: tuple[int, ...]) -> Iterator[Assignment]:
            agent = len(start)
            # Each item that a waiting agent could still take needs a later agent to fill it.
            open_items = sum(any(fits(j, item) for j in waiting) for item in range(self.m))
            if open_items > self.n - agent:
                return
            if agent == self.n:
                yield start
                return
            for item in range(self.m):
                if fits(agent, item):
                    groups[item].append(agent)
                    yield from extend((*start, item), waiting)
                    groups[item].pop()
            yield from extend((*start, None), (*waiting, agent))

        return extend((), ())

    def outcome(self, value: object) -> Assignment:
        if not isinstance(value, list | tuple) or len(value) != self.n:
            raise InvalidAnswer(
                f"{brief(value)}. In a {self.kind} market an outcome is a tuple with an item or "
                f"None for each of the {self.n} agents"
            )
        assignment = tuple(self._item(agent, entry) for agent, entry in enumerate(value))
        for item, agents in enumerate(self.holders(assignment)):
            if agents and (fault := self.overuse(item, agents)):
                raise Infeasible(f"{brief(value)}, which is infeasible: {fault}")
        return assignment

    def overuse(self, item: int, agents: Sequence[int]) -> str | None:
        """Why no mechanism may give the item to these agents, or None if one may."""
        if self.admits(item, agents):
            return None
        return f"item {item} cannot go to agents {brief(list(agents))} together"

    def marginals(self, rows: Sequence[Sequence[Fraction]]) -> tuple[Share, ...]:
        for agent, row in enumerate(rows):
            if sum(row) > 1:
                raise Infeasible(f"marginals that add up to {sum(row)} > 1 for agent {agent}")
        for item, column in enumerate(zip(*rows, strict=True)):
            if fault := self.fractional_overuse(item, column):
                raise Infeasible(f"infeasible marginals: {fault}")
        return tuple(map(tuple, rows))

    @abstractmethod
    def fractional_overuse(self, item: int, column: Sequence[Fraction]) -> str | None:
        """Why no lottery gives the item to the agents with these probabilities, or None."""

    def _item(self, agent: int, entry: object) -> int | None:
        item = as_integer(entry)
        if entry is None or (item is not None and 0 <= item < self.m):
            return item
        fault = "a float" if isinstance(entry, float) else "out of range"
        raise InvalidAnswer(
            f"{brief(entry)} for agent {agent}, which is {fault}. "
            f"An agent receives an item in 0..{self.m - 1}, or None"
        )
