from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verifier
from small_cases.domains import ProfileSpace, SinglePeaked
from small_cases.rankings import is_single_peaked, single_peaked_rankings
from small_cases.tally import Electorate, Tally
from support import every_outcome


def profiles(most_agents, most_items):
    return (
        st.integers(1, most_items)
        .flatmap(
            lambda m: st.lists(
                st.permutations(range(m)).map(tuple), min_size=1, max_size=most_agents
            )
        )
        .map(tuple)
    )


@given(profiles(5, 4), st.sampled_from([verifier.Voting, verifier.Matching]))
def test_maxrank_is_the_best_of_all_outcomes(profile, kind):
    setting = kind(len(profile), len(profile[0]))
    expected = [
        max(
            sum(setting.class_of(j, outcome) in ranking[:r] for j, ranking in enumerate(profile))
            for outcome in every_outcome(setting)
        )
        for r in range(1, setting.m + 1)
    ]
    assert list(setting.maxrank(profile)) == expected


@pytest.mark.parametrize(("n", "m", "count"), [(3, 3, 6), (2, 4, 12), (4, 2, 12), (3, 1, 3)])
def test_the_maximal_matchings_are_counted_by_falling_factorials(n, m, count):
    assert len(set(verifier.Matching(n, m).maximal_outcomes())) == count


@given(profiles(7, 6))
def test_the_lottery_of_probabilistic_serial_has_its_marginals_exactly(profile):
    run = verifier.run("probabilistic-serial", profile)
    n, m = len(profile), len(profile[0])
    assert sum(run.lottery.values()) == 1 and min(run.lottery.values()) > 0
    for matching in run.lottery:
        items = [item for item in matching if item is not None]
        assert len(items) == len(set(items)) == min(n, m)
    rebuilt = [
        [sum(p for x, p in run.lottery.items() if x[j] == i) for i in range(m)] for j in range(n)
    ]
    assert rebuilt == [list(row) for row in run.marginals]


def test_probabilistic_serial_on_a_profile_worked_out_by_hand():
    # Item 0 is gone at time 1/2, and item 1, shared by all three after that, at time 2/3.
    run = verifier.run("probabilistic-serial", [(0, 1, 2), (0, 1, 2), (1, 0, 2)])
    shared = (Fraction(1, 2), Fraction(1, 6), Fraction(1, 3))
    assert run.marginals == (shared, shared, (0, Fraction(2, 3), Fraction(1, 3)))


@pytest.mark.parametrize("m", range(1, 7))
def test_single_peaked_rankings_fall_away_on_both_sides_of_the_peak(m):
    def falls(ranking):
        place, peak = [ranking.index(a) for a in range(m)], ranking[0]
        return place[: peak + 1] == sorted(place[: peak + 1])[::-1] and place[peak:] == sorted(
            place[peak:]
        )

    expected = list(filter(falls, permutations(range(m))))
    assert list(single_peaked_rankings(m)) == expected
    assert list(filter(is_single_peaked, permutations(range(m)))) == expected
    assert SinglePeaked().count(0, m) == len(expected)


def test_profiles_are_numbered_in_lexicographic_order():
    space = ProfileSpace(verifier.Voting(3, 3), SinglePeaked())
    assert [space[k] for k in range(space.size)] == list(space) == sorted(set(space))


def test_a_tally_lists_every_ranking_and_a_trillion_voters_cost_nothing():
    voters = Electorate([((0, 1, 2), 10**12), ((2, 1, 0), 0), ((1, 0, 2), 1)])
    tally = Tally.of(voters)
    assert (len(voters), voters[-1], voters[5]) == (10**12 + 1, (1, 0, 2), (0, 1, 2))
    assert list(tally.values()) == [10**12, 0, 1, 0, 0, 0]
    assert dict(tally.items()) == dict(tally)


@pytest.mark.parametrize(
    ("name", "options", "profile", "expected"),
    [
        ("plurality", {}, [(1, 0), (0, 1)], 0),
        ("plurality", {"ties": [1, 0]}, [(1, 0), (0, 1)], 1),
        ("median", {}, [(3, 2, 1, 0), (1, 0, 2, 3)], 1),
        ("instant-runoff", {}, [(0, 1, 2), (1, 0, 2), (2, 1, 0)], 1),
        ("dictator", {"agent": 1}, [(1, 0), (0, 1)], 0),
        ("max-match", {"priority": [1, 0]}, [(0, 1), (0, 1)], (1, 0)),
        ("max-match", {}, [(0, 1, 2), (0, 1, 2), (1, 0, 2)], (0, 2, 1)),
        ("serial-dictatorship", {}, [(0, 1, 2), (0, 1, 2), (1, 0, 2)], (0, 1, 2)),
        ("serial-dictatorship", {}, [(0,), (0,)], (0, None)),
        ("top-trading-cycles", {"owners": [1, 0]}, [(0, 1), (0, 1)], (1, 0)),
    ],
)
def test_conventions_on_ties(name, options, profile, expected):
    assert verifier.run(verifier.built_in(name, **options), profile).outcome == expected
