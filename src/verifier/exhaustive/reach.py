"""Estimates what a question costs, and refuses at once one that is out of reach.

The estimates are floats, from rates measured on one core. They choose a method or refuse a size,
and never decide a verdict.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from mechanisms.base import Mechanism, Rule
from mechanisms.matching import MOST_ORDERS
from properties.incentives import IncentiveAxiom
from properties.pareto import PARETO
from properties.rank_factor import RANK_FACTOR
from properties.sovereignty import ONTO
from properties.symmetry import Symmetry
from small_cases.domains import ExplicitDomain, ProfileSpace
from small_cases.errors import OutOfReach
from small_cases.settings import Setting
from verifier.questions import Question, describe_size
from verifier.scopes import SIZED_SETTINGS

MOST_SECONDS = 3600
MOST_BYTES = 3 << 30
# Below this, the plain definitions finish before the compiled code is loaded.
INSTANT_SECONDS = 0.25
_MOST_RANKINGS = 400_000
_MOST_OUTCOMES = 50_000
# The scans keep sets of classes, or of agents, in one machine word.
_WIDEST_SCAN = 60
_MOST_AGENTS = 10_000
_ASTRONOMICAL_DIGITS = 100


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float = 0
    # The limit that it may run into.
    cap: str = f"The limits are {MOST_SECONDS // 60} minutes of one core and {MOST_BYTES >> 30} GB."

    @property
    def fits(self) -> bool:
        return self.seconds <= MOST_SECONDS and self.memory <= MOST_BYTES


def goes_plainly(question: Question) -> bool:
    return _plain_cost(question).seconds < INSTANT_SECONDS or not _scans_apply(question)


def cost(question: Question) -> Cost:
    space = question.space
    if space.log_size > _ASTRONOMICAL_DIGITS:
        return Cost(math.inf)
    if question.setting.n > _MOST_AGENTS:
        return Cost(math.inf, cap=f"There may be at most {_MOST_AGENTS:,} agents.")
    if max(space.shape) > _MOST_RANKINGS:
        return Cost(math.inf, cap=f"An agent may have at most {_MOST_RANKINGS:,} rankings.")
    if _priority_orders(question.mechanism, question.setting.n) > MOST_ORDERS:
        return Cost(math.inf, cap="The exact lottery averages over n! orders, so n ≤ 9.")
    return _table_cost(question) if _scans_apply(question) else _plain_cost(question)


def require(question: Question) -> None:
    """Raise OutOfReach, with the estimate and the sizes that would fit, unless this one does."""
    needed = cost(question)
    if needed.fits:
        return
    raise OutOfReach(
        f"{describe_size(question.setting)} is out of reach: that is "
        f"{_power_of_ten(question.space.log_size)} profiles{_estimate(needed)}. "
        f"{needed.cap}{_what_fits(question)}"
    )


def _outcome_count(question: Question) -> int:
    """How many outcomes the properties have to go through; anything above the limit is a bound."""
    if not any(each in (RANK_FACTOR, PARETO, ONTO) for each in question.properties):
        return 0
    setting = question.setting
    if setting.kind == "matching":
        return min(math.perm(max(setting.n, setting.m), min(setting.n, setting.m)), 10**30)
    return _listed_outcomes(setting)


@lru_cache(maxsize=8)
def _listed_outcomes(setting: Setting) -> int:
    if setting.n > _WIDEST_SCAN and not setting.one_share:
        return _MOST_OUTCOMES + 1
    return sum(1 for _ in islice(setting.maximal_outcomes(), _MOST_OUTCOMES + 1))


def _scans_apply(question: Question) -> bool:
    setting = question.setting
    widest = setting.m if setting.one_share else max(setting.n, setting.m)
    return widest <= _WIDEST_SCAN and _outcome_count(question) <= _MOST_OUTCOMES


def _renaming_count(question: Question) -> float:
    total = 0.0
    for each in question.properties:
        if isinstance(each, Symmetry):
            k = each.degree(question.setting)
            total += (
                k * (k - 1) / 2 if each.keeps_domain(question.space) else math.factorial(min(k, 30))
            )
    return total


def _plain_cost(question: Question) -> Cost:
    space, setting = question.space, question.setting
    incentives = sum(isinstance(each, IncentiveAxiom) for each in question.properties)
    comparisons = incentives * sum(space.shape) + 2 * _renaming_count(question)
    if PARETO in question.properties or ONTO in question.properties:
        comparisons += 4 * _outcome_count(question)
    each = 5e-6 * (comparisons + 2 * setting.n * setting.m) + _seconds_in_python(question)
    return Cost(space.size * each)


def _table_cost(question: Question) -> Cost:
    space, setting, mechanism = question.space, question.setting, question.mechanism
    n, m = setting.n, setting.m
    views = 1 if setting.one_share else n
    keeps_outcomes = not setting.one_share and any(e.needs_outcomes for e in question.properties)
    each = 1e-9 * (n * m + 8 * views * _renaming_count(question))
    each += (
        2e-9
        * _outcome_count(question)
        * (1 if PARETO in question.properties else n / space.shape[0])
    )
    if mechanism.randomized:
        each += 1e-9 * sum(space.shape) + 3e-8 * views
    if (
        not _is_compiled(mechanism)
        or setting.kind not in SIZED_SETTINGS
        or (keeps_outcomes and mechanism.randomized)
    ):
        each += _seconds_in_python(question)
    else:
        each += 3e-9 * n * m * _priority_orders(mechanism, n) * (not setting.one_share)
    width = views * (4 if mechanism.randomized else 1) + question.count + 4 * keeps_outcomes
    return Cost(
        space.size * each, space.size * width + 8 * _renaming_count(question) * sum(space.shape)
    )


def _is_compiled(mechanism: Mechanism) -> bool:
    homes = ("mechanisms.voting", "mechanisms.matching")
    return all(
        isinstance(leaf, Rule) and getattr(leaf.function, "__module__", "") in homes
        for leaf in mechanism.leaves
    )


def _priority_orders(mechanism: Mechanism, n: int) -> int:
    averaged = ("random-max-match", "random-serial-dictatorship")
    averages = any(leaf.built_in and leaf.name in averaged for leaf in mechanism.leaves)
    return math.factorial(min(n, 30)) if averages else 1


def _seconds_in_python(question: Question) -> float:
    n, m = question.setting.n, question.setting.m
    each = 1e-7 * n * m * _priority_orders(question.mechanism, n)
    return each + (5e-6 * n * m if question.mechanism.randomized else 0)


def _what_fits(question: Question) -> str:
    setting, domain = question.setting, question.space.domain
    if setting.kind not in SIZED_SETTINGS or isinstance(domain, ExplicitDomain):
        return ""

    def fits(n: int, m: int) -> bool:
        return cost(
            replace(question, space=ProfileSpace(SIZED_SETTINGS[setting.kind](n, m), domain))
        ).fits

    def largest(below: int, holds: Callable[[int], bool]) -> int:
        return bisect_left(range(1, min(below, _MOST_AGENTS + 1)), True, key=lambda k: not holds(k))

    options = []
    if n := largest(setting.n, lambda n: fits(n, setting.m)):
        options.append(f"n ≤ {n} with m = {setting.m}")
    if (m := largest(setting.m, lambda m: fits(setting.n, m))) > 1:
        options.append(f"m ≤ {m} with n = {setting.n}")
    if not options:
        options.append(f"n = m ≤ {largest(20, lambda size: fits(size, size))}")
    return f" What would fit: {', or '.join(options)}."


def _estimate(needed: Cost) -> str:
    parts = [] if math.isinf(needed.seconds) else [_duration(needed.seconds)]
    if MOST_BYTES < needed.memory < math.inf:
        parts.append(f"{_rough(needed.memory / 2**30)} GB")
    return f", which would take about {' and '.join(parts)}" if parts else ""


def _duration(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{_rough(seconds / length)} {unit}"
    return f"{_rough(seconds)} seconds"


def _rough(number: float) -> str:
    return f"{number:,.0f}" if number < 1e6 else _power_of_ten(math.log10(number))


def _power_of_ten(exponent: float) -> str:
    if exponent < 6:
        return f"{10**exponent:,.0f}"
    return f"{10 ** (exponent % 1):.1f} × 10^{int(exponent)}"
