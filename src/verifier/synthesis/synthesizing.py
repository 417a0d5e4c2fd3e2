"""`synthesize`: vets the request, and starts the search."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from properties.base import Property
from properties.catalogue import property_named
from properties.symmetry import Symmetry
from small_cases.domains import ProfileSpace
from small_cases.errors import InputError, OutOfReach
from verifier import scopes
from verifier.bounds import Bound
from verifier.questions import describe_size
from verifier.synthesis.goals import FOR_LOTTERIES, FOR_RULES, SYNONYMS, TRUTHFUL, Goal
from verifier.synthesis.results import Synthesis
from verifier.watch import watching

MOST_PROFILES = 400_000
MOST_COUNTED_PROFILES = 1500
MOST_LOTTERY_CLASSES = 4000
_MOST_RANKINGS, _MOST_ASSIGNMENTS, _MOST_AGENTS = 5040, 10**5, 18


def synthesize(
    n: int | str,
    m: int | str,
    *,
    properties: str | Iterable[str] = (),
    setting: str | None = None,
    domain: scopes.DomainLike = None,
    at_most: object = None,
    minimize: bool = False,
    count: bool = False,
    randomized: bool = False,
    dimacs: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
    progress: bool = True,
) -> Synthesis:
    """Find a mechanism with these properties, the best factor of any, or their number.

    >>> synthesize(3, 3, properties="pseudomonotone", minimize=True).value
    3/2
    """
    if minimize and (count or at_most is not None):
        raise InputError("--minimize goes with neither --count nor --at-most")
    if randomized and count:
        raise InputError("lotteries cannot be counted: --count is for deterministic rules")
    if dimacs is not None and (minimize or randomized):
        raise InputError(
            "--dimacs saves one formula, so it goes with neither --minimize nor --randomized"
        )
    space = _space(n, m, setting, domain)
    limit = None if at_most is None else Bound.of(at_most).at(n=space.setting.n, m=space.setting.m)
    goal = Goal(space, _properties(properties, randomized, space), limit)
    _require_reach(goal, count, randomized)
    from verifier.synthesis.dimacs import write_dimacs
    from verifier.synthesis.searching import Searcher

    if dimacs is not None:
        write_dimacs(goal, Path(dimacs))
    start = Synthesis(
        exists=None,
        _goal=goal,
        _mode="count" if count else "minimize" if minimize else "find",
        _randomized=randomized,
    )
    with watching(timeout, progress) as watch:
        return Searcher(start, watch).run()


def _space(
    n: int | str, m: int | str, setting: str | None, domain: scopes.DomainLike
) -> ProfileSpace:
    if setting not in (None, *scopes.SIZED_SETTINGS):
        raise InputError(f"synthesis is for voting and matching, not {setting!r}")
    sizes = scopes.sizes(n, "n") + scopes.sizes(m, "m")
    if len(sizes) > 2:
        raise InputError("synthesis takes one size at a time, not a range")
    space = ProfileSpace(scopes.setting_type(None, setting)(*sizes), scopes.domain_of(domain))
    space.domain.require(space.setting)
    return space


def _properties(
    names: str | Iterable[str], randomized: bool, space: ProfileSpace
) -> tuple[Property[Any], ...]:
    supported, found = FOR_LOTTERIES if randomized else FOR_RULES, []
    for name in [names] if isinstance(names, str) else names:
        is_synonym = name == "truthful" or (name in SYNONYMS and not randomized)
        asked = TRUTHFUL if is_synonym else property_named(name)
        if asked not in supported:
            hint = ". For the rank factor, use --at-most or --minimize" * (name == "rank-factor")
            raise InputError(
                f"synthesis of {'lotteries' if randomized else 'rules'} cannot ask for {name}, "
                "only for "
                f"{', '.join(each.name for each in supported)}{hint}"
            )
        if (
            randomized
            and isinstance(asked, Symmetry)
            and space.log_size < 9
            and not asked.keeps_domain(space)
        ):
            raise InputError(f"for lotteries, {name} needs a domain that renaming cannot leave")
        found.append(asked)
    return tuple(dict.fromkeys(found))


def _require_reach(goal: Goal, count: bool, randomized: bool) -> None:
    space, setting = goal.space, goal.space.setting
    size = f"{describe_size(setting)} is out of reach"
    most = MOST_COUNTED_PROFILES if count else MOST_PROFILES
    if space.log_size > 12 or setting.n > _MOST_AGENTS or space.size > most:
        clauses = space.log_size + math.log10(setting.n * setting.m**2)
        raise OutOfReach(
            f"{size}: that is about 10^{space.log_size:.1f} profiles and 10^{clauses:.1f} clauses. "
            "The limit is "
            f"{most:,} profiles and {_MOST_AGENTS} agents"
            + (" when counting" if count else ", as at n = m = 4, or n = 7 with m = 3")
        )
    if (
        max(space.shape) > _MOST_RANKINGS
        or setting.m > 60
        or (not setting.one_share and (setting.m + 1) ** setting.n > _MOST_ASSIGNMENTS)
    ):
        raise OutOfReach(
            f"{size}: the limits are {_MOST_RANKINGS:,} rankings, 60 alternatives, and in matching "
            f"(m + 1)^n ≤ {_MOST_ASSIGNMENTS:,}"
        )
    renamings = (math.factorial(setting.n) if space.same_reports else 1) * (
        math.factorial(setting.m) if space.is_full else 1
    )
    if randomized and space.size // renamings > MOST_LOTTERY_CLASSES:
        raise OutOfReach(
            f"{size}: over {space.size // renamings:,} profiles remain after symmetry, and the "
            f"limit is {MOST_LOTTERY_CLASSES:,}"
        )
    for asked in goal.properties:
        if (
            isinstance(asked, Symmetry)
            and not asked.keeps_domain(space)
            and math.factorial(asked.degree(setting)) * space.size > 10**7
        ):
            raise OutOfReach(f"{size}: on this domain, {asked.name} has too many renamings to list")
