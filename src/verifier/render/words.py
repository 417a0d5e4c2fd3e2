"""Rankings, outcomes and numbers in words, for every kind of report."""

import string
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from small_cases.errors import plural
from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking
from small_cases.rationals import INFINITY, Extended
from small_cases.settings import Outcome, Setting

_DIRECTION_OVERRIDES = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    r"""The text with its control characters spelt out, so that it cannot steer a terminal.

    >>> print(printable("a\x1b[31m"))
    a\x1b[31m
    """
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")
        or character in _DIRECTION_OVERRIDES
        else character
        for character in text
    )


def number(value: Extended | int) -> str:
    return "∞" if value == INFINITY else str(value)


def approximate(value: Extended | int) -> str:
    """Exact if that is short, and else marked as rounded.

    >>> from fractions import Fraction
    >>> approximate(Fraction(9, 8)), approximate(Fraction(10**20, 3 * 10**20 + 1))
    ('9/8', '≈0.333333')
    """
    if value == INFINITY or value.as_integer_ratio()[1] < 10**6:
        return number(value)
    return f"≈{float(value):.6g}"


def many(count: int, noun: str) -> str:
    """
    >>> many(36, "profile"), many(5040**7, "profile")
    ('36 profiles', '8.2 × 10^25 profiles')
    """
    digits = str(count)
    return (
        plural(count, noun)
        if len(digits) <= 15
        else f"{digits[0]}.{digits[1]} × 10^{len(digits) - 1} {noun}s"
    )


@dataclass(frozen=True)
class Names:
    """The names of the classes: those of the input, or else a, b, c."""

    setting: Setting
    given: Sequence[str] | None = None
    agents: Sequence[str] | None = None

    def agent(self, agent: int) -> str:
        return str(agent) if self.agents is None else self.agents[agent]

    def of(self, received: int | None) -> str:
        if received is None:
            return "nothing"
        if self.given is not None:
            return self.given[received]
        if not self.setting.same_classes:
            return f"class {received}"
        return string.ascii_lowercase[received] if self.setting.m <= 26 else str(received)

    def ranking(self, ranking: Ranking) -> str:
        return " > ".join(map(self.of, ranking))

    def profile(self, profile: Sequence[Ranking]) -> str:
        return ",  ".join(map(self.ranking, profile))

    def outcome(self, outcome: Outcome) -> str:
        if isinstance(outcome, int):
            return self.of(outcome) if self.setting.same_classes else f"outcome {outcome}"
        return ", ".join(
            f"{self.agent(agent)}: {self.of(item)}" for agent, item in enumerate(outcome)
        )

    def share(self, lottery: Lottery, agent: int) -> str:
        """What one agent receives."""
        if lottery.is_sure:
            return self.of(lottery.received(agent))
        share = lottery.share(agent)
        parts = [
            f"{chance if self.given is None else approximate(chance)} {self.of(c)}"
            for c, chance in enumerate(share)
            if chance
        ]
        return " + ".join(parts) or self.of(None)

    def lottery(self, lottery: Lottery) -> str:
        if lottery.outcome is not None:
            return self.outcome(lottery.outcome)
        if self.setting.one_share:
            return self.share(lottery, 0)
        return "; ".join(f"{j}: {self.share(lottery, j)}" for j in range(self.setting.n))
