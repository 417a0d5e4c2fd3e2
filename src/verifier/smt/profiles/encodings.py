"""Calls an encoding, and tests it against the function that it claims to describe."""

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import z3

from mechanisms.base import Rule
from mechanisms.failures import MechanismError, failure
from small_cases.domains import FullDomain, ProfileSpace
from small_cases.errors import brief
from small_cases.matching import Matching
from small_cases.rankings import Profile
from small_cases.settings import Setting
from small_cases.voting import Voting
from verifier.smt.profiles.circuits import SymbolicProfile, SymbolicRanking
from verifier.smt.terms import Term, as_z3

_SAMPLES = 40
_SMALL_SIZES = [(1, 2), (2, 2), (2, 3), (3, 2), (3, 3)]


def symbolic_ranking(name: str, m: int) -> list[list[Term]]:
    return [[z3.Bool(f"{name}_{r}_{c}") for c in range(m)] for r in range(m)]


@dataclass(frozen=True)
class Encoding:
    rule: Rule
    encode: Callable[..., object]

    def shares(self, profile: SymbolicProfile, setting: Setting) -> list[list[Term]]:
        """For each agent and class: a truth value; or, throughout, a real probability."""
        name = f"the encoding of {self.rule.name}"
        try:
            answer: Any = self.encode(profile, setting, **self.rule.options)
            rows = [list(row) for row in ([answer] if setting.one_share else answer)]
        except Exception as error:
            raise failure(name, error, None) from error
        entries = [entry for row in rows for entry in row]
        if len(rows) != (1 if setting.one_share else setting.n) or any(
            len(row) != setting.m for row in rows
        ):
            raise MechanismError(
                f"{name} must give a term for each class, and in a market for each agent"
            )
        if not all(isinstance(each, bool) or z3.is_bool(each) for each in entries) and not all(
            map(z3.is_real, entries)
        ):
            raise MechanismError(f"{name} must give only Z3 truth values, or only Z3 reals")
        return rows * setting.n if setting.one_share else rows

    def compare(self, space: ProfileSpace) -> int:
        """Raise MechanismError if the two differ at some profile. Return how many were tested."""
        setting, tested = space.setting, 0
        if (
            not self.rule.built_in
            and type(setting) in (Voting, Matching)
            and space.domain == FullDomain()
        ):
            assert isinstance(setting, Voting | Matching)
            for n, m in _SMALL_SIZES:
                if n <= setting.n and m <= setting.m and (n, m) != (setting.n, setting.m):
                    tested += self._compare_if_defined(ProfileSpace(replace(setting, n=n, m=m)))
        return tested + self._compare_on(space)

    def _compare_if_defined(self, space: ProfileSpace) -> int:
        """A function that was written for one size may fail at another."""
        with suppress(_Undefined):
            return self._compare_on(space, _Undefined)
        return 0

    def _compare_on(self, space: ProfileSpace, on_failure: type[Exception] | None = None) -> int:
        setting, profiles = space.setting, list(_samples(space))
        symbolic = [symbolic_ranking(f"agent_{j}", setting.m) for j in range(setting.n)]
        try:
            rows = self.shares(symbolic, setting)[: 1 if setting.one_share else None]
            lotteries = [self.rule.lottery(profile, setting) for profile in profiles]
        except MechanismError as error:
            raise (error if on_failure is None else on_failure()) from None
        # One term that holds them all is evaluated in one pass.
        entries = [as_z3(entry) for row in rows for entry in row]
        bundle = z3.Function("bundle", *(each.sort() for each in entries), z3.BoolSort())(*entries)
        for profile, lottery in zip(profiles, lotteries, strict=True):
            model = z3.Model()
            for ranking, variables in zip(profile, symbolic, strict=True):
                _assign(model, variables, ranking)
            found = [_number(each) for each in model.eval(bundle).children()]
            if found != [chance for share in lottery.shares for chance in share]:
                fault = (
                    "has variables of its own" if None in found else "disagrees with the function"
                )
                raise MechanismError.at(
                    f"the encoding of {self.rule.name} {fault}: it gives "
                    f"{brief(list(map(str, found)))}",
                    profile,
                )
        return len(profiles)


class _Undefined(Exception):
    pass


def _assign(model: Any, variables: SymbolicRanking, ranking: tuple[int, ...]) -> None:
    truth = (z3.BoolVal(False), z3.BoolVal(True))
    for position, held in zip(variables, ranking, strict=True):
        for c, variable in enumerate(position):
            model.update_value(variable, truth[c == held])


def _number(value: Term) -> Fraction | int | None:
    if z3.is_true(value) or z3.is_false(value):
        return int(z3.is_true(value))
    return value.as_fraction() if z3.is_rational_value(value) else None


def _samples(space: ProfileSpace) -> Iterator[Profile]:
    """All profiles of a small space. Otherwise seeded ones, many with agents who nearly agree."""
    if space.log_size < 2.4:
        yield from space
        return
    generator, setting = random.Random(0), space.setting
    for number in range(_SAMPLES):
        if space.domain != FullDomain():
            yield tuple(generator.choice(each) for each in space.reports)
            continue
        noise = (number % 5 + 1) * setting.m / 3
        common = generator.sample(range(setting.m), setting.m)
        yield tuple(
            tuple(sorted(common, key=lambda c: common.index(c) + generator.random() * noise * 2))
            for _ in range(setting.n)
        )
