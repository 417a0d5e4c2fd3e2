"""Lotteries, and the validation that turns a mechanism's answer into one."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from random import Random
from typing import TypeVar

from small_cases.errors import Infeasible, InvalidAnswer, brief
from small_cases.rankings import Ranking
from small_cases.rationals import Rational, as_fraction, exact_float
from small_cases.settings import Outcome, Setting, Share

Drawn = TypeVar("Drawn")


class Lottery:
    """What a mechanism gives at one profile. A sure outcome is a lottery too.

    Exactly one of `given` (outcomes with positive probabilities) and `marginals` is set. Marginals
    that are a blend keep their `parts`, whose own outcomes are the ones that can occur.
    """

    def __init__(
        self,
        setting: Setting,
        given: Mapping[Outcome, Fraction] | None = None,
        marginals: tuple[Share, ...] | None = None,
        parts: Sequence[tuple[Fraction, "Lottery"]] = (),
    ) -> None:
        self.setting = setting
        self.given = given
        self.marginals = marginals
        self.parts = parts

    def is_same_answer(self, other: "Lottery") -> bool:
        return (self.given, self.marginals) == (other.given, other.marginals)

    @cached_property
    def chances(self) -> Mapping[Outcome, Fraction]:
        """The outcomes that can occur, with their probabilities."""
        if self.given is not None:
            return self.given
        return _blended_chances(self.parts) if self.parts else self.setting.decompose(self.shares)

    @cached_property
    def shares(self) -> tuple[Share, ...]:
        """Each agent's lottery over its classes; a single one where all agents have the same."""
        if self.marginals is not None:
            return self.marginals
        setting = self.setting
        rows: list[list[Rational]] = [
            [0] * setting.m for _ in range(1 if setting.one_share else setting.n)
        ]
        for outcome, chance in self.chances.items():
            for agent, row in enumerate(rows):
                if (received := setting.class_of(agent, outcome)) is not None:
                    row[received] += 1 if len(self.chances) == 1 else chance
        return tuple(map(tuple, rows))

    def share(self, agent: int) -> Share:
        return self.shares[0 if self.setting.one_share else agent]

    @cached_property
    def is_sure(self) -> bool:
        """Whether every agent knows what it receives."""
        if self.given is not None and len(self.given) == 1:
            return True
        return all(chance in (0, 1) for share in self.shares for chance in share)

    @property
    def outcome(self) -> Outcome | None:
        """The outcome, if there is only one."""
        if self.given is not None:
            return next(iter(self.given)) if len(self.given) == 1 else None
        return tuple(map(self.received, range(self.setting.n))) if self.is_sure else None

    def received(self, agent: int) -> int | None:
        """The class that the agent is sure to receive, if any."""
        share = self.share(agent)
        return share.index(1) if 1 in share else None

    def histogram(self, profile: Sequence[Ranking]) -> tuple[Fraction, ...]:
        """E[rank_r] for r = 1..m (Definition 3.1)."""
        if self.given is not None and self.outcome is not None:
            return tuple(map(Fraction, self.setting.histogram(self.outcome, profile)))
        totals = [Fraction(0)] * self.setting.m
        if self.given is not None:
            for outcome, chance in self.given.items():
                for r, agents in enumerate(self.setting.histogram(outcome, profile)):
                    totals[r] += chance * agents
            return tuple(totals)
        for ranking, share in zip(profile, self.shares, strict=True):
            for r, item in enumerate(ranking):
                if share[item]:
                    totals[r] += share[item]
        return tuple(accumulate(totals))


def read_answer(answer: object, setting: Setting, tolerance: Fraction | None = None) -> Lottery:
    """The lottery that a mechanism's return value stands for. Raises InvalidAnswer.

    With a tolerance, floats count at their exact value and sums may be off. The result is then
    fit only for comparing with a true lottery.
    """
    answer = _without_numpy(answer)
    if answer is None:
        raise InvalidAnswer("nothing (None). Is a return statement missing?")
    if isinstance(answer, Mapping):
        return Lottery(setting, given=_chances(answer, setting, tolerance))
    if not setting.one_share and isinstance(answer, list | tuple) and answer:
        rows = [_without_numpy(row) for row in answer]
        if all(isinstance(row, list | tuple) for row in rows):
            table = _table(rows, setting, tolerance)
            is_loose = tolerance is not None and setting.same_classes
            return Lottery(
                setting,
                marginals=tuple(map(tuple, table)) if is_loose else setting.marginals(table),
            )
    return Lottery(setting, given={setting.outcome(answer): Fraction(1)})


def draw_from(weighted: Iterable[tuple[Drawn, Fraction]], generator: Random) -> Drawn:
    """One of the values, by exact probabilities that add up to 1."""
    entries = list(weighted)
    scale = math.lcm(*(chance.denominator for _, chance in entries))
    ticket = Fraction(generator.randrange(scale), scale)
    return entries[bisect_right(list(accumulate(chance for _, chance in entries)), ticket)][0]


def blend(parts: Iterable[tuple[Fraction, Lottery]], setting: Setting) -> Lottery:
    """The lottery that draws one of the parts, by weights that are positive and add up to 1."""
    weighted = list(parts)
    if all(part.given is not None for _, part in weighted):
        return Lottery(setting, given=_blended_chances(weighted))
    marginals = tuple(
        tuple(sum(w * part.share(agent)[c] for w, part in weighted) for c in range(setting.m))
        for agent in range(setting.n)
    )
    return Lottery(setting, marginals=marginals, parts=weighted)


def _blended_chances(parts: Iterable[tuple[Fraction, Lottery]]) -> dict[Outcome, Fraction]:
    chances: dict[Outcome, Fraction] = defaultdict(Fraction)
    for weight, part in parts:
        for outcome, chance in part.chances.items():
            chances[outcome] += weight * chance
    return dict(chances)


def _without_numpy(value: object) -> object:
    return value.tolist() if hasattr(value, "tolist") else value


def _chances(
    answer: Mapping[object, object], setting: Setting, tolerance: Fraction | None
) -> dict[Outcome, Fraction]:
    chances: dict[Outcome, Fraction] = defaultdict(Fraction)
    for key, value in answer.items():
        try:
            outcome = setting.outcome(key)
        except InvalidAnswer as fault:
            raise type(fault)(f"a lottery (a dict) with the key {fault}") from None
        chances[outcome] += _probability(value, tolerance)
    total = sum(chances.values())
    if abs(Fraction(total - 1)) > (tolerance or 0) * len(chances):
        shown = total if tolerance is None else float(total)
        raise Infeasible(f"probabilities that add up to {shown}, not 1: {brief(answer)}")
    return {outcome: chance for outcome, chance in chances.items() if chance}


def _table(
    rows: Sequence[object], setting: Setting, tolerance: Fraction | None
) -> list[list[Fraction]]:
    table = [row for row in rows if isinstance(row, list | tuple) and len(row) == setting.m]
    if not len(rows) == len(table) == setting.n:
        raise InvalidAnswer(f"marginals that are not {setting.n} × {setting.m}: {brief(rows)}")
    return [[_probability(value, tolerance) for value in row] for row in table]


def _probability(value: object, tolerance: Fraction | None) -> Fraction:
    chance = as_fraction(value)
    if chance is None and tolerance is not None:
        chance = exact_float(value)
    if chance is None:
        what = f"the float {value!r}" if isinstance(value, float) else brief(value)
        raise InvalidAnswer(
            f"{what} as a probability. Probabilities must be exact, so no floats: "
            "use int, fractions.Fraction or sympy.Rational; or see --rationalize"
        )
    if chance + (tolerance or 0) < 0:
        raise Infeasible(f"the negative probability {chance}")
    return chance
