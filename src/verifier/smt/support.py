"""Which questions the SMT engine takes. Asking this imports no solver."""

from collections.abc import Callable
from typing import Any

from mechanisms import matching, voting
from mechanisms.base import Mechanism, Rule
from mechanisms.combinations import Perturbed
from mechanisms.functions import marks_of
from properties import incentives
from properties.base import Property
from properties.rank_factor import RANK_FACTOR
from small_cases.matroid_markets import MatroidMarket
from small_cases.matroids import Uniform
from verifier.questions import Question

TRUTHFULNESS = (incentives.LEX_TRUTHFUL, incentives.WEAKLY_TRUTHFUL, incentives.STRONGLY_TRUTHFUL)
PROPERTIES: tuple[Property[Any], ...] = (
    incentives.PSEUDOMONOTONE,
    *TRUTHFULNESS,
    incentives.NON_BOSSY,
    RANK_FACTOR,
)
# The functions that profiles/circuits.py encodes.
ENCODED = (
    matching.max_match,
    matching.matroid_max_match,
    matching.serial_dictatorship,
    matching.top_trading_cycles,
    voting.dictator,
    voting.random_dictator,
)
_MOST_RANKINGS_DIGITS = 4.7  # Just above 8!.
_MOST_VARIABLES = 20_000
_MOST_VOTERS = 10**6


def base_of(mechanism: Mechanism) -> Mechanism:
    return mechanism.base if isinstance(mechanism, Perturbed) else mechanism


def own_encoding(rule: Rule) -> Callable[..., object] | None:
    return marks_of(rule.function).get("encoding")


def uses_tally(question: Question) -> bool:
    rule = base_of(question.mechanism)
    assert isinstance(rule, Rule)
    encoded = rule.function in ENCODED or own_encoding(rule) is not None
    return rule.reads_tally and (question.every_n or not encoded)


def obstacle(question: Question) -> str | None:
    """Why the engine cannot take the question, or None if it can."""
    rule, setting, space = base_of(question.mechanism), question.setting, question.space
    for asked in question.properties:
        if asked not in PROPERTIES:
            return (
                f"it does not decide {asked.name}, only "
                f"{', '.join(each.name for each in PROPERTIES)}"
            )
    if question.count:
        return "it cannot count profiles (--count)"
    if not isinstance(rule, Rule):
        return "it takes no mixtures"
    if rule.convert is not None:
        return "it takes no rules that need --ties or --rationalize"
    if uses_tally(question):
        if not space.same_reports:
            return "a tally rule needs one domain for all voters"
        if space.domain.log_count(0, setting.m) > _MOST_RANKINGS_DIGITS or setting.n > _MOST_VOTERS:
            return f"it takes at most 8! rankings, and {_MOST_VOTERS:,} voters unless -n is all"
        return None
    if question.every_n:
        return f"{rule.name} is not a tally rule. Write it as one, with @verifier.tally_rule"
    if rule.function not in ENCODED and own_encoding(rule) is None:
        return f"{rule.name} has no encoding. Use @verifier.tally_rule or @verifier.encoded_by"
    uniform = isinstance(setting, MatroidMarket) and all(
        isinstance(each, Uniform) and each.capacity for each in setting.matroids
    )
    if setting.kind not in ("voting", "matching") and not uniform:
        return "it takes voting, matching, and uniform matroids of positive capacity"
    if setting.n * setting.m**2 > _MOST_VARIABLES or (
        space.domain.name != "full" and space.domain.log_count(0, setting.m) > _MOST_RANKINGS_DIGITS
    ):
        return f"this size is out of reach: n·m² may be at most {_MOST_VARIABLES:,}"
    return None


def is_promising(question: Question) -> bool:
    """Whether the size is one where the engine is known to answer in minutes."""
    if uses_tally(question):
        return question.space.domain.log_count(0, question.setting.m) < 2.1  # Up to 5!.
    return max(question.setting.n, question.setting.m) <= 7
