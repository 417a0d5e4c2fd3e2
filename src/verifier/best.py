"""`best_factors`: how well any outcome, and any lottery, can do at one profile."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from properties.best_factor import best_lottery, best_outcome, outcome_finder
from small_cases.errors import OutOfReach
from small_cases.rationals import Extended, to_sympy
from small_cases.settings import Outcome, Setting
from small_cases.solving import Deadline, OutOfTime
from verifier.displayed import Displayed
from verifier.profiles import ProfileLike, load_profile
from verifier.watch import require_timeout


@dataclass(frozen=True, kw_only=True, repr=False)
class BestFactors(Displayed):
    """The least rank factors at one profile, with an outcome and a lottery that attain them."""

    setting: Setting
    names: tuple[str, ...] | None
    assumptions: tuple[str, ...]
    maxrank: tuple[int, ...]
    outcome: Outcome
    _outcome_factor: Extended
    _lottery: Mapping[Outcome, Fraction]
    _lottery_factor: Fraction

    @property
    def outcome_factor(self) -> Any:
        return to_sympy(self._outcome_factor)

    @property
    def lottery_factor(self) -> Any:
        return to_sympy(self._lottery_factor)

    @property
    def lottery(self) -> Mapping[Outcome, Any]:
        return {outcome: to_sympy(chance) for outcome, chance in self._lottery.items()}

    def to_dict(self) -> dict[str, Any]:
        from verifier.files.results import best_to_json

        return best_to_json(self)


def best_factors(
    profile: ProfileLike,
    *,
    setting: str | Setting | None = None,
    capacity: int | Iterable[int] | None = None,
    complete: bool = False,
    timeout: float | None = 60,
) -> BestFactors:
    """The exact best factors at a profile. Raises InputError if the time runs out first.

    >>> from verifier import instance
    >>> best = best_factors(instance("6.1", n=3))
    >>> best.outcome_factor, best.lottery_factor
    (3, 5/3)
    """
    require_timeout(timeout)
    loaded = load_profile(profile, setting, None, complete, capacity)
    setting, rankings = loaded.setting, loaded.rankings
    deadline = Deadline(timeout)
    try:
        bounds = setting.maxrank_bounds(rankings, timeout)
        if any(low < high for low, high in bounds):
            raise OutOfTime
        maxrank = tuple(low for low, _ in bounds)
        find = outcome_finder(setting, rankings, deadline)
        outcome_factor, outcome = best_outcome(find, maxrank)
        lottery_factor, lottery = best_lottery(find, maxrank)
    except OutOfTime:
        raise OutOfReach(
            f"the best factors were not found within {timeout} s (--timeout)"
        ) from None
    return BestFactors(
        setting=setting,
        names=loaded.names,
        assumptions=(*loaded.assumptions, *setting.assumptions),
        maxrank=maxrank,
        outcome=outcome,
        _outcome_factor=outcome_factor,
        _lottery=lottery,
        _lottery_factor=lottery_factor,
    )
