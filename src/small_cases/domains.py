"""Preference domains: which rankings each agent may hold, and the numbering of profiles."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import permutations, product
from typing import ClassVar

from more_itertools import nth_permutation

from small_cases.errors import InputError, brief, plural
from small_cases.rankings import (
    Profile,
    Ranking,
    as_permutation,
    is_single_peaked,
    single_peaked_rankings,
)
from small_cases.settings import Setting
from small_cases.validation import list_of


class Domain(ABC):
    """The rankings that an agent may hold or report, for settings of any size."""

    name: ClassVar[str]

    def require(self, setting: Setting) -> None:  # noqa: B027
        """Raise InputError unless the domain makes sense in `setting`."""

    @abstractmethod
    def count(self, agent: int, m: int) -> int:
        """How many rankings of m classes the agent has, without listing them."""

    def log_count(self, agent: int, m: int) -> float:
        """Roughly the decimal logarithm of `count`, also where that is too large to compute."""
        return math.log10(self.count(agent, m))

    @abstractmethod
    def rankings(self, agent: int, m: int) -> tuple[Ranking, ...]:
        """Those rankings, in lexicographic order."""

    def ranking_at(self, agent: int, m: int, number: int) -> Ranking:
        return self.rankings(agent, m)[number]

    @abstractmethod
    def allows(self, agent: int, ranking: Ranking) -> bool:
        """Whether a well-formed ranking is one of them."""


@lru_cache(maxsize=8)
def all_rankings(m: int) -> tuple[Ranking, ...]:
    """Every ranking of m alternatives, in lexicographic order."""
    return tuple(permutations(range(m)))


@lru_cache(maxsize=8)
def _single_peaked(m: int) -> tuple[Ranking, ...]:
    return tuple(single_peaked_rankings(m))


@dataclass(frozen=True)
class FullDomain(Domain):
    name = "full"

    def count(self, agent: int, m: int) -> int:
        return math.factorial(m)

    def log_count(self, agent: int, m: int) -> float:
        return math.lgamma(m + 1) / math.log(10)

    def rankings(self, agent: int, m: int) -> tuple[Ranking, ...]:
        return all_rankings(m)

    def ranking_at(self, agent: int, m: int, number: int) -> Ranking:
        return all_rankings(m)[number] if m <= 7 else nth_permutation(range(m), m, number)

    def allows(self, agent: int, ranking: Ranking) -> bool:
        return True


@dataclass(frozen=True)
class SinglePeaked(Domain):
    name = "single-peaked"

    def count(self, agent: int, m: int) -> int:
        return 1 << (m - 1)

    def log_count(self, agent: int, m: int) -> float:
        return (m - 1) * math.log10(2)

    def rankings(self, agent: int, m: int) -> tuple[Ranking, ...]:
        return _single_peaked(m)

    def allows(self, agent: int, ranking: Ranking) -> bool:
        return is_single_peaked(ranking)


@dataclass(frozen=True)
class ExplicitDomain(Domain):
    """Listed rankings: one list for each agent, or a single list that all agents share."""

    name = "explicit"
    lists: tuple[tuple[Ranking, ...], ...]
    shared: bool

    @classmethod
    def of(cls, listed: object) -> "ExplicitDomain":
        """The domain given by a list of rankings, or by one such list for each agent."""
        entries = list_of(listed, "the domain")
        first = list_of(entries[0], "the domain's first entry")
        if not isinstance(first[0], list | tuple):
            return cls((_ranking_list(entries, "the domain"),), shared=True)
        lists = (_ranking_list(each, f"agent {j}'s domain") for j, each in enumerate(entries))
        return cls(tuple(lists), shared=False)

    def require(self, setting: Setting) -> None:
        if not self.shared and len(self.lists) != setting.n:
            raise InputError(
                f"the domain has lists for {plural(len(self.lists), 'agent')}, but n = {setting.n}"
            )
        for agent in range(1 if self.shared and setting.same_classes else setting.n):
            found, needed = len(self._list(agent)[0]), setting.class_count(agent)
            if found != needed:
                raise InputError(
                    f"the domain's rankings for agent {agent} have length {found}, "
                    f"but there are {plural(needed, setting.class_noun)}"
                )

    def count(self, agent: int, m: int) -> int:
        return len(self._list(agent))

    def rankings(self, agent: int, m: int) -> tuple[Ranking, ...]:
        return self._list(agent)

    def allows(self, agent: int, ranking: Ranking) -> bool:
        return ranking in self._list(agent)

    def _list(self, agent: int) -> tuple[Ranking, ...]:
        return self.lists[0 if self.shared else agent]


def _ranking_list(value: object, what: str) -> tuple[Ranking, ...]:
    entries = list_of(value, what)
    m = len(list_of(entries[0], f"a ranking in {what}"))
    return tuple(sorted({as_permutation(each, m, f"a ranking in {what}") for each in entries}))


@dataclass(frozen=True)
class ProfileSpace:
    """All profiles of one setting on one domain, numbered in lexicographic order."""

    setting: Setting
    domain: Domain = FullDomain()

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The number of rankings of each agent."""
        agents = range(self.setting.n)
        return tuple(self.domain.count(j, self.setting.class_count(j)) for j in agents)

    @cached_property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def log_size(self) -> float:
        """Roughly the decimal logarithm of `size`, for estimates."""
        setting = self.setting
        if setting.same_classes and self.same_reports:
            return setting.n * self.domain.log_count(0, setting.m)
        return sum(self.domain.log_count(j, setting.class_count(j)) for j in range(setting.n))

    @cached_property
    def reports(self) -> tuple[tuple[Ranking, ...], ...]:
        """The rankings of each agent."""
        agents = range(self.setting.n)
        return tuple(self.domain.rankings(j, self.setting.class_count(j)) for j in agents)

    @cached_property
    def same_reports(self) -> bool:
        """Whether all agents choose from the same rankings."""
        if isinstance(self.domain, ExplicitDomain):
            return len(set(self.domain.lists)) == 1
        return self.setting.same_classes

    @cached_property
    def is_full(self) -> bool:
        """Whether every agent may report every ranking, however the domain is written."""
        if isinstance(self.domain, FullDomain):
            return True
        sizes = (math.factorial(self.setting.class_count(j)) for j in range(self.setting.n))
        return self.shape == tuple(sizes)

    def __iter__(self) -> Iterator[Profile]:
        return product(*self.reports)

    def __contains__(self, profile: Profile) -> bool:
        return all(self.domain.allows(agent, ranking) for agent, ranking in enumerate(profile))

    def __getitem__(self, number: int) -> Profile:
        """The profile with this number."""
        rankings = []
        for agent in reversed(range(self.setting.n)):
            number, digit = divmod(number, self.shape[agent])
            rankings.append(self.domain.ranking_at(agent, self.setting.class_count(agent), digit))
        return tuple(reversed(rankings))

    def ranking(self, value: object, agent: int, what: str) -> Ranking:
        """The value as a ranking that the agent may report. `what` names it in an error."""
        ranking = as_permutation(value, self.setting.class_count(agent), what)
        if not self.domain.allows(agent, ranking):
            raise InputError(f"{what}, {ranking}, lies outside the {self.domain.name} domain")
        return ranking

    def profile(self, value: object) -> Profile:
        """The value as a profile of this space."""
        if not isinstance(value, list | tuple) or len(value) != self.setting.n:
            needed = plural(self.setting.n, "ranking")
            raise InputError(f"the profile must be a list of {needed}, not {brief(value)}")
        return tuple(self.ranking(each, j, f"agent {j}'s ranking") for j, each in enumerate(value))
