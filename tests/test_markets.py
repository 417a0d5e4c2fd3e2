"""Matroid and scheduling markets, against brute force and the theorems' constants."""

import json
import math
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from mechanisms import parallel, unrelated
from small_cases import packing
from support import (
    FOR_LOTTERIES,
    FOR_SCFS,
    KNOWN,
    as_rule,
    assert_searches_agree,
    brute_force_maxrank,
    check_by,
    every_outcome,
    matroid_markets,
    random_table,
    scheduling_markets,
    scopes,
    with_profile,
)
from verifier.ledger.samples import random_profile, scheduling_market


def served(schedule, profile, r):
    return sum(item in ranking[:r] for item, ranking in zip(schedule, profile, strict=True))


def assert_within(schedule, market, profile, maxrank, factor, makespan=None):
    assert all(most <= factor * served(schedule, profile, r) for r, most in enumerate(maxrank, 1))
    for machine in range(market.m if makespan else 0):
        load = sum(market.times[j][machine] for j, each in enumerate(schedule) if each == machine)
        assert load <= makespan * market.makespan


@pytest.mark.parametrize("search", ["plain", "compiled"])
@pytest.mark.parametrize("entry", KNOWN["markets"], ids=lambda entry: entry["mechanism"])
def test_known_values(entry, search):
    *axioms, factor = check_by(search, entry["mechanism"], market=entry["market"], count=True)
    assert {each.property_name: each.violating_profiles for each in axioms} == entry[
        "violating_profiles"
    ]
    assert str(factor.value) == entry["rank_factor"]


@settings(max_examples=150)
@given(with_profile(matroid_markets(6, 3)))
def test_matroid_intersection_and_the_factor_two(case):
    market, profile = case
    maxrank = brute_force_maxrank(market, profile)
    run = verifier.run("matroid-max-match", profile, market=market)
    assert run.maxrank == maxrank
    assert_within(run.outcome, market, profile, maxrank, 2)


@given(st.one_of(matroid_markets(4, 3), scheduling_markets(4, 3)))
def test_maximal_outcomes_are_those_that_nobody_can_join(market):
    every = set(every_outcome(market))
    expected = {
        each
        for each in every
        if not any(
            each[j] is None and (*each[:j], i, *each[j + 1 :]) in every
            for j in range(market.n)
            for i in range(market.m)
        )
    }
    assert set(market.maximal_outcomes()) == expected


@settings(max_examples=60)
@given(with_profile(scheduling_markets(7, 3)), st.booleans())
def test_scheduling_maxrank_by_search_and_by_solvers(case, by_solvers):
    market, profile = case
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packing, "_MOST_JOBS_BY_HAND", 0 if by_solvers else 9)
        assert market.maxrank(profile) == brute_force_maxrank(market, profile)


@given(with_profile(scheduling_markets(6, 3)))
def test_the_exact_solver_alone_finds_maxrank(case):
    market, profile = case
    found = packing._by_exact_solver(market, profile, (), 0, (0, market.n), packing.Deadline(None))
    assert found == (brute_force_maxrank(market, profile)[0],) * 2


@settings(max_examples=80)
@given(with_profile(scheduling_markets(7, 3, parallel=True)))
def test_the_constants_for_parallel_machines_hold_for_every_schedule(case):
    market, profile = case
    maxrank, k = brute_force_maxrank(market, profile), max(1, math.ceil(math.log2(market.n)))
    buckets = verifier.run("parallel-buckets", profile, market=market).outcome
    assert_within(buckets, market, profile, maxrank, 2, 2 * k + 2)
    for schedule in verifier.run("parallel-rounding", profile, market=market).lottery:
        assert_within(schedule, market, profile, maxrank, 4 * k, 8)


@pytest.mark.parametrize("seed", range(5))
def test_parallel_rounding_mixes_integral_points_of_p_that_average_to_x(seed):
    generator, n, m, k = random.Random(seed), 60, 4, 6
    market, profile = scheduling_market(generator, n, m, True), random_profile(generator, n, m)
    small, *classes = parallel.size_classes(market)
    whole = parallel.parallel_buckets(profile, market)
    lottery = parallel.parallel_rounding(profile, market)
    for job, machine in enumerate(whole):
        chance = sum(p for schedule, p in lottery.items() if schedule[job] is not None)
        assert chance == (0 if machine is None else 1 if job in small else Fraction(1, k))
    for schedule in lottery:
        for r in range(1, m + 1):
            assert (
                served(schedule, profile, r) - len(small)
                >= (served(whole, profile, r) - len(small)) // k
            )
        for c, jobs in enumerate(classes, start=1):
            most = math.ceil(Fraction(n, 2 ** (c - 1) * k))
            assert all(sum(schedule[j] == i for j in jobs) <= most for i in range(m))


@given(
    scheduling_markets(5, 2, parallel=True),
    st.sampled_from(["parallel-buckets", "parallel-rounding"]),
)
def test_the_epsilon_mechanisms_for_parallel_machines_are_lex_truthful(market, name):
    assert verifier.check(name, market=market, epsilon="1/10", properties="lex-truthful", workers=1)


def test_the_epsilon_mechanism_of_parallel_rounding_always_serves_the_small_jobs():
    market = verifier.Scheduling(2, 4, [1, 4])
    run = verifier.run("parallel-rounding", [(0, 1), (1, 0)], market=market, epsilon="1/2")
    assert run.lottery == {
        (0, 1): Fraction(2, 3),
        (0, 0): Fraction(1, 12),
        (0, None): Fraction(1, 4),
    }


@settings(max_examples=60)
@given(with_profile(scheduling_markets(7, 3)))
def test_the_constants_for_unrelated_machines(case):
    market, profile = case
    maxrank = brute_force_maxrank(market, profile)
    for r, most in enumerate(maxrank, start=1):
        options = packing.options_at(market, profile, r)
        assert len(unrelated.shmoys_tardos(market, options)) >= most
        half = unrelated.half_of_maxrank(market, options)
        assert 2 * len(half) >= most and market.is_feasible(tuple(map(half.get, range(market.n))))
    k = len(unrelated.bucket_schedules(profile, market))
    assert_within(
        unrelated.unrelated_rounding(profile, market), market, profile, maxrank, 24 * k, 3
    )


def test_unrelated_rounding_merges_two_large_buckets():
    # The first choice holds 5 jobs and the second holds all 40, so both buckets enter Q.
    market, profile = verifier.Scheduling(2, 40, [[8, 1]] * 40), ((0, 1),) * 40
    first, second = unrelated.bucket_schedules(profile, market)
    fresh = {job: machine for job, machine in second.items() if job not in first}
    point = unrelated.integral_point_of_q([first, fresh], market)
    assert (len(first), len(second)) == (5, 40)
    assert len(point.keys() & first) >= 2 and len(point.keys() & fresh) >= 17 and len(point) <= 22
    assert_within(unrelated.unrelated_rounding(profile, market), market, profile, (5, 40), 48, 3)


@settings(max_examples=80)
@given(
    scopes(st.one_of(matroid_markets(3, 2), scheduling_markets(2, 3))),
    st.integers(0, 2**32),
    st.booleans(),
    st.booleans(),
)
def test_users_mechanisms_have_every_property_in_both_markets(scope, seed, lotteries, perturbed):
    asked = FOR_LOTTERIES + ([] if lotteries or perturbed else FOR_SCFS)
    asked += ["makespan"] * (scope["setting"].kind == "scheduling")
    asked = [each for each in asked if seed % 2 or each not in ("pareto", "makespan")]
    rule = as_rule(random_table(scope, seed, lotteries))
    options = {"count": True, "at_most": "2/3", "epsilon": "1/7" if perturbed else None}
    report = assert_searches_agree(rule, **scope, properties=asked, **options)
    if report.verdict == "refuted":
        assert verifier.replay(json.loads(json.dumps(report.to_dict())), rule).refuted
        assert "✗" in str(report)


@pytest.mark.parametrize("search", ["plain", "compiled"])
def test_a_schedule_may_overrun_but_not_use_a_machine_that_is_too_slow(search):
    def all_on_top(profile):
        return [ranking[0] for ranking in profile]

    report = check_by(
        search,
        all_on_top,
        market=verifier.Scheduling(2, 2, [2, 1]),
        properties=["makespan", "pareto"],
    )
    assert report["makespan"].value == Fraction(3, 2) and report["pareto"]
    with pytest.raises(verifier.MechanismError, match="job 0 alone"):
        check_by(search, all_on_top, market=verifier.Scheduling(2, 2, [[2, 3]]))


def test_marginals_must_lie_in_the_matroid_polytope():
    market = verifier.MatroidMarket(3, [{"type": "graphic", "edges": [[0, 1], [0, 1], [1, 2]]}])
    assert verifier.run(lambda p: [[Fraction(1, 2)]] * 3, [(0,)] * 3, market=market).histogram == (
        Fraction(3, 2),
    )
    with pytest.raises(verifier.MechanismError, match=r"agents \[0, 1\] get 4/3"):
        verifier.run(lambda p: [[Fraction(2, 3)]] * 3, [(0,)] * 3, market=market)


def test_maxrank_is_labelled_as_bounds_when_time_runs_out():
    generator = random.Random(1)
    market, profile = scheduling_market(generator, 80, 6, False), random_profile(generator, 80, 6)
    run = verifier.run("unrelated-rounding", profile, market=market, timeout=1e-6)
    assert run.maxrank is None and run.exit_status == 3 and "between" in str(run)
    assert run.to_dict()["maxrank"] is None and len(run.to_dict()["maxrank_bounds"]) == 6


@pytest.mark.parametrize(
    ("n", "function", "cause"),
    [
        (3, lambda s: len(s) != 1, "subset"),
        (3, lambda s: s <= {0, 1} or s == {2}, "cannot be extended"),
        (4, lambda s: s <= {0, 1} or s <= {2, 3}, "do not form a matroid"),
        (2, lambda s: bool(s), "empty set"),
        (2, lambda s: None, "not True or False"),
        (30, lambda s: len(s) <= 1 or max(s) < 15, "different sizes"),
    ],
)
def test_a_function_that_is_no_matroid_is_refused(n, function, cause):
    with pytest.raises(verifier.InputError, match=cause):
        verifier.MatroidMarket(n, [function])


def test_a_function_too_large_to_verify_is_an_assumption():
    market = verifier.MatroidMarket(14, [lambda s: len(s) <= 3])
    (result,) = verifier.check("matroid-max-match", market=market, properties="pseudomonotone")
    assert "spot-checked" in result.assumptions[0]


MATROID = 'kind = "matroid"\nagents = 3\nitems = [{%s}]'
JOBS = 'kind = "scheduling"\nmachines = 2\nmakespan = 4\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("agents = 2", "lacks the key 'kind'"),
        ('kind = "matriod"', "Did you mean 'matroid'"),
        (JOBS, "lacks the key 'times'"),
        (JOBS + "time = [1]", "Did you mean 'times'"),
        (JOBS + "times = [1, -2]", "times[1] has the negative time"),
        (JOBS + "times = [[1, 2], [1]]", "times[1] has 1 entries"),
        (JOBS + "times = [[1, 2], 1]", "times is ragged"),
        (JOBS + "times = [nan]", "times[0] must be a rational"),
        (JOBS + "times = [1]\nformat = 9", "newer"),
        (
            MATROID % 'type = "uniform", capcity = 1',
            "items[0]: unknown key in the uniform matroid: 'capcity'",
        ),
        (MATROID % 'type = "explicit", bases = [[0, 3]]', "bases[0] is 3, which is out of range"),
        (MATROID % 'type = "explicit", bases = [[0, 1], [2]]', "not a matroid"),
        (MATROID % 'type = "graphic", edges = [[0, 1]]', "edges has 1 entries"),
        (
            MATROID % 'type = "partition", blocks = [[0], [1]], capacities = [1, 1]',
            "leave out agent 2",
        ),
        (MATROID % 'type = "partition", blocks = [[0, 1], [1, 2]], capacities = [1, 1]', "overlap"),
    ],
)
def test_a_bad_market_file_exits_2_and_names_the_key(cli, folder, text, cause):
    folder("market.toml", text)
    done = cli("check max-match --market market.toml")
    assert done.status == 2 and cause in done.err


def test_a_decimal_in_a_market_file_is_exact(cli, folder):
    folder("m.toml", 'kind = "scheduling"\nmachines = 1\nmakespan = 0.3\ntimes = [0.1, 0.1, 0.1]')
    assert (
        cli("check parallel-buckets --market m.toml -p makespan --json").json["results"][0]["value"]
        == "1"
    )
