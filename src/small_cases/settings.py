"""What a setting is: outcomes, and each agent's indifference classes over them (§3.3)."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import ClassVar, TypeAlias

from small_cases.errors import InputError, InvalidAnswer
from small_cases.rankings import Ranking
from small_cases.rationals import Rational

Assignment: TypeAlias = tuple[int | None, ...]
Outcome: TypeAlias = int | Assignment
# One agent's probability of each class. In a market, what is missing from 1 is "nothing".
Share: TypeAlias = tuple[Rational, ...]


class Setting(ABC):
    """n agents, each of whom ranks up to m classes of outcomes."""

    kind: ClassVar[str]
    class_noun: ClassVar[str]
    # Whether class c means the same to every agent, so that rankings can be exchanged.
    same_classes: ClassVar[bool] = True
    # Whether all agents always receive the same class, so that one share describes a lottery.
    one_share: ClassVar[bool] = False
    n: int
    m: int

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What every verdict in this setting rests on."""
        return ()

    def is_feasible(self, outcome: Outcome) -> bool:
        """False only for what a mechanism may return though it breaks a bound: an overrun."""
        return True

    def class_count(self, agent: int) -> int:
        """The length of the agent's rankings."""
        return self.m

    def preference(self, agent: int, ranking: Ranking) -> Ranking:
        """The ranking without the classes that the agent can never receive."""
        return ranking

    @abstractmethod
    def class_of(self, agent: int, outcome: Outcome) -> int | None:
        """The agent's class that holds the outcome. None is "nothing", below every class."""

    @abstractmethod
    def serve(self, agent: int, wanted: int | None) -> Outcome:
        """The fixed outcome in a class of the agent, for the ε-construction (Theorem 3.7)."""

    @abstractmethod
    def maximal_outcomes(self) -> Iterator[Outcome]:
        """The feasible outcomes that leave no room to serve one more agent."""

    @abstractmethod
    def outcome(self, value: object) -> Outcome:
        """The value as an outcome. Raises InvalidAnswer if it is none."""

    def marginals(self, rows: Sequence[Sequence[Fraction]]) -> tuple[Share, ...]:
        """The rows as shares. Raises InvalidAnswer unless some lottery has these marginals."""
        raise InvalidAnswer(f"a table of marginals, which a {self.kind} mechanism cannot use")

    def decompose(self, shares: Sequence[Share]) -> Mapping[Outcome, Fraction]:
        """A lottery with these marginals."""
        raise InputError(
            f"this needs the lottery itself, and marginals do not fix one in a {self.kind} "
            "market. Return a dict from outcomes to probabilities"
        )

    def histogram(self, outcome: Outcome, profile: Sequence[Ranking]) -> tuple[int, ...]:
        """rank_r for r = 1..m: the agents who receive one of their top r classes (§3.1)."""
        at_position = [0] * self.m
        for agent, ranking in enumerate(profile):
            if (received := self.class_of(agent, outcome)) is not None:
                at_position[ranking.index(received)] += 1
        return tuple(accumulate(at_position))

    def maxrank(self, profile: Sequence[Ranking]) -> tuple[int, ...]:
        """maxrank_r for r = 1..m: the largest rank_r of any feasible outcome (§3.1)."""
        histograms = [self.histogram(outcome, profile) for outcome in self.maximal_outcomes()]
        return tuple(max(column) for column in zip(*histograms, strict=True))

    def maxrank_bounds(
        self, profile: Sequence[Ranking], seconds: float | None
    ) -> tuple[tuple[int, int], ...]:
        """The least and the most that each maxrank_r can be, after about this much work."""
        return tuple((most, most) for most in self.maxrank(profile))
