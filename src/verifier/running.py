"""`run`: one mechanism on one profile, with its welfare against the best possible."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from mechanisms.combinations import Perturbed
from mechanisms.loading import MechanismLike, load
from mechanisms.repeats import steady_lottery
from properties import rank_factor
from small_cases.errors import InputError, brief
from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking, as_permutation
from small_cases.rationals import Extended, to_sympy
from small_cases.settings import Outcome, Setting
from verifier import scopes
from verifier.displayed import Displayed


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(Displayed):
    """What a mechanism gives at one profile. Numbers are sympy.Rational or sympy.oo."""

    mechanism: str
    setting: Setting
    # The names of the outcomes or items, if the input gave any.
    names: tuple[str, ...] | None
    maxrank: tuple[int, ...]
    _profile: Sequence[Ranking] = field(compare=False)
    _lottery: Lottery = field(compare=False)
    _histogram: tuple[Fraction, ...]

    @property
    def outcome(self) -> Outcome | None:
        """The outcome, or None if the result is a lottery."""
        return self._lottery.outcome

    @property
    def lottery(self) -> Mapping[Outcome, Any]:
        """Each outcome's probability. Marginals yield their Birkhoff–von Neumann lottery."""
        return {outcome: to_sympy(chance) for outcome, chance in self._lottery.chances.items()}

    @property
    def marginals(self) -> tuple[Any, ...]:
        """In voting, each outcome's probability. Elsewhere, one such row for each agent."""
        rows = tuple(tuple(map(to_sympy, share)) for share in self._lottery.shares)
        return rows[0] if self.setting.one_share else rows

    @property
    def histogram(self) -> tuple[Any, ...]:
        """The expected rank_r for r = 1..m."""
        return tuple(map(to_sympy, self._histogram))

    @property
    def _factor(self) -> Extended:
        return rank_factor.factor(self._histogram, self.maxrank)

    @property
    def rank_factor(self) -> Any:
        return to_sympy(self._factor)

    @property
    def binding_rank(self) -> int | None:
        """The first r, counted from 1, that attains the factor."""
        return rank_factor.binding_rank(self._histogram, self.maxrank)

    def to_dict(self, *, lottery: bool = False) -> dict[str, Any]:
        """The object that `--json` prints. `lottery` adds every outcome that can occur."""
        from verifier.files.results import run_to_json

        return run_to_json(self, lottery)


def run(
    mechanism: MechanismLike,
    profile: str | os.PathLike[str] | Iterable[Iterable[int]],
    *,
    setting: str | Setting | None = None,
    epsilon: object = None,
) -> Run:
    """Evaluate a mechanism on a preference file or on a list of rankings.

    >>> run("max-match", [(0, 1), (0, 1)]).outcome
    (0, 1)
    """
    loaded = load(mechanism)
    subject = loaded if epsilon is None else Perturbed.of(loaded, epsilon)
    rankings, names = _read(profile)
    if not isinstance(setting, Setting):
        setting = scopes.setting_type(subject, setting)(len(rankings), len(rankings[0]))
    _require_fit(rankings, setting)
    subject.require(setting)
    lottery = steady_lottery(subject, rankings, setting)
    return Run(
        mechanism=subject.name,
        setting=setting,
        names=names,
        maxrank=setting.maxrank(rankings),
        _profile=rankings,
        _lottery=lottery,
        _histogram=lottery.histogram(rankings),
    )


def _read(profile: object) -> tuple[Sequence[Ranking], tuple[str, ...] | None]:
    if isinstance(profile, str | os.PathLike):
        from verifier.files.preflib import read_preflib

        return read_preflib(Path(profile))
    rows = list(profile) if isinstance(profile, Iterable) else []
    if not rows or not all(isinstance(row, Iterable) for row in rows):
        raise InputError(f"a profile is a list with a ranking for each agent, not {brief(profile)}")
    listed = enumerate(map(list, rows))
    return tuple(as_permutation(row, len(row), f"agent {j}'s ranking") for j, row in listed), None


def _require_fit(rankings: Sequence[Ranking], setting: Setting) -> None:
    if len(rankings) != setting.n:
        raise InputError(f"the profile has {len(rankings)} agents, but the setting has {setting.n}")
    # A file's rankings all have one length, and there may be too many to visit.
    for agent in range(setting.n if isinstance(rankings, tuple) or not setting.same_classes else 1):
        if len(rankings[agent]) != setting.class_count(agent):
            raise InputError(
                f"agent {agent} ranks {len(rankings[agent])} alternatives, "
                f"but there are {setting.class_count(agent)}"
            )
