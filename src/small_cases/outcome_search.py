"""Searches a market for an outcome whose rank histogram meets some demands, exactly, with Z3."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import z3

from small_cases.markets import Market
from small_cases.rankings import Profile
from small_cases.settings import Assignment
from small_cases.solving import Deadline, OutOfTime, is_satisfiable

# Whole weights on some entries of the histogram, and the least that their sum may be.
Demand: TypeAlias = tuple[Mapping[int, int], int]


class OutcomeSearch:
    """Agents receive only their top `depth` items. `outcome` is the last one found."""

    outcome: Assignment

    def __init__(self, market: Market, profile: Profile, deadline: Deadline, depth: int) -> None:
        self.market, self.profile, self.deadline = market, profile, deadline
        self.solver = z3.SolverFor("QF_LIA")
        self.gets: dict[tuple[int, int], Any] = {}
        at_position: list[list[Any]] = [[] for _ in range(depth)]
        for agent, ranking in enumerate(profile):
            if deadline.passed:
                raise OutOfTime("timeout")
            own = []
            for position, item in enumerate(ranking[:depth]):
                if market.admits(item, (agent,)):
                    # Integers, not Booleans: the linear relaxation then does the counting.
                    variable = self.gets[agent, item] = z3.Int(f"gets_{agent}_{item}")
                    self.solver.add(variable >= 0, variable <= 1)
                    own.append(variable)
                    at_position[position].append(variable)
            self.solver.add(_total(own) <= 1)
        for item in range(market.m):
            for weights, most in market.limits(item):
                terms = (
                    w * self.gets[j, item] for j, w in weights.items() if (j, item) in self.gets
                )
                self.solver.add(_total(terms) <= most)
        exactly = [_total(each) for each in at_position]
        self.histogram = [_total(exactly[: r + 1]) for r in range(depth)]

    def find(self, demands: Iterable[Demand]) -> tuple[int, ...] | None:
        """The histogram of a feasible outcome that meets the demands, or None if there is none."""
        wanted = [
            _total(w * self.histogram[r] for r, w in weights.items()) >= least
            for weights, least in demands
        ]
        while is_satisfiable(self.solver, self.deadline, *wanted):
            model = self.solver.model()
            held = dict(
                pair for pair, each in self.gets.items() if model.eval(each, True).as_long()
            )
            self.outcome = tuple(map(held.get, range(self.market.n)))
            if self.market.is_feasible(self.outcome):
                return self.market.histogram(self.outcome, self.profile)
            self._forbid_overuse()
        return None

    def _forbid_overuse(self) -> None:
        """Linear limits do not describe every matroid, so its circuits are added as they appear."""
        for item, agents in enumerate(self.market.holders(self.outcome)):
            if not self.market.admits(item, agents):
                for agent in list(agents):
                    if not self.market.admits(item, [other for other in agents if other != agent]):
                        agents.remove(agent)
                self.solver.add(_total(self.gets[agent, item] for agent in agents) < len(agents))


def _total(terms: Iterable[Any]) -> Any:
    return z3.Sum([z3.IntVal(0), *terms])
