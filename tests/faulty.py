"""Implementations with the mistakes that people make. Each is listed with what it should be."""

from collections import Counter
from fractions import Fraction
from itertools import permutations

import verifier

FAULTY = []


def meant_to_be(reference, tolerance=None):
    def register(function):
        FAULTY.append((reference, function, tolerance))
        return function

    return register


def by_stage(profile, agents):
    held = {}
    for stage in range(len(profile[0])):
        for agent in agents:
            if agent not in held and profile[agent][stage] not in held.values():
                held[agent] = profile[agent][stage]
    return [held.get(agent) for agent in range(len(profile))]


def in_turn(profile, agents):
    held = {}
    for agent in agents:
        held[agent] = next((item for item in profile[agent] if item not in held.values()), None)
    return tuple(held[agent] for agent in range(len(profile)))


@meant_to_be("max-match")
def reversed_priority(profile):
    return by_stage(profile, range(len(profile))[::-1])


@meant_to_be("max-match")
def agent_by_agent(profile):
    return in_turn(profile, range(len(profile)))


@meant_to_be("max-match")
def skips_taken_items(profile):
    """Each round, an agent asks for its best item that was free when the round began."""
    held = {}
    for _ in profile[0]:
        taken = set(held.values())
        for agent, ranking in enumerate(profile):
            wish = next((item for item in ranking if item not in taken), None)
            if agent not in held and wish is not None and wish not in held.values():
                held[agent] = wish
    return [held.get(agent) for agent in range(len(profile))]


@meant_to_be("max-match")
def two_agents_get_one_seat(profile):
    held = {}
    for stage in range(len(profile[0])):
        taken = set(held.values())
        held |= {
            j: r[stage] for j, r in enumerate(profile) if j not in held and r[stage] not in taken
        }
    return [held.get(agent) for agent in range(len(profile))]


@meant_to_be("max-match")
def leaves_out_the_last_stage(profile):
    return by_stage([ranking[:-1] for ranking in profile], range(len(profile)))


@meant_to_be("serial-dictatorship")
def sees_only_n_items(profile):
    return in_turn(
        [[i for i in ranking if i < len(profile)] for ranking in profile], range(len(profile))
    )


@meant_to_be("top-trading-cycles")
def trades_only_in_pairs(profile):
    held = list(range(len(profile)))
    for a, b in permutations(range(len(profile)), 2):
        if profile[a].index(held[b]) < profile[a].index(held[a]) and profile[b].index(
            held[a]
        ) < profile[b].index(held[b]):
            held[a], held[b] = held[b], held[a]
    return held


@meant_to_be("random-serial-dictatorship")
def only_rotates_the_order(profile):
    n = len(profile)
    times = Counter(in_turn(profile, [(k + j) % n for j in range(n)]) for k in range(n))
    return {outcome: Fraction(count, n) for outcome, count in times.items()}


@meant_to_be("probabilistic-serial")
def random_priority_instead_of_eating(profile):
    return dict(verifier.run("random-serial-dictatorship", profile).lottery)


@meant_to_be("probabilistic-serial", tolerance="1e-9")
def birkhoff_leaves_a_residue(profile):
    lottery = verifier.run("probabilistic-serial", profile).lottery
    return {outcome: float(chance) for outcome, chance in lottery.items() if chance > 0.05}


def scores(profile, weights):
    totals = [0] * len(weights)
    for ranking in profile:
        for outcome, weight in zip(ranking, weights, strict=True):
            totals[outcome] += weight
    return totals


@meant_to_be("scoring:1,1/2,1/3")
def float_scores(profile):
    totals = scores(profile, [1, 1 / 2, 1 / 3])
    return totals.index(max(totals))


@meant_to_be("borda")
def ties_to_the_highest_number(profile):
    totals = scores(profile, range(len(profile[0]))[::-1])
    return max(range(len(totals)), key=lambda a: (totals[a], a))


@meant_to_be("plurality")
def ties_to_the_first_seen(profile):
    return Counter(ranking[0] for ranking in profile).most_common(1)[0][0]


@meant_to_be("plurality")
def compares_counts_as_text(profile):
    tops = [ranking[0] for ranking in profile]
    return max(range(len(profile[0])), key=lambda a: str(tops.count(a)))


@meant_to_be("copeland")
def counts_wins_only(profile):
    outcomes = range(len(profile[0]))
    return max(
        outcomes,
        key=lambda a: sum(
            2 * sum(r.index(a) < r.index(b) for r in profile) > len(profile) for b in outcomes
        ),
    )


@meant_to_be("instant-runoff")
def eliminates_the_lowest_number(profile):
    standing = list(range(len(profile[0])))
    while len(standing) > 1:
        votes = Counter(next(a for a in ranking if a in standing) for ranking in profile)
        standing.remove(min(standing, key=votes.__getitem__))
    return standing[0]


@meant_to_be("median")
def upper_median(profile):
    return sorted(ranking[0] for ranking in profile)[len(profile) // 2]
