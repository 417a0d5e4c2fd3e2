"""`run`: one mechanism on one profile, with its welfare against the best possible."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from mechanisms.loading import MechanismLike
from mechanisms.programs import started
from mechanisms.repeats import steady_lottery
from properties import rank_factor
from properties.makespan import overrun
from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking
from small_cases.rationals import Extended, to_sympy
from small_cases.scheduling import Scheduling
from small_cases.settings import Outcome, Setting
from verifier import scopes
from verifier.combining import subject_of
from verifier.displayed import Displayed
from verifier.profiles import ProfileLike, load_profile
from verifier.questions import assumptions_of
from verifier.watch import require_timeout


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(Displayed):
    """What a mechanism gives at one profile. Numbers are sympy.Rational or sympy.oo."""

    mechanism: str
    setting: Setting
    # The names of the outcomes or items, if the input gave any.
    names: tuple[str, ...] | None
    # The least and the most that each maxrank_r can be. They differ only after a time-out.
    maxrank_bounds: tuple[tuple[int, int], ...]
    assumptions: tuple[str, ...] = ()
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
    def maxrank(self) -> tuple[int, ...] | None:
        """maxrank_r for r = 1..m, or None if only bounds are known."""
        low, high = zip(*self.maxrank_bounds, strict=True)
        return low if low == high else None

    @property
    def _factor_bounds(self) -> tuple[Extended, Extended]:
        low, high = zip(*self.maxrank_bounds, strict=True)
        return rank_factor.factor(self._histogram, low), rank_factor.factor(self._histogram, high)

    @property
    def rank_factor_bounds(self) -> tuple[Any, ...]:
        return tuple(map(to_sympy, self._factor_bounds))

    @property
    def rank_factor(self) -> Any:
        """The factor at this profile, or None if only bounds are known."""
        low, high = self._factor_bounds
        return to_sympy(low) if low == high else None

    @property
    def binding_rank(self) -> int | None:
        """The first r, counted from 1, that is known to attain the factor."""
        low, high = self._factor_bounds
        attained = [least for least, _ in self.maxrank_bounds]
        return rank_factor.binding_rank(self._histogram, attained) if low == high else None

    @property
    def _makespan(self) -> Fraction | None:
        if not isinstance(self.setting, Scheduling) or self._lottery.given is None:
            return None
        return max(overrun(schedule, self.setting) for schedule in self._lottery.given)

    @property
    def makespan(self) -> Any:
        """In a scheduling market: the worst load over T in any schedule that can occur."""
        return None if self._makespan is None else to_sympy(self._makespan)

    @property
    def exit_status(self) -> int:
        return 3 if self.maxrank is None else 0

    def to_dict(self, *, lottery: bool = False) -> dict[str, Any]:
        """The object that `--json` prints. `lottery` adds every outcome that can occur."""
        from verifier.files.results import run_to_json

        return run_to_json(self, lottery)


def run(
    mechanism: MechanismLike,
    profile: ProfileLike,
    *,
    setting: str | Setting | None = None,
    market: scopes.MarketLike = None,
    epsilon: object = None,
    timeout: float | None = 10,
) -> Run:
    """Evaluate a mechanism on a preference file, a named instance or a list of rankings.

    `timeout` limits the search for maxrank in a scheduling market, which then yields bounds.

    >>> run("max-match", [(0, 1), (0, 1)]).outcome
    (0, 1)
    """
    require_timeout(timeout)
    subject = subject_of(mechanism, epsilon)
    case = load_profile(profile, scopes.market_or(setting, market), subject)
    subject.require(case.setting)
    with started(subject):
        lottery = steady_lottery(subject, case.rankings, case.setting)
    return Run(
        mechanism=subject.name,
        setting=case.setting,
        names=case.names,
        maxrank_bounds=case.setting.maxrank_bounds(case.rankings, timeout),
        assumptions=assumptions_of(subject, case.setting),
        _profile=case.rankings,
        _lottery=lottery,
        _histogram=lottery.histogram(case.rankings),
    )
