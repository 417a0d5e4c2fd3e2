"""Runs the solvers where they can be stopped, and verifies all that they return."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from mechanisms.tables import TableRule
from properties.catalogue import property_named
from properties.constraints import Constraint
from properties.rank_factor import RANK_FACTOR
from small_cases.errors import Stopped, VerifierError
from small_cases.lotteries import Lottery
from small_cases.rationals import INFINITY, Extended
from verifier.answering import answer
from verifier.bounds import Limit
from verifier.exhaustive.layout import Array
from verifier.pools import stoppably, usable_cores
from verifier.questions import Question, describe_size
from verifier.synthesis import solving
from verifier.synthesis.cells import Cells
from verifier.synthesis.certificates import Certificate
from verifier.synthesis.goals import Goal
from verifier.synthesis.lotteries import LotteryProgram
from verifier.synthesis.results import Synthesis
from verifier.watch import Watch

Value = TypeVar("Value")
NAME = "the synthesized rule"


class Searcher:
    """`result` is always the best that is known, so a time-out can report it."""

    def __init__(self, start: Synthesis, watch: Watch) -> None:
        self.result, self.watch, self.goal = start, watch, start._goal
        self.cells = Cells(self.goal.space)

    def run(self) -> Synthesis:
        steps = {"find": self._find, "minimize": self._minimize, "count": self._count}
        try:
            (self._lotteries if self.result._randomized else steps[self.result._mode])()
        except Stopped as stop:
            self.result = replace(self.result, reason=str(stop))
        return self.result

    def _aside(self, label: str, work: Callable[[], Value]) -> Value:
        self.watch.stage(f"{describe_size(self.goal.space.setting)}: {label}")
        with closing(stoppably(lambda _: work(), [None], self.watch)) as results:
            return next(results)

    def _attempt(self, goal: Goal) -> bool:
        """Record a verified rule for the goal, or a verified certificate that there is none."""

        def work() -> Array | list[tuple[str, object]]:
            found = solving.solve(goal, self.cells)
            if not isinstance(found, list):
                return found
            if not Certificate(goal, tuple(found)).is_valid():
                raise VerifierError("the two solvers disagree, which is a fault in the verifier")
            return [(each.asked.name, each.place) for each in found]

        found = self._aside(
            "solving" if goal.limit is None else f"trying the factor {goal.limit}", work
        )
        if isinstance(found, list):
            constraints = tuple(Constraint(property_named(name), place) for name, place in found)
            self.result = replace(self.result, _certificate=Certificate(goal, constraints))
            return False
        self._accept(self._table(found), goal)
        return True

    def _table(self, classes: Array) -> TableRule:
        setting = self.goal.space.setting
        _, first, entries = np.unique(
            classes @ (setting.m + 1) ** np.arange(classes.shape[1]), True, True
        )
        rows = classes[first].tolist()
        outcomes = (
            row[0]
            if setting.one_share
            else setting.outcome([None if c == setting.m else c for c in row])
            for row in rows
        )
        answers = [Lottery(setting, {outcome: Fraction(1)}) for outcome in outcomes]
        return TableRule.of(NAME, self.goal.space, answers, entries.tolist())

    def _accept(self, rule: TableRule, goal: Goal) -> None:
        question = Question(
            rule,
            goal.space,
            (*goal.properties, RANK_FACTOR),
            limit=goal.limit,
            workers=usable_cores(),
        )
        results = answer([question], "exhaustive", self.watch)
        for result in results:
            if result.verdict == "unknown":
                raise Stopped(result.reason)
            if not result:
                raise VerifierError(
                    f"the rule found fails {result.property_name}, which is a fault in the verifier"
                )
        self.result = replace(self.result, exists=True, rule=rule, _upper=results[-1]._value)

    def _find(self) -> None:
        if not self._attempt(self.goal):
            self.result = replace(self.result, exists=False)

    def _count(self) -> None:
        self._find()
        count, is_all = 0, True
        if self.result.exists:
            # Stop a little early, to hand back the count so far.
            spare = (self.watch.timeout or 0) / 10
            count, is_all = self._aside(
                "counting",
                lambda: solving.count_rules(
                    self.goal, self.cells, lambda: (self.watch.seconds_left or INFINITY) > spare
                ),
            )
        self.result = (
            replace(self.result, count=count) if is_all else replace(self.result, _at_least=count)
        )
        if not is_all:
            raise Stopped(f"counting lists the rules one by one, and stopped after {count:,}")

    def _minimize(self) -> None:
        """A deterministic factor is a ratio of two head counts. Bisect among those."""
        n = self.cells.n
        ratios = sorted({Fraction(a, b) for a in range(1, n + 1) for b in range(1, a + 1)})
        values: list[Extended] = [*ratios, INFINITY]
        goals = [*(replace(self.goal, limit=Limit(str(each), each)) for each in ratios), self.goal]
        low = next(
            k for k, goal in enumerate(goals) if solving.hopeless_profile(goal, self.cells) is None
        )
        high, trying = len(values), low
        while low < high:
            self.result = replace(self.result, _lower=values[low])
            if self._attempt(goals[trying]):
                high = values.index(self.result._upper or 0)
            else:
                low = trying + 1
            trying = (low + high) // 2
        if low == len(values):
            self.result = replace(self.result, exists=False, _lower=None)
            return
        self.result = replace(self.result, _lower=values[low])
        if low and self.result._certificate is None:
            self._attempt(goals[low - 1])

    def _lotteries(self) -> None:
        program = LotteryProgram(self.goal, self.cells)
        optimum = self._aside("solving the linear program", program.solve)
        rule = program.rule(optimum, NAME)
        self.result = replace(self.result, _lower=optimum.factor)
        self._accept(rule, replace(self.goal, limit=Limit(str(optimum.factor), optimum.factor)))
        if self.result._upper != optimum.factor:
            raise VerifierError(
                "the rule found beats its own lower bound, which is a fault in the verifier"
            )
        exists = self.goal.admits(optimum.factor)
        solution = {"primal": program.primal(rule), "dual": optimum.dual}
        self.result = replace(
            self.result, exists=exists, rule=rule if exists else None, _program=solution
        )
