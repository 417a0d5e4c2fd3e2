"""The frozen result of a synthesis."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from mechanisms.tables import TableRule
from small_cases.errors import InputError
from small_cases.rationals import Extended, to_sympy
from verifier.displayed import Displayed
from verifier.files.writing import write_json
from verifier.synthesis.goals import Goal

if TYPE_CHECKING:
    from verifier.synthesis.certificates import Certificate

FORMAT = 1


@dataclass(frozen=True, kw_only=True, repr=False)
class Synthesis(Displayed):
    """Whether a mechanism exists (None if that is unknown), and the evidence either way."""

    exists: bool | None
    # A mechanism that has passed the exhaustive checker; after a time-out, the best so far.
    rule: TableRule | None = None
    count: int | None = None
    # Why the search stopped early.
    reason: str | None = None
    _goal: Goal
    _mode: Literal["find", "minimize", "count"]
    _randomized: bool = False
    # The least that the best factor can be, and the factor of `rule`.
    _lower: Extended | None = None
    _upper: Extended | None = None
    _at_least: int | None = None
    _certificate: "Certificate | None" = None
    _program: dict[str, Any] | None = None

    @property
    def value(self) -> Any:
        """The exact best factor, if that was asked and found."""
        return to_sympy(self._lower) if self._lower is not None and self.reason is None else None

    @property
    def bounds(self) -> tuple[Any, ...]:
        """What is known of the best factor; None where nothing is."""
        return tuple(
            None if each is None else to_sympy(each) for each in (self._lower, self._upper)
        )

    @property
    def exit_status(self) -> int:
        return 3 if self.reason is not None else 0 if self.exists else 1

    def __bool__(self) -> bool:
        return self.exit_status == 0

    def save_rule(self, path: str | os.PathLike[str]) -> None:
        """Write the rule as a table, which serves as a mechanism."""
        from verifier.files.rules import rule_to_json

        if self.rule is None:
            raise InputError("there is no rule to save")
        write_json(Path(path), rule_to_json(self.rule))

    def save_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write the proof that no rule exists, or none with a smaller factor, for `replay`."""
        if self._certificate is None:
            raise InputError("there is no certificate to save")
        write_json(Path(path), self._certificate.to_dict())

    def to_dict(self) -> dict[str, Any]:
        from verifier.synthesis.certificates import goal_to_json

        lower, upper = (None if each is None else str(each) for each in (self._lower, self._upper))
        optional = {
            "value": None if self.reason else lower,
            "bounds": [lower, upper] if self.reason and self._mode == "minimize" else None,
            "rank_factor": upper,
            "count": self.count,
            "count_at_least": self._at_least,
            "reason": self.reason,
            "certificate": self._certificate and self._certificate.to_dict(),
            **(self._program or {}),
        }
        data = {
            "format": FORMAT,
            **goal_to_json(self._goal),
            "randomized": self._randomized,
            "exists": self.exists,
        }
        return data | {key: value for key, value in optional.items() if value is not None}
