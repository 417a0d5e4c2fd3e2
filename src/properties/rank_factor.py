"""The rank-approximation factor (Definition 3.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from properties.base import Case, Measure
from small_cases.rankings import Profile
from small_cases.rationals import INFINITY, Extended, Rational


def ratio(maxrank: int, achieved: Rational) -> Extended:
    return Fraction(maxrank) / achieved if achieved else INFINITY


def binding_rank(histogram: Sequence[Rational], maxrank: Sequence[int]) -> int | None:
    """The first r, from 1, at which maxrank_r / E[rank_r] is largest; None if maxrank is all 0."""
    ranks = [r for r, most in enumerate(maxrank, start=1) if most > 0]
    return max(ranks, key=lambda r: ratio(maxrank[r - 1], histogram[r - 1]), default=None)


def factor(histogram: Sequence[Rational], maxrank: Sequence[int]) -> Extended:
    """The factor at one profile.

    >>> factor([1, 2, 3], [2, 3, 3])
    Fraction(2, 1)
    """
    rank = binding_rank(histogram, maxrank)
    return Fraction(1) if rank is None else ratio(maxrank[rank - 1], histogram[rank - 1])


@dataclass(frozen=True)
class WorstRank:
    profile: Profile
    rank: int | None


class RankFactor(Measure[WorstRank]):
    witness_type = WorstRank

    def worst_at(self, case: Case, profile: Profile) -> WorstRank:
        histogram = case.lottery(profile).histogram(profile)
        return WorstRank(profile, binding_rank(histogram, case.setting.maxrank(profile)))

    def value(self, case: Case, witness: WorstRank) -> Extended:
        histogram = case.lottery(witness.profile).histogram(witness.profile)
        maxrank = case.setting.maxrank(witness.profile)
        if witness.rank is None:
            return factor(histogram, maxrank)
        at_rank = slice(witness.rank - 1, witness.rank)
        return factor(histogram[at_rank], maxrank[at_rank])


RANK_FACTOR = RankFactor("rank-factor", "The worst ratio of maxrank_r to the expected rank_r.")
