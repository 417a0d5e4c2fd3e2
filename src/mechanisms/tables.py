"""A mechanism given by its answer at every profile of one space."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from mechanisms.base import Mechanism, UndefinedSize
from small_cases.domains import ProfileSpace
from small_cases.errors import InputError, brief
from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking
from small_cases.settings import Setting


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TableRule(Mechanism):
    """At the k-th profile in lexicographic order, the answer is answers[entries[k]]."""

    space: ProfileSpace
    answers: Sequence[Lottery]
    entries: Sequence[int]

    @classmethod
    def of(
        cls, name: str, space: ProfileSpace, answers: Sequence[Lottery], entries: Sequence[int]
    ) -> "TableRule":
        randomized = not all(answers[entry].is_sure for entry in set(entries))
        return cls(
            name=name,
            kinds=(space.setting.kind,),
            randomized=randomized,
            space=space,
            answers=answers,
            entries=entries,
        )

    @cached_property
    def _digits(self) -> list[dict[Ranking, int]]:
        return [{ranking: digit for digit, ranking in enumerate(own)} for own in self.space.reports]

    def require(self, setting: Setting) -> None:
        super().require(setting)
        if setting != (own := self.space.setting):
            raise UndefinedSize(
                f"{self.name} is a table for n = {own.n} and m = {own.m} only, with single seats"
            )

    def lottery(self, profile: Sequence[Ranking], setting: Setting) -> Lottery:
        number = 0
        for digits, ranking in zip(self._digits, profile, strict=True):
            if ranking not in digits:
                raise InputError(
                    f"the ranking {brief(ranking)} lies outside the domain of {self.name}"
                )
            number = number * len(digits) + digits[ranking]
        return self.answers[self.entries[number]]
