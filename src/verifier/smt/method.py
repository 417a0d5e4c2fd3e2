"""What the two ways of encoding a mechanism have in common."""

from dataclasses import dataclass
from typing import Protocol

from properties.incentives import IncentiveAxiom, Misreport
from small_cases.rankings import Profile
from verifier.bounds import Limit
from verifier.smt.prover import Prover


class Undecided(Exception):
    """The engine cannot answer. The text says why, and the verdict is unknown."""


@dataclass(frozen=True)
class Traits:
    method: str = ""
    assumptions: tuple[str, ...] = ()
    has_lotteries: bool = False


class Method(Protocol):
    traits: Traits

    def vouch(self, prover: Prover) -> None:
        """Solve the side conditions that every verdict needs."""

    def misreport(self, axiom: IncentiveAxiom, prover: Prover) -> Misreport | None:
        """A violation, with the fewest agents if their number is open; or None if there is none."""

    def exceeding(self, limit: Limit, prover: Prover) -> Profile | None:
        """Likewise, a profile whose rank factor is above the limit."""
