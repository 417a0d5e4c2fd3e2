"""`run`: one mechanism on one profile, with its welfare against the best possible."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from random import Random
from typing import Any

from mechanisms.base import Mechanism
from mechanisms.loading import MechanismLike
from mechanisms.programs import started
from mechanisms.repeats import steady_lottery
from properties import rank_factor
from properties.makespan import overrun
from small_cases.errors import InputError
from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking
from small_cases.rationals import Extended, to_sympy, whole_number
from small_cases.scheduling import Scheduling
from small_cases.settings import Outcome, Setting
from small_cases.tally import listed
from verifier import auditing, scopes
from verifier.auditing import Audit
from verifier.combining import subject_of
from verifier.displayed import Displayed
from verifier.profiles import LoadedProfile, ProfileLike, load_profile
from verifier.questions import assumptions_of
from verifier.results import EXIT_STATUS
from verifier.watch import require_timeout, watching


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
    agent_names: tuple[str, ...] | None = None
    # How the file was read, and whether any of its ballots were completed.
    notes: tuple[str, ...] = ()
    completed: bool = False
    # If set, the outcome was drawn with this seed, and the figures are for that draw.
    seed: int | None = None
    audit: Audit | None = None
    _lists_outcomes: bool = False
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
        audited = 0 if self.audit is None else EXIT_STATUS[self.audit.verdict]
        return audited or (3 if self.maxrank is None else 0)

    def to_dict(self, *, lottery: bool = False) -> dict[str, Any]:
        """The object that `--json` prints. `lottery` adds every outcome that can occur."""
        from verifier.files.results import run_to_json

        return run_to_json(self, lottery or self._lists_outcomes)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Displayed):
    """Several mechanisms at one profile."""

    runs: tuple[Run, ...]

    @property
    def exit_status(self) -> int:
        return min((run.exit_status for run in self.runs if run.exit_status), default=0)

    def to_dict(self) -> dict[str, Any]:
        from verifier.files.results import FORMAT

        return {"format": FORMAT, "runs": [run.to_dict() for run in self.runs]}


def run(mechanism: MechanismLike, profile: ProfileLike, **options: Any) -> Run:
    """Evaluate a mechanism on a preference file, a named instance or a list of rankings.

    The options are those of `compare`.

    >>> run("max-match", [(0, 1), (0, 1)]).outcome
    (0, 1)
    """
    return compare([mechanism], profile, **options).runs[0]


def compare(
    mechanisms: Iterable[MechanismLike],
    profile: ProfileLike,
    *,
    setting: str | Setting | None = None,
    market: scopes.MarketLike = None,
    capacity: int | Iterable[int] | None = None,
    complete: bool = False,
    epsilon: object = None,
    audit: bool = False,
    sample: bool = False,
    seed: int | None = None,
    timeout: float | None = 10,
) -> Comparison:
    """Evaluate mechanisms of one setting on one profile.

    `timeout` limits each audit, and the search for maxrank in a scheduling market.
    """
    require_timeout(timeout)
    if seed is not None and not sample:
        raise InputError("--seed goes with --sample")
    if sample:
        seed = secrets.randbelow(10**9) if seed is None else whole_number(seed, "the seed")
    subjects = [subject_of(each, epsilon) for each in mechanisms]
    if not subjects:
        raise InputError("there is no mechanism to run")
    guide = next((each for each in subjects if each.kinds), None)
    case = load_profile(profile, scopes.market_or(setting, market), guide, complete, capacity)
    for subject in subjects:
        subject.require(case.setting)
    if not case.setting.one_share:
        listed(case.rankings)
    answers = [_answer(subject, case, seed, audit, timeout) for subject in subjects]
    bounds = case.setting.maxrank_bounds(case.rankings, timeout)
    runs = (
        Run(
            mechanism=subject.name,
            setting=case.setting,
            names=case.names,
            agent_names=case.agents,
            notes=case.notes,
            completed=bool(case.completed),
            seed=seed,
            audit=audited,
            maxrank_bounds=bounds,
            assumptions=(*case.assumptions, *assumptions_of(subject, case.setting)),
            _profile=case.rankings,
            _lottery=lottery,
            _histogram=lottery.histogram(case.rankings),
        )
        for subject, (lottery, audited) in zip(subjects, answers, strict=True)
    )
    return Comparison(runs=tuple(runs))


def _answer(
    mechanism: Mechanism, case: LoadedProfile, seed: int | None, audit: bool, timeout: float | None
) -> tuple[Lottery, Audit | None]:
    rankings, setting = case.rankings, case.setting
    with started(mechanism):
        is_ours = all(leaf.built_in for leaf in mechanism.leaves)
        exact = (
            None
            if seed is not None and is_ours and not audit
            else steady_lottery(mechanism, rankings, setting)
        )
        audited = None
        if audit and exact is not None:
            with watching(timeout, progress=True) as watch:
                audited = auditing.audit(mechanism, rankings, exact, watch)
        if seed is None:
            assert exact is not None
            return exact, audited
        return Lottery(
            setting, {mechanism.draw(rankings, setting, Random(seed)): Fraction(1)}
        ), audited
