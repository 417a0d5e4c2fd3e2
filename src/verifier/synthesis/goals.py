"""What is sought."""

from dataclasses import dataclass
from typing import Any

from properties import incentives
from properties.base import Property
from properties.pareto import PARETO
from properties.sovereignty import NON_DICTATORIAL, ONTO
from properties.symmetry import ANONYMOUS, NEUTRAL
from small_cases.domains import ProfileSpace
from small_cases.rationals import Extended
from verifier.bounds import Limit

TRUTHFUL = incentives.STRONGLY_TRUTHFUL
# For a deterministic rule these all say the same as TRUTHFUL.
SYNONYMS = ("truthful", "lex-truthful", "weakly-truthful", "universally-truthful")
FOR_RULES: tuple[Property[Any], ...] = (
    incentives.PSEUDOMONOTONE,
    TRUTHFUL,
    incentives.NON_BOSSY,
    PARETO,
    ANONYMOUS,
    NEUTRAL,
    ONTO,
    NON_DICTATORIAL,
)
FOR_LOTTERIES: tuple[Property[Any], ...] = (TRUTHFUL, ANONYMOUS, NEUTRAL)


@dataclass(frozen=True)
class Goal:
    space: ProfileSpace
    properties: tuple[Property[Any], ...]
    limit: Limit | None = None

    def admits(self, factor: Extended) -> bool:
        return self.limit is None or self.limit.admits(factor)
