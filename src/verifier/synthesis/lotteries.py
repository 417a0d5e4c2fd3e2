"""The best factor of any lottery, or of any strongly truthful one, by one linear program.

The constraints are linear and closed under renaming, so averaging an optimum over all renamings
gives a symmetric one. That leaves one variable for each orbit of cells.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mechanisms.tables import TableRule
from properties.symmetry import ANONYMOUS, NEUTRAL, Symmetry
from small_cases.domains import ProfileSpace
from small_cases.linear_programs import LinearProgram
from small_cases.lotteries import read_answer
from small_cases.rankings import Profile, Ranking
from verifier.exhaustive.layout import Array
from verifier.files.results import lottery_to_json, plain
from verifier.synthesis.cells import Cells
from verifier.synthesis.goals import TRUTHFUL, Goal

# The variable for the share of maxrank that is reached everywhere. Orbit k is variable k + 1.
_SHARE = 0
_Row = tuple[dict[str, Any], Counter[int], int]


@dataclass(frozen=True)
class LotteryOptimum:
    factor: Fraction
    # Each orbit's probability, and the constraints that have a price.
    chances: list[Fraction]
    dual: list[dict[str, Any]]


def symmetries_of(space: ProfileSpace) -> list[Symmetry]:
    return [each for each in (ANONYMOUS, NEUTRAL) if each.keeps_domain(space)]


class LotteryProgram:
    def __init__(self, goal: Goal, cells: Cells) -> None:
        self.goal, self.cells, self.space = goal, cells, goal.space
        self.profiles, orbits = cells.orbits(symmetries_of(goal.space))
        self.variable: Array = orbits[:, :, : cells.m] + 1

    def solve(self) -> LotteryOptimum:
        program = LinearProgram([1] + [0] * int(self.variable.max()))
        labels, seen = [], set()
        for number in self.profiles.tolist():
            for label, row, bound in self._rows(number):
                key = (
                    frozenset((variable, weight) for variable, weight in row.items() if weight),
                    bound,
                )
                if key[0] and key not in seen:
                    seen.add(key)
                    program.at_most(row, bound)
                    labels.append({"profile": self.space[number], **label})
        optimum = program.maximize()
        dual = [
            plain(label | {"price": price})
            for label, price in zip(labels, optimum.dual, strict=True)
            if price
        ]
        return LotteryOptimum(1 / optimum.value, list(optimum.primal), dual)

    def _top(self, number: int, agent: int, classes: Ranking) -> list[int]:
        own: list[int] = self.variable[
            number, self.cells.layout.view(agent), list(classes)
        ].tolist()
        return own

    def _rows(self, number: int) -> Iterator[_Row]:
        profile, own = self.space[number], self.variable[number]
        for view, row in enumerate(own.tolist()):
            yield {"constraint": "total at most 1", "agent": view}, Counter(row), 1
            if self.space.setting.one_share:
                yield {"constraint": "total at least 1"}, _less(Counter(), row), -1
        for item, column in enumerate([] if self.space.setting.one_share else own.T.tolist()):
            yield {"constraint": "item at most once", "item": item}, Counter(column), 1
        for r, most in enumerate(self.cells.maxrank[:, number].tolist(), start=1):
            served = [
                each
                for agent, ranking in enumerate(profile)
                for each in self._top(number, agent, ranking[:r])
            ]
            yield {"constraint": "rank", "rank": r}, _less(Counter({_SHARE: most}), served), 0
        if TRUTHFUL in self.goal.properties:
            yield from self._truthful(number, profile)

    def _truthful(self, number: int, profile: Profile) -> Iterator[_Row]:
        stride = self.space.size
        for agent, (truth, reports) in enumerate(zip(profile, self.space.reports, strict=True)):
            stride //= len(reports)
            for digit, lie in enumerate(reports):
                changed = sum(a != b for a, b in zip(truth, lie, strict=True))
                # On the full domain, swaps of neighbours are enough. The checker tries the rest.
                is_swap = changed == 2 and any(
                    truth[k : k + 2] == lie[k : k + 2][::-1] for k in range(len(lie) - 1)
                )
                if changed and (is_swap or not self.space.is_full):
                    other = number + (digit - reports.index(truth)) * stride
                    for r in range(1, len(truth) + 1):
                        row = _less(
                            Counter(self._top(other, agent, truth[:r])),
                            self._top(number, agent, truth[:r]),
                        )
                        yield (
                            {"constraint": "truthful", "agent": agent, "misreport": lie, "rank": r},
                            row,
                            0,
                        )

    def rule(self, optimum: LotteryOptimum, name: str) -> TableRule:
        values = sorted(set(optimum.chances))
        number = {value: k for k, value in enumerate(values)}
        coded = np.array([number[each] for each in optimum.chances], np.int32)[self.variable]
        tables, entries = np.unique(coded.reshape(len(coded), -1), axis=0, return_inverse=True)
        setting, answers = self.space.setting, []
        for table in tables.reshape(-1, *coded.shape[1:]).tolist():
            rows = [[values[k] for k in row] for row in table]
            answers.append(
                read_answer(dict(enumerate(rows[0])) if setting.one_share else rows, setting)
            )
        return TableRule.of(name, self.space, answers, entries.ravel().tolist())

    def primal(self, rule: TableRule) -> list[dict[str, Any]]:
        """The lottery at one profile of each orbit. Renaming gives the others."""
        return [
            {"profile": plain(self.space[k]), **lottery_to_json(rule.answers[rule.entries[k]])}
            for k in self.profiles.tolist()
        ]


def _less(row: Counter[int], variables: list[int]) -> Counter[int]:
    row.subtract(variables)
    return row
