"""Reductions by symmetry change no verdict, count, factor or witness."""

import math
import random
from fractions import Fraction
from itertools import permutations
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from mechanisms.catalogue import CATALOGUE
from properties.catalogue import property_named
from small_cases.domains import ProfileSpace
from support import (
    ANY_SETTING,
    FOR_SCFS,
    TRUTHFUL,
    as_rule,
    check_by,
    every_outcome,
    random_lottery,
    random_table,
    scopes,
    substance,
)
from verifier.exhaustive import reach, streamed
from verifier.exhaustive.classes import Classes
from verifier.exhaustive.layout import Layout
from verifier.exhaustive.plans import Plan, compiled_plans
from verifier.questions import Question

LOCAL = [*TRUTHFUL, "rank-factor", "non-bossy"]
SEEDS = st.integers(0, 2**32)


def without_assumptions(report):
    return [each | {"assumptions": None} for each in substance(report)]


def assert_every_plan_agrees(mechanism, assume=(), **options):
    """Returns the plans that were tried."""
    expected = without_assumptions(check_by("compiled", mechanism, symmetry=False, **options))
    plans = []

    def record(question):
        plans.extend(compiled_plans(question))
        return plans[0]

    with mock.patch.object(reach, "best_plan", record):
        check_by("compiled", mechanism, assume=assume, **options)
    for plan in plans:
        with mock.patch.object(reach, "best_plan", lambda question, chosen=plan: chosen):
            assert (
                without_assumptions(check_by("compiled", mechanism, assume=assume, **options))
                == expected
            ), plan
    return plans


def symmetric_table(setting, group, seed, lotteries):
    """Draws an answer for one profile of each class, and averages it over the renamings."""
    generator, n, m = random.Random(seed), setting.n, setting.m
    answers = generator.sample(every_outcome(setting), 2)
    renamings = [
        (agents, items)
        for agents in (permutations(range(n)) if "anonymous" in group else [range(n)])
        for items in (permutations(range(m)) if "neutral" in group else [range(m)])
    ]
    table = {}
    for profile in ProfileSpace(setting):
        if profile not in table:
            drawn = (
                random_lottery(generator, answers) if lotteries else {generator.choice(answers): 1}
            )
            for agents, items in renamings:
                chances = table.setdefault(
                    tuple(tuple(items[c] for c in profile[j]) for j in agents), {}
                )
                for outcome, chance in drawn.items():
                    image = (
                        items[outcome]
                        if setting.one_share
                        else tuple(
                            None if outcome[j] is None else items[outcome[j]] for j in agents
                        )
                    )
                    chances[image] = chances.get(image, 0) + Fraction(chance)
    return {
        p: {o: chance / sum(each.values()) for o, chance in each.items()}
        for p, each in table.items()
    }


@pytest.mark.parametrize(
    ("n", "classes"), [(3, 10), (4, 762), pytest.param(5, 1_876_255, marks=pytest.mark.slow)]
)
def test_the_known_numbers_of_classes_and_their_sizes(n, classes):
    space = ProfileSpace(verifier.Voting(n, n))
    every = Classes(Layout(space), range(n), frozenset(["anonymous", "neutral"]))
    found = every.among(range(every.candidates))
    assert (found.images.size, found.total(found.images > 0)) == (classes, space.size)


@settings(max_examples=50)
@given(
    st.sampled_from([verifier.Voting, verifier.Matching]),
    st.sampled_from([(2, 3), (3, 3), (4, 2), (2, 2)]),
    st.sampled_from([("anonymous",), ("neutral",), ("anonymous", "neutral")]),
    SEEDS,
    st.booleans(),
    st.booleans(),
)
def test_random_symmetric_mechanisms(kind, size, group, seed, lotteries, count):
    table = symmetric_table(kind(*size), group, seed, lotteries)
    asked = (
        LOCAL
        + ["pareto"] * (kind is verifier.Voting)
        + ["pseudomonotone"] * all(len(each) == 1 for each in table.values())
    )
    plans = assert_every_plan_agrees(
        as_rule(table), group, setting=kind(*size), properties=asked, count=count, at_most="3/2"
    )
    assert Plan("stream", frozenset(group)) in plans


@given(scopes(), SEEDS, st.booleans(), st.booleans())
def test_streaming_without_symmetry(scope, seed, lotteries, count):
    rule, asked = (
        as_rule(random_table(scope, seed, lotteries)),
        ANY_SETTING + FOR_SCFS * (not lotteries),
    )
    with (
        mock.patch.object(streamed, "_BLOCKS_PER_SHARD", 2),
        mock.patch("verifier.exhaustive.evaluation.choice.PYTHON_BLOCK", 9),
    ):
        assert Plan("stream") in assert_every_plan_agrees(
            rule, **scope, properties=asked, count=count, at_most=2
        )


@given(
    SEEDS,
    st.sampled_from(
        [None, "single-peaked", [[[0, 1, 2], [0, 2, 1]], [[2, 1, 0]], [[1, 0, 2], [2, 0, 1]]]]
    ),
)
@settings(max_examples=10)
def test_rules_of_the_tops(seed, domain):
    rule = verifier.top_choice_rule(lambda tops: random.Random(f"{seed}{tops}").randrange(3))
    plans = assert_every_plan_agrees(
        rule, n=3, m=3, domain=domain, properties=ANY_SETTING + FOR_SCFS, count=True
    )
    assert Plan("table", memo="tops") in plans


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, rule in CATALOGUE.items()
        if rule.symmetries(False) - {"owners"} and rule.kinds[0] != "matroid"
    ],
)
def test_built_ins_have_the_symmetries_that_they_use(name):
    rule = CATALOGUE[name]
    assert verifier.check(name, 3, 3, properties=sorted(rule.symmetries(False)), symmetry=False)
    assert_every_plan_agrees(name, n=3, m=3, properties=[*LOCAL, "pareto"], count=True)
    assert_every_plan_agrees(name, n=3, m=3, domain="single-peaked", epsilon="1/7", count=True)


def test_ties_break_neutrality_and_priorities_break_anonymity():
    assert CATALOGUE["borda"].symmetries(False) == {"anonymous"} and CATALOGUE[
        "max-match"
    ].symmetries(False) == {"neutral"}


def test_each_distinct_input_is_evaluated_once_and_counts_can_pass_64_bits():
    calls = []

    @verifier.tally_rule
    def minority(tally):
        calls.append(tally[0, 1])
        return int(tally[0, 1] > tally[1, 0])

    (result,) = verifier.check(minority, 101, 2, properties="lex-truthful", count=True, workers=1)
    # Only in an electorate split 51 to 50 can a voter change the outcome.
    assert (result.evaluated, len(set(calls)), result.violating_profiles) == (
        102,
        102,
        2 * math.comb(101, 50),
    )
    assert verifier.check(verifier.top_choice_rule(max), 4, 4).results[0].evaluated == 4**4


def test_a_declaration_is_listed_and_a_false_one_is_an_error(cli, folder):
    folder(
        "r.py",
        "import verifier\n@verifier.mechanism(assume='anonymous')\ndef highest(p): return max(r[0] "
        "for r in p)",
    )
    assert (
        "anonymous, as declared"
        in cli("check r.py:highest -n 4 -m 4 --json").json["results"][0]["assumptions"][0]
    )
    assert (
        cli("check r.py:highest -n 2 -m 4 --no-symmetry --json").json["results"][0]["assumptions"]
        == []
    )
    for line in (
        "r.py:highest --assume neutral",
        "max-match --assume anonymous",
        "borda --assume tops-only",
    ):
        done = cli(f"check {line} -n 3 -m 3")
        assert (
            done.status == 2 and "but it is not" in done.err and done.err.count("at profile") == 2
        )


@pytest.mark.parametrize("asked", ["anonymous", "top-choice"])
def test_a_check_of_a_symmetry_does_not_rest_on_its_declaration(asked):
    question = Question(
        CATALOGUE["dictator"],
        ProfileSpace(verifier.Voting(4, 4)),
        (property_named(asked),),
        assumed=frozenset(["anonymous", "tops-only"]),
    )
    assert not any(plan.uses & question.declared for plan in compiled_plans(question))
