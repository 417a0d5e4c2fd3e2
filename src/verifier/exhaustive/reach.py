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
from small_cases.errors import InputError, OutOfReach
from small_cases.settings import Setting
from verifier.exhaustive.plans import ANONYMOUS, Plan, candidate_count, compiled_plans
from verifier.questions import Question, describe_size
from verifier.scopes import SIZED_SETTINGS

MOST_SECONDS = 3600
MOST_SECONDS_OF_A_LONG_RUN = 10**9
# For a table of results. Larger searches stream, and need only their block.
MOST_BYTES = 1 << 30
_WEIGHT_OF_MEMO = 4
# Below this, the plain definitions finish before the compiled code is loaded.
INSTANT_SECONDS = 0.25
_MOST_RANKINGS = 400_000
_MOST_OUTCOMES = 50_000
# The scans keep sets of classes, or of agents, in one machine word.
_WIDEST_SCAN = 60
_MOST_AGENTS = 10_000
_ASTRONOMICAL_DIGITS = 250


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float = 0
    most_seconds: float = MOST_SECONDS
    # The limit that it may run into.
    cap: str = (
        f"The limits are {MOST_SECONDS // 60} minutes of one core, which --checkpoint lifts, "
        f"and {MOST_BYTES >> 30} GB."
    )

    @property
    def fits(self) -> bool:
        return self.seconds <= self.most_seconds and self.memory <= MOST_BYTES


def best_plan(question: Question) -> Plan:
    is_instant = (
        not question.is_long
        and question.space.log_size < 6
        and _plain_cost(question).seconds < INSTANT_SECONDS
    )
    return Plan("plain") if is_instant else _cheapest(question)[0]


def _cheapest(question: Question) -> tuple[Plan, Cost]:
    if not _scans_apply(question):
        if question.is_long:
            raise InputError(
                "--checkpoint and --scheduler need the compiled scans, and this setting is too "
                "wide for them"
            )
        return Plan("plain"), _plain_cost(question)
    costs = [(plan, _compiled_cost(question, plan)) for plan in compiled_plans(question)]
    return min(costs, key=lambda entry: (entry[1].memory > MOST_BYTES, entry[1].seconds))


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
    found = _cheapest(question)[1]
    if question.is_long:
        cap = (
            f"The limits are {_duration(MOST_SECONDS_OF_A_LONG_RUN)} of one core and "
            f"{MOST_BYTES >> 30} GB."
        )
        return replace(found, most_seconds=MOST_SECONDS_OF_A_LONG_RUN, cap=cap)
    return found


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


def _compiled_cost(question: Question, plan: Plan) -> Cost:
    space, setting = question.space, question.setting
    n, rankings = setting.n, max(space.shape)
    views, is_lottery = 1 if setting.one_share else n, question.mechanism.randomized
    evaluate = _seconds_to_evaluate(question)
    judge = (
        1e-9
        * (rankings + 30 if is_lottery else 1)
        * any(isinstance(each, IncentiveAxiom) for each in question.properties)
    )
    scan = 1e-9 * (
        5 * setting.m * views * bool(_outcome_count(question))
        + 8 * views * _renaming_count(question)
    )
    scan += 2e-9 * _outcome_count(question) * (1 if PARETO in question.properties else n / rankings)
    seconds = memory = 0.0
    if plan.memo is not None:
        inputs = (
            candidate_count(rankings, n, plan.group)
            if plan.memo == "tally"
            else min(setting.m**n, space.size)
        )
        seconds, memory, evaluate = (
            inputs * evaluate,
            inputs * _WEIGHT_OF_MEMO,
            1e-9 * (2 if plan.memo == "tally" else 5),
        )
    if plan.kind == "table":
        width = views * (4 if is_lottery else 1) + question.count + 4 * _keeps_outcomes(question)
        memory += space.size * width + 8 * _renaming_count(question) * sum(space.shape)
        return Cost(seconds + space.size * (evaluate + n * judge + scan), memory)
    listed = (
        candidate_count(rankings, n - 1, plan.group)
        if plan.group
        else space.size // min(space.shape)
    )
    # Under both symmetries, about one candidate in n is the first of its class.
    kept = max(1, n - 1) if len(plan.group) == 2 else 1
    passes = 1 if ANONYMOUS in plan.group or not judge else n
    each_fibre = rankings * (evaluate + judge) + 4e-9 * n
    seconds += listed / kept * (passes * each_fibre + rankings * scan) + listed * 1e-8 * n
    if question.count and judge:
        profiles = candidate_count(rankings, n, plan.group) if plan.group else space.size
        seconds += profiles / kept * min(n, rankings if ANONYMOUS in plan.group else n) * each_fibre
    return Cost(seconds, memory)


def _keeps_outcomes(question: Question) -> bool:
    return not question.setting.one_share and any(
        each.needs_outcomes for each in question.properties
    )


def _seconds_to_evaluate(question: Question) -> float:
    setting, mechanism = question.setting, question.mechanism
    if (
        not _is_compiled(mechanism)
        or setting.kind not in SIZED_SETTINGS
        or (_keeps_outcomes(question) and mechanism.randomized)
    ):
        return _seconds_in_python(question)
    interning = 3e-8 * mechanism.randomized * (1 if setting.one_share else setting.n)
    if not setting.one_share:
        return interning + 2e-9 * setting.n * setting.m * _priority_orders(mechanism, setting.n)
    is_runoff = any(leaf.name.startswith("instant-runoff") for leaf in mechanism.leaves)
    return interning + (3e-9 * setting.n * setting.m if is_runoff else 1.5e-10 * setting.m**2)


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
    each = 1e-6 + 1e-7 * n * m * _priority_orders(question.mechanism, n)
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
