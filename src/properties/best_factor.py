"""The best rank factor that any outcome, or any lottery, has at one profile."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from properties.rank_factor import factor
from small_cases.linear_programs import LinearProgram
from small_cases.markets import Market
from small_cases.rankings import Ranking
from small_cases.rationals import INFINITY, Extended
from small_cases.settings import Outcome, Setting
from small_cases.solving import Deadline
from small_cases.tally import listed

Demands = Sequence[tuple[Mapping[int, int], int]]
Finder = Callable[[Demands], tuple[Outcome, tuple[int, ...]] | None]
MOST_LISTED_OUTCOMES = 2000


def outcome_finder(setting: Setting, profile: Sequence[Ranking], deadline: Deadline) -> Finder:
    """A function that finds an outcome and its histogram, given least values of weighted sums."""
    if isinstance(setting, Market) and (setting.m + 1) ** min(setting.n, 99) > MOST_LISTED_OUTCOMES:
        from small_cases.outcome_search import OutcomeSearch

        search = OutcomeSearch(setting, listed(profile), deadline, setting.m)
        return lambda demands: (
            None if (found := search.find(demands)) is None else (search.outcome, found)
        )
    every = [(each, setting.histogram(each, profile)) for each in setting.maximal_outcomes()]

    def meets(histogram: tuple[int, ...], demands: Demands) -> bool:
        return all(sum(w * histogram[r] for r, w in row.items()) >= least for row, least in demands)

    return lambda demands: next((entry for entry in every if meets(entry[1], demands)), None)


def best_outcome(find: Finder, maxrank: Sequence[int]) -> tuple[Extended, Outcome]:
    """Keep asking for an outcome that beats the best so far at every rank."""
    found = find([])
    while True:
        assert found is not None
        outcome, histogram = found
        best = factor(histogram, maxrank)
        needed = [1 if best == INFINITY else math.floor(most / best) + 1 for most in maxrank]
        demands = [({r: 1}, needed[r]) for r, most in enumerate(maxrank) if most]
        found = find(demands) if demands else None
        if found is None:
            return best, outcome


def best_lottery(find: Finder, maxrank: Sequence[int]) -> tuple[Fraction, dict[Outcome, Fraction]]:
    """Mix the outcomes known so far, and add one that the dual prices favour, until none is."""
    # Where maxrank does not grow, the constraint of the rank before already says more.
    ranks = [r for r, most in enumerate(maxrank) if most > (maxrank[r - 1] if r else 0)]
    found = find([({ranks[0]: 1}, 1)] if ranks else [])
    known = []
    while found is not None:
        known.append(found)
        if not ranks:
            return Fraction(1), {found[0]: Fraction(1)}
        # Variable 0 is the fraction of maxrank that the lottery reaches at every rank.
        program = LinearProgram([1] + [0] * len(known))
        for r in ranks:
            program.at_most({0: maxrank[r]} | {k: -h[r] for k, (_, h) in enumerate(known, 1)}, 0)
        program.at_most(dict.fromkeys(range(1, len(known) + 1), 1), 1)
        optimum = program.maximize()
        scale = math.lcm(*(price.denominator for price in optimum.dual))
        *prices, threshold = (int(price * scale) for price in optimum.dual)
        found = find([(dict(zip(ranks, prices, strict=True)), threshold + 1)])
    weights = zip(known, optimum.primal[1:], strict=True)
    return 1 / optimum.value, {outcome: weight for (outcome, _), weight in weights if weight}
