"""The built-in voting rules. The anonymous ones are ordinary tally rules, as a user writes them.

`ties` lists the outcomes from the most favoured to the least. By default the lowest number wins.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from small_cases.rankings import Ranking
from small_cases.rationals import Rational
from small_cases.tally import Tally

Ties = Sequence[int] | None


def _highest(scores: Sequence[Rational], ties: Ties) -> int:
    return max(ties or range(len(scores)), key=lambda outcome: scores[outcome])


def dictator(profile: Sequence[Ranking], agent: int = 0) -> int:
    """The top choice of agent 0."""
    return profile[agent][0]


def scoring(tally: Tally, weights: Sequence[Rational], ties: Ties = None) -> int:
    """The highest total, where position r is worth weights[r]."""
    scores = [
        sum(weight * voters for weight, voters in zip(weights, row, strict=True))
        for row in tally.positions()
    ]
    return _highest(scores, ties)


def plurality(tally: Tally, ties: Ties = None) -> int:
    """The most first places."""
    return _highest(tally.tops(), ties)


def borda(tally: Tally, ties: Ties = None) -> int:
    """The highest total of m-1, m-2, ..., 0 points by position."""
    return scoring(tally, range(tally.m - 1, -1, -1), ties)


def veto(tally: Tally, ties: Ties = None) -> int:
    """The fewest last places."""
    return _highest([-row[-1] for row in tally.positions()], ties)


def copeland(tally: Tally, ties: Ties = None) -> int:
    """The most pairwise wins minus losses."""
    scores = [sum((margin > 0) - (margin < 0) for margin in row) for row in tally.margins()]
    return _highest(scores, ties)


def minimax(tally: Tally, ties: Ties = None) -> int:
    """The smallest worst margin of defeat."""
    margins = tally.margins()
    worst = [min(row[:a] + row[a + 1 :], default=0) for a, row in enumerate(margins)]
    return _highest(worst, ties)


def instant_runoff(tally: Tally, ties: Ties = None) -> int:
    """Repeatedly drop the outcome with the fewest first places."""
    standing = list(ties or range(tally.m))
    while len(standing) > 1:
        votes = tally.tops(among=standing)
        standing.remove(min(reversed(standing), key=votes.__getitem__))
    return standing[0]


def median(tally: Tally) -> int:
    """The lower median of the top choices."""
    tops = tally.tops()
    voters = sum(tops)
    return next(a for a, so_far in enumerate(accumulate(tops)) if 2 * so_far >= voters)


def random_dictator(tally: Tally) -> dict[int, Fraction]:
    """The top choice of an agent drawn uniformly."""
    tops = tally.tops()
    return {outcome: Fraction(votes, sum(tops)) for outcome, votes in enumerate(tops)}


def rank_buckets(tally: Tally, ties: Ties = None) -> dict[int, Fraction]:
    """The best outcome for a random bucket of ranks (Theorem 6.2)."""
    histograms = [list(accumulate(row)) for row in tally.positions()]
    leaders = []
    bucket_size = 0
    for counts in zip(*histograms, strict=True):
        leader = _highest(counts, ties)
        if counts[leader] > 2 * bucket_size:
            bucket_size = counts[leader]
            leaders.append(leader)
    return {outcome: Fraction(times, len(leaders)) for outcome, times in Counter(leaders).items()}
