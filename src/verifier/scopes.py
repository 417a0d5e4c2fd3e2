"""From the user's words for sizes, setting and domain to the spaces that they mean."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from mechanisms.base import Mechanism, UndefinedSize
from mechanisms.tables import TableRule
from small_cases.domains import Domain, ExplicitDomain, FullDomain, ProfileSpace, SinglePeaked
from small_cases.errors import InputError, brief, unknown_name
from small_cases.matching import Matching, Seats
from small_cases.matroid_markets import MatroidMarket
from small_cases.rationals import as_integer, whole_number
from small_cases.settings import Setting
from small_cases.voting import Voting

Sizes: TypeAlias = int | str | Iterable[int]
DomainLike: TypeAlias = str | os.PathLike[str] | Sequence[object] | None
MarketLike: TypeAlias = str | os.PathLike[str] | Mapping[str, object] | Setting | None
SIZED_SETTINGS: dict[str, type[Voting] | type[Matching]] = {"voting": Voting, "matching": Matching}
NAMED_DOMAINS: dict[str, Domain] = {each.name: each for each in (FullDomain(), SinglePeaked())}
MOST_SIZES = 1000


def sizes(value: Sizes, what: str) -> list[int]:
    """
    >>> sizes("2..4", "n"), sizes(3, "n"), sizes(range(1, 3), "n")
    ([2, 3, 4], [3], [1, 2])
    """
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d{1,30})\s*(?:\.\.\s*(\d{1,30})\s*)?", value, re.ASCII)
        if match is None:
            raise InputError(f"{what} must be a number or a range such as 1..7, not {brief(value)}")
        value = range(int(match[1]), int(match[2] or match[1]) + 1)
    found = set()
    for each in value if isinstance(value, Iterable) and as_integer(value) is None else [value]:
        found.add(whole_number(each, what, least=1))
        if len(found) > MOST_SIZES:
            raise InputError(f"the range of {what} holds more than {MOST_SIZES:,} sizes")
    if not found:
        raise InputError(f"the range of {what} is empty, so there is nothing to check")
    return sorted(found)


def setting_type(mechanism: Mechanism | None, kind: str | None) -> type[Voting] | type[Matching]:
    """The setting that was named, or else the mechanism's own, or else voting."""
    kind = kind or next(iter(mechanism.kinds if mechanism else ()), "voting")
    if kind in ("matroid", "scheduling"):
        raise InputError(f"a {kind} market is described in a file: give it with --market FILE")
    if kind not in SIZED_SETTINGS:
        raise unknown_name("setting", str(kind), SIZED_SETTINGS)
    return SIZED_SETTINGS[kind]


def market_or(setting: str | Setting | None, market: MarketLike) -> str | Setting | None:
    """The market, read from its file if need be; without one, the setting."""
    if market is None:
        return setting
    if not isinstance(market, Setting):
        from verifier.files.markets import market_from_json, read_market

        market = (
            market_from_json(market) if isinstance(market, Mapping) else read_market(Path(market))
        )
    if setting not in (None, market.kind, market):
        raise InputError(f"the market is a {market.kind} market, so leave out the setting")
    return market


def settings(
    mechanism: Mechanism, setting: str | Setting | None, n: Sizes | None, m: Sizes | None
) -> list[Setting]:
    """One setting for each size that is asked."""
    if isinstance(setting, Seats):  # The engines take a matching market to have single seats.
        setting = MatroidMarket(
            setting.n, [{"type": "uniform", "capacity": c} for c in setting.capacities]
        )
    if isinstance(setting, Setting):
        for what, asked, own in (("n", n, setting.n), ("m", m, setting.m)):
            if asked is not None and sizes(asked, what) != [own]:
                raise InputError(f"the {setting.kind} setting has {what} = {own}, not {asked}")
        return [setting]
    build = setting_type(mechanism, setting)
    if n is None or m is None:
        raise InputError("give the sizes: n agents (-n) and m outcomes or items (-m)")
    return [build(each_n, each_m) for each_m in sizes(m, "m") for each_n in sizes(n, "n")]


def domain_of(domain: DomainLike) -> Domain:
    """The domain for a name, a file, or lists of rankings."""
    if domain is None:
        return FullDomain()
    if not isinstance(domain, str | os.PathLike):
        return ExplicitDomain.of(domain)
    if isinstance(domain, str) and domain in NAMED_DOMAINS:
        return NAMED_DOMAINS[domain]
    path = Path(domain)
    if not path.suffix and not path.exists():
        raise unknown_name("domain", str(domain), NAMED_DOMAINS)
    from verifier.files.domains import read_domain

    return read_domain(path)


def spaces(
    mechanism: Mechanism,
    setting: str | Setting | None,
    n: Sizes | None,
    m: Sizes | None,
    domain: DomainLike,
) -> tuple[list[ProfileSpace], tuple[tuple[int, int, str], ...]]:
    """The spaces on which the mechanism is defined, and as (n, m, reason) the sizes where not."""
    allowed, defined, skipped = domain_of(domain), [], []
    for leaf in mechanism.leaves:
        if isinstance(leaf, TableRule):  # A table knows its own scope.
            n, m = (
                leaf.space.setting.n if n is None else n,
                leaf.space.setting.m if m is None else m,
            )
            allowed = leaf.space.domain if domain is None else allowed
    for each in settings(mechanism, setting, n, m):
        try:
            mechanism.require(each)
        except UndefinedSize as error:
            skipped.append((each.n, each.m, str(error)))
        else:
            allowed.require(each)
            defined.append(ProfileSpace(each, allowed))
    if not defined:
        raise UndefinedSize(skipped[0][2])
    return defined, tuple(skipped)
