"""Adapters for rules that answer with tied winners or floats, and for those of pref_voting."""

import importlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from mechanisms.base import Mechanism, Rule
from small_cases.errors import InputError, InvalidAnswer, missing_extra, unknown_name
from small_cases.rankings import Profile
from small_cases.rationals import exact_float, whole_number

TIES = {
    "lowest": "ties between winners go to the lowest number",
    "lottery": "ties between winners go to an even lottery",
}
_PREF_VOTING_HOMES = ("pref_voting.voting_methods", "pref_voting.probabilistic_methods")


def adapted(mechanism: Mechanism, ties: str | None, rationalize: int | None) -> Mechanism:
    """The mechanism with its tied winners resolved, and its floats read as fractions."""
    if ties is None and rationalize is None:
        return mechanism
    if not isinstance(mechanism, Rule) or mechanism.built_in:
        raise InputError(
            f"--ties and --rationalize adapt outside code, which {mechanism.name} is not"
        )
    if ties is not None and ties not in TIES:
        raise unknown_name("way to break ties", str(ties), TIES)
    if ties is not None and mechanism.kinds not in ((), ("voting",)):
        raise InputError("--ties is for voting rules")
    most = None if rationalize is None else whole_number(rationalize, "the largest denominator", 1)

    def convert(answer: object) -> object:
        answer = answer if ties is None else _resolve(answer, ties)
        return answer if most is None else _rationalize(answer, most)

    assumptions = [] if ties is None else [TIES[ties]]
    if most is not None:
        assumptions.append(
            "each float probability stands for the nearest fraction with a denominator of at most "
            f"{most}"
        )
    chosen = {key: value for key, value in (("ties", ties), ("rationalize", most)) if value}
    return replace(
        mechanism,
        convert=convert,
        # Ties to the lowest number break a neutrality that the set of winners may have had.
        declared=mechanism.declared - {"neutral"} if ties == "lowest" else mechanism.declared,
        adaptation=chosen,
        assumptions=tuple(assumptions),
        needs_ties=mechanism.needs_ties and ties is None,
        kinds=("voting",) if ties else mechanism.kinds,
    )


def _resolve(answer: object, ties: str) -> object:
    if not isinstance(answer, Collection) or isinstance(answer, Mapping | str):
        return answer
    if not len(answer):
        raise InvalidAnswer("no winner at all")
    try:
        winners = sorted(set(answer))
    except TypeError:
        return answer
    if ties == "lottery":
        return dict.fromkeys(winners, Fraction(1, len(winners)))
    # The other winners stay, with probability 0, so that they are validated too.
    return dict.fromkeys(winners, 0) | {winners[0]: 1}


def _rationalize(answer: Any, most: int) -> object:
    def exact(value: Any) -> object:
        fraction = exact_float(value)
        return value if fraction is None else fraction.limit_denominator(most)

    answer = answer.tolist() if hasattr(answer, "tolist") else answer
    if isinstance(answer, Mapping):
        return {outcome: exact(chance) for outcome, chance in answer.items()}
    if isinstance(answer, list | tuple) and all(isinstance(row, Collection) for row in answer):
        return [list(map(exact, row)) for row in answer]
    return answer


def is_pref_voting_method(value: object) -> bool:
    return any(
        kind.__module__.startswith("pref_voting.") and kind.__name__.endswith("VotingMethod")
        for kind in type(value).__mro__
    )


def from_pref_voting(method: Callable[[Any], object], name: str | None) -> Rule:
    ballots = importlib.import_module("pref_voting.profiles").Profile

    def function(profile: Profile) -> object:
        return method(ballots(list(map(list, profile))))

    is_lottery = any(kind.__name__ == "ProbVotingMethod" for kind in type(method).__mro__)
    name = name or f"pref_voting:{getattr(method, '__name__', 'method')}"
    return Rule(
        name=name,
        function=function,
        kinds=("voting",),
        randomized=is_lottery,
        needs_ties=not is_lottery,
    )


def pref_voting_method(name: str) -> Any:
    try:
        modules = [importlib.import_module(home) for home in _PREF_VOTING_HOMES]
    except ImportError as error:
        raise missing_extra(f"pref_voting cannot be imported ({error})", "pref-voting") from None
    methods = {
        key: each
        for module in modules
        for key, each in vars(module).items()
        if is_pref_voting_method(each)
    }
    if name not in methods:
        raise unknown_name("method of pref_voting", name, methods)
    return methods[name]
