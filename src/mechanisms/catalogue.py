"""The built-in mechanisms by name. To add one, write its function and list it here."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import permutations
from typing import Any

from mechanisms import hierarchy, matching, parallel, unrelated, voting
from mechanisms.base import Rule
from small_cases.errors import InputError, brief, unknown_name
from small_cases.matching import Seats
from small_cases.rationals import rational, whole_number
from small_cases.scheduling import Scheduling
from small_cases.settings import Setting

SCORING_PREFIX = "scoring:"


def _rule(function: Callable[..., object], *kinds: str, **details: Any) -> Rule:
    parameters = list(inspect.signature(function).parameters)
    usual = "profile and setting" if "market" in parameters else parameters[0]
    details.setdefault("takes", usual)
    details.setdefault("name", function.__name__.replace("_", "-"))
    summary = (function.__doc__ or "").strip()
    return Rule(function=function, summary=summary, kinds=kinds, built_in=True, **details)


def _needs(what: str, holds: Callable[[Setting], bool]) -> Callable[[Setting], str | None]:
    return lambda setting: None if holds(setting) else f"needs {what}"


def _witness(function: Callable[..., object], what: str, holds: Callable[[Setting], bool]) -> Rule:
    fault = _needs(what, holds)
    return _rule(function, "voting", takes="electorate", randomized=True, size_fault=fault)


def _over_priorities(function: Callable[..., object], name: str) -> Rule:
    """The rule that averages the built-in `name` over all priority orders."""
    return _rule(
        function,
        *_MARKETS,
        randomized=True,
        symmetric=_BOTH,
        mixes=lambda s: (built_in(name, priority=order) for order in permutations(range(s.n))),
        picks=lambda s, generator: built_in(name, priority=generator.sample(range(s.n), s.n)),
    )


def _each_dictator(setting: Setting) -> Iterator[Rule]:
    return (built_in("dictator", agent=agent) for agent in range(setting.n))


_NEUTRAL = frozenset(["neutral"])
_BOTH = frozenset(["anonymous", "neutral"])
_MARKETS = ("matching", "matroid")
_PARALLEL = _needs(
    "parallel machines, with one time for each job",
    lambda s: isinstance(s, Scheduling) and s.is_parallel,
)
CATALOGUE: dict[str, Rule] = {
    rule.name: rule
    for rule in [
        _rule(voting.dictator, "voting", takes="electorate", symmetric=_NEUTRAL),
        _rule(voting.plurality, "voting"),
        _rule(voting.borda, "voting"),
        _rule(voting.veto, "voting"),
        _rule(voting.copeland, "voting"),
        _rule(voting.minimax, "voting"),
        _rule(voting.instant_runoff, "voting"),
        _rule(voting.median, "voting"),
        _rule(
            voting.random_dictator, "voting", randomized=True, mixes=_each_dictator, symmetric=_BOTH
        ),
        _rule(voting.rank_buckets, "voting", randomized=True),
        _witness(hierarchy.top_two, "at least 2 outcomes", lambda s: s.m >= 2),
        _witness(hierarchy.lex_not_strong, "exactly 3 outcomes", lambda s: s.m == 3),
        _witness(hierarchy.weak_not_lex, "exactly 4 outcomes", lambda s: s.m == 4),
        _rule(matching.max_match, *_MARKETS, symmetric=_NEUTRAL),
        _over_priorities(matching.random_max_match, "max-match"),
        _rule(matching.serial_dictatorship, *_MARKETS, symmetric=_NEUTRAL),
        _over_priorities(matching.random_serial_dictatorship, "serial-dictatorship"),
        _rule(
            matching.top_trading_cycles,
            "matching",
            symmetric=frozenset(["owners"]),
            size_fault=_needs(
                "as many items as agents, with one seat each",
                lambda s: s.n == s.m and not isinstance(s, Seats),
            ),
        ),
        _rule(matching.probabilistic_serial, "matching", randomized=True, symmetric=_BOTH),
        _rule(matching.matroid_max_match, "matroid", "matching", symmetric=_NEUTRAL),
        _rule(
            parallel.parallel_buckets,
            "scheduling",
            size_fault=_PARALLEL,
            perturbation=parallel.buckets_perturbation,
        ),
        _rule(
            parallel.parallel_rounding,
            "scheduling",
            randomized=True,
            size_fault=_PARALLEL,
            has_unique_lottery=False,
            perturbation=parallel.rounding_perturbation,
        ),
        _rule(unrelated.unrelated_rounding, "scheduling"),
    ]
}


def is_built_in(name: str) -> bool:
    """Whether the name means a built-in mechanism, so that using it runs no outside code."""
    weights = name.removeprefix(SCORING_PREFIX)
    return name in CATALOGUE or (weights != name and not weights.isidentifier())


def built_in(name: str, **options: object) -> Rule:
    """A built-in mechanism, with its tie-breaking changed by `options` if any are given.

    `ties` orders the outcomes, `priority` orders the agents, `agent` is the dictator, and
    `owners` gives each item's owner in top trading cycles.

    >>> built_in("borda", ties=[2, 1, 0])
    <mechanism borda(ties=(2, 1, 0))>
    """
    if name.startswith(SCORING_PREFIX):
        return _configured(scoring_rule(name.removeprefix(SCORING_PREFIX).split(",")), options)
    if name not in CATALOGUE:
        raise unknown_name("mechanism", name, CATALOGUE)
    return _configured(CATALOGUE[name], options)


def scoring_rule(weights: Iterable[object], *, ties: Iterable[int] | None = None) -> Rule:
    """The positional rule in which position r earns weights[r].

    >>> scoring_rule([1, "1/2", "1/3"])
    <mechanism scoring:1,1/2,1/3>
    """
    points = tuple(rational(weight, "a scoring weight") for weight in weights)
    rule = _rule(
        voting.scoring,
        "voting",
        name=SCORING_PREFIX + ",".join(map(str, points)),
        options={"weights": points},
        size_fault=_needs("one weight for each outcome", lambda s: s.m == len(points)),
    )
    return _configured(rule, {} if ties is None else {"ties": ties})


def _configured(rule: Rule, options: dict[str, object]) -> Rule:
    if not options:
        return rule
    parameters = inspect.signature(rule.function).parameters.values()
    known = [each.name for each in parameters if each.default is not each.empty]
    chosen: dict[str, object] = {}
    for option, value in options.items():
        if option not in known:
            raise unknown_name(f"option of {rule.name}", option, known)
        if option == "agent":
            chosen[option] = whole_number(value, option)
        elif isinstance(value, Iterable):
            chosen[option] = tuple(whole_number(each, f"an entry of {option}") for each in value)
        else:
            raise InputError(f"{option} must be a list of numbers, not {brief(value)}")
    shown = ", ".join(f"{option}={value}" for option, value in chosen.items())
    return replace(
        rule, name=f"{rule.name}({shown})", options={**rule.options, **chosen}, built_in=False
    )
