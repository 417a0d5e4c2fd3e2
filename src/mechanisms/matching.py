"""The built-in matching mechanisms.

`priority` lists the agents from first to last. By default the lowest number comes first.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import permutations

from small_cases.errors import OutOfReach
from small_cases.markets import Market
from small_cases.matching import Matching
from small_cases.rankings import Profile
from small_cases.settings import Assignment

Priority = Sequence[int] | None
MOST_ORDERS = math.factorial(9)


def max_match(profile: Profile, market: Market, priority: Priority = None) -> Assignment:
    """In stage r, unassigned agents take their r-th item if it is free (Theorem 4.1)."""
    assignment: list[int | None] = [None] * market.n
    holders: list[list[int]] = [[] for _ in range(market.m)]
    waiting = list(priority or range(market.n))
    for stage in range(market.m):
        for agent in waiting:
            item = profile[agent][stage]
            if market.admits(item, [*holders[item], agent]):
                holders[item].append(agent)
                assignment[agent] = item
        waiting = [agent for agent in waiting if assignment[agent] is None]
        if isinstance(market, Matching) and all(
            len(held) == market.capacity(i) for i, held in enumerate(holders)
        ):
            break
    return tuple(assignment)


def matroid_max_match(profile: Profile, market: Market, priority: Priority = None) -> Assignment:
    """max-match, where an item is free for an agent whom its matroid admits (Theorem 4.6)."""
    return max_match(profile, market, priority)


def serial_dictatorship(profile: Profile, market: Market, priority: Priority = None) -> Assignment:
    """Agents in turn take their best free item."""
    assignment: list[int | None] = [None] * market.n
    holders: list[list[int]] = [[] for _ in range(market.m)]
    for agent in priority or range(market.n):
        for item in profile[agent]:
            if market.admits(item, [*holders[item], agent]):
                holders[item].append(agent)
                assignment[agent] = item
                break
    return tuple(assignment)


def random_max_match(profile: Profile, market: Market) -> dict[Assignment, Fraction]:
    """max-match with a uniformly random priority."""
    return _over_all_priorities(max_match, profile, market)


def random_serial_dictatorship(profile: Profile, market: Market) -> dict[Assignment, Fraction]:
    """serial-dictatorship with a uniformly random priority."""
    return _over_all_priorities(serial_dictatorship, profile, market)


def _over_all_priorities(
    rule: Callable[[Profile, Market, Priority], Assignment], profile: Profile, market: Market
) -> dict[Assignment, Fraction]:
    if math.factorial(min(market.n, 20)) > MOST_ORDERS:
        raise OutOfReach(
            f"the exact lottery averages over {market.n}! priority orders. Up to 9 agents fit. On "
            "one profile, --sample draws an outcome"
        )
    times = Counter(rule(profile, market, order) for order in permutations(range(market.n)))
    return {outcome: Fraction(count, times.total()) for outcome, count in times.items()}


def top_trading_cycles(profile: Profile, owners: Sequence[int] | None = None) -> Assignment:
    """Agent j owns item j, and cycles of agents trade for their best remaining items."""
    owner = dict(enumerate(owners or range(len(profile))))
    assignment: list[int | None] = [None] * len(profile)
    while owner:
        wishes: dict[int, int] = {}
        agent = next(iter(owner.values()))
        while agent not in wishes:
            wishes[agent] = next(item for item in profile[agent] if item in owner)
            agent = owner[wishes[agent]]
        while assignment[agent] is None:
            assignment[agent] = wishes[agent]
            agent = owner.pop(wishes[agent])
    return tuple(assignment)


def probabilistic_serial(profile: Profile, market: Matching) -> list[list[Fraction]]:
    """Agents eat their best remaining item at one speed, until time 1 or nothing is left."""
    eaten = [[Fraction(0)] * market.m for _ in profile]
    left = {item: Fraction(market.capacity(item)) for item in range(market.m)}
    time_left = Fraction(1)
    while left and time_left:
        plates = [next(item for item in ranking if item in left) for ranking in profile]
        eaters = Counter(plates)
        step = min(time_left, *(left[item] / count for item, count in eaters.items()))
        for agent, item in enumerate(plates):
            eaten[agent][item] += step
        left = {item: rest for item in left if (rest := left[item] - step * eaters[item])}
        time_left -= step
    return eaten
