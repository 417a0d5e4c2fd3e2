"""Anonymity and neutrality: renaming the agents, or the alternatives, only renames the result."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, permutations

from properties.base import Case, LocalAxiom
from small_cases.domains import ProfileSpace
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, inverse
from small_cases.settings import Setting, Share

Permutation = tuple[int, ...]


@dataclass(frozen=True)
class Renaming:
    """Whoever or whatever had number k has number permutation[k] afterwards."""

    profile: Profile
    permutation: Permutation


class Symmetry(LocalAxiom[Renaming]):
    witness_type = Renaming

    @abstractmethod
    def degree(self, setting: Setting) -> int:
        """How many things are renamed."""

    @abstractmethod
    def keeps_domain(self, space: ProfileSpace) -> bool:
        """Whether every renaming of a profile of the space is known to lie in the space."""

    @abstractmethod
    def rename_profile(self, profile: Profile, permutation: Permutation) -> Profile: ...

    @abstractmethod
    def rename_shares(self, lottery: Lottery, permutation: Permutation) -> tuple[Share, ...]: ...

    def misfit(self, setting: Setting) -> str | None:
        return None if setting.same_classes else "needs agents who rank the same alternatives"

    def renamings(self, space: ProfileSpace) -> Iterator[Permutation]:
        """Swaps generate all renamings, but only if no swap on the way leaves the domain."""
        names = range(self.degree(space.setting))
        if self.keeps_domain(space):
            for a, b in combinations(names, 2):
                yield tuple(b if k == a else a if k == b else k for k in names)
        else:
            yield from permutations(names)

    def is_violation(self, case: Case, witness: Renaming) -> bool:
        renamed = self.rename_profile(witness.profile, witness.permutation)
        expected = self.rename_shares(case.lottery(witness.profile), witness.permutation)
        return renamed in case.space and case.lottery(renamed).shares != expected

    def candidates(self, case: Case, profile: Profile) -> Iterator[Renaming]:
        return (Renaming(profile, permutation) for permutation in self.renamings(case.space))


class Anonymity(Symmetry):
    def degree(self, setting: Setting) -> int:
        return setting.n

    def keeps_domain(self, space: ProfileSpace) -> bool:
        return space.same_reports

    def rename_profile(self, profile: Profile, permutation: Permutation) -> Profile:
        return tuple(profile[agent] for agent in inverse(permutation))

    def rename_shares(self, lottery: Lottery, permutation: Permutation) -> tuple[Share, ...]:
        if lottery.setting.one_share:
            return lottery.shares
        return tuple(lottery.shares[agent] for agent in inverse(permutation))


class Neutrality(Symmetry):
    def degree(self, setting: Setting) -> int:
        return setting.m

    def keeps_domain(self, space: ProfileSpace) -> bool:
        return space.is_full

    def rename_profile(self, profile: Profile, permutation: Permutation) -> Profile:
        return tuple(tuple(permutation[c] for c in ranking) for ranking in profile)

    def rename_shares(self, lottery: Lottery, permutation: Permutation) -> tuple[Share, ...]:
        return tuple(tuple(share[c] for c in inverse(permutation)) for share in lottery.shares)


ANONYMOUS = Anonymity("anonymous", "Renaming the agents only renames the result.")
NEUTRAL = Neutrality("neutral", "Renaming the outcomes or items only renames the result.")
