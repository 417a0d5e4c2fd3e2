"""Rules to try, for example: verifier check examples/rules.py:two_round_runoff -n 1..7 -m 3"""

from collections import Counter
from fractions import Fraction

import verifier


def borda(profile):
    """A voting rule takes the profile, a tuple of rankings, and returns the winner."""
    m = len(profile[0])
    scores = [0] * m
    for ranking in profile:
        for position, outcome in enumerate(ranking):
            scores[outcome] += m - 1 - position
    return scores.index(max(scores))


def two_round_runoff(profile):
    """The two outcomes with the most first places meet in a majority vote."""
    tops = Counter(ranking[0] for ranking in profile)
    finalists = sorted(range(len(profile[0])), key=lambda outcome: -tops[outcome])[:2]
    first, second = sorted(finalists)
    for_first = sum(ranking.index(first) < ranking.index(second) for ranking in profile)
    return first if 2 * for_first >= len(profile) else second


def proportional_to_squares(profile):
    """A randomized rule returns its whole lottery, with exact probabilities."""
    tops = Counter(ranking[0] for ranking in profile)
    total = sum(votes**2 for votes in tops.values())
    return {outcome: Fraction(votes**2, total) for outcome, votes in tops.items()}


@verifier.mechanism(setting="matching")
def last_agent_first(profile, market):
    """A matching mechanism returns an item, or None, for each agent."""
    free = set(range(market.m))
    assignment = [None] * market.n
    for agent in reversed(range(market.n)):
        assignment[agent] = next((item for item in profile[agent] if item in free), None)
        free.discard(assignment[agent])
    return assignment


@verifier.tally_rule
def black(tally):
    """A tally rule sees only head counts. This one elects a Condorcet winner, or else by Borda."""
    margins = tally.margins()
    for outcome, row in enumerate(margins):
        if sum(margin > 0 for margin in row) == tally.m - 1:
            return outcome
    scores = [sum(row) for row in margins]
    return scores.index(max(scores))
