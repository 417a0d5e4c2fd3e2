"""Seats, audits, draws and comparisons."""

import random
from collections import Counter
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verifier
from small_cases.matching import Seats
from support import ROOT, brute_force_maxrank, with_profile

SEATS = st.builds(
    lambda n, seats: Seats.of(n, len(seats), seats),
    st.integers(1, 6),
    st.lists(st.integers(1, 3), min_size=1, max_size=3),
)


@given(with_profile(SEATS))
def test_seats_are_uniform_matroids(case):
    market, profile = case
    seats = list(map(market.capacity, range(market.m)))
    uniform = verifier.MatroidMarket(
        market.n, [{"type": "uniform", "capacity": each} for each in seats]
    )
    run = verifier.run("max-match", profile, capacity=seats)
    assert run.maxrank == brute_force_maxrank(uniform, profile)
    assert run.outcome == verifier.run("matroid-max-match", profile, market=uniform).outcome
    eating = verifier.run("probabilistic-serial", profile, capacity=seats)
    assert eating.histogram[-1] == min(market.n, sum(seats)) and all(
        map(uniform.is_feasible, eating.lottery)
    )


@given(
    with_profile(st.sampled_from([verifier.Voting(4, 3), verifier.Voting(3, 4)])),
    st.sampled_from(["borda", "instant-runoff", "max-match"]),
)
def test_an_audit_finds_exactly_the_agents_who_can_gain(case, name):
    _, profile = case

    def place(agent, report):
        outcome = verifier.run(name, (*profile[:agent], report, *profile[agent + 1 :])).outcome
        return (*profile[agent], None).index(
            outcome if isinstance(outcome, int) else outcome[agent]
        )

    expected = sum(
        min(place(j, lie) for lie in permutations(truth)) < place(j, truth)
        for j, truth in enumerate(profile)
    )
    audit = verifier.run(name, profile, audit=True, timeout=None).audit
    assert audit.complete and sum(gain.agents_alike for gain in audit.gains) == expected


def test_an_audit_of_many_items_says_that_it_is_incomplete():
    run = verifier.run("serial-dictatorship", [range(10)] * 2, audit=True)
    assert (run.audit.verdict, run.exit_status) == ("unknown", 3) and "incomplete" in str(run)


@pytest.mark.parametrize(
    ("name", "epsilon"),
    [("random-serial-dictatorship", None), ("probabilistic-serial", None), ("plurality", "1/2")],
)
def test_draws_follow_the_lottery(name, epsilon):
    profile = [(0, 1, 2), (0, 1, 2), (1, 0, 2)]
    lottery = verifier.run(name, profile, epsilon=epsilon).lottery
    drawn = Counter(
        verifier.run(name, profile, epsilon=epsilon, sample=True, seed=k).outcome
        for k in range(600)
    )
    assert drawn.keys() == lottery.keys()
    assert all(abs(drawn[outcome] - 600 * chance) < 50 for outcome, chance in lottery.items())


def test_a_draw_needs_no_exact_lottery_and_repeats_with_its_seed():
    generator = random.Random(0)
    profile = [generator.sample(range(9), 9) for _ in range(150)]
    with pytest.raises(verifier.InputError, match="--sample"):
        verifier.run("random-serial-dictatorship", profile)
    first = verifier.run("random-serial-dictatorship", profile, capacity=17, sample=True)
    again = verifier.run(
        "random-serial-dictatorship", profile, capacity=17, sample=True, seed=first.seed
    )
    assert first.outcome == again.outcome and None not in first.outcome


def test_mechanisms_side_by_side(cli):
    file = ROOT / "examples/courses.csv"
    runs = cli("run", "max-match", "serial-dictatorship", file, "--capacity", 2, "--json").json[
        "runs"
    ]
    assert [(each["rank_factor"], each["binding_rank"]) for each in runs] == [
        ("6/5", 2),
        ("4/3", 1),
    ]
    assert (
        cli("run", "borda", "max-match", file).status
        == cli("run", "borda", file, "--capacity", 2).status
        == 2
    )
