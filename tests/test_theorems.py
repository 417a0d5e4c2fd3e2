"""What the paper proves must show in the verdicts."""

from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from support import TRUTHFUL, as_rule, check_by, random_table, scopes, truthful_table

SEEDS = st.integers(0, 2**32)


@settings(max_examples=60)
@given(scopes(), SEEDS)
def test_strong_implies_lex_implies_weak(scope, seed):
    rule = as_rule(random_table(scope, seed, lotteries=True))
    report = check_by("compiled", rule, **scope, properties=TRUTHFUL, count=True)
    lex, weak, strong = (result.violating_profiles for result in report)
    assert strong >= lex >= weak


@settings(max_examples=120)
@given(scopes(), SEEDS, st.sampled_from(["1/100", "1/3", "49/100"]), st.booleans())
def test_pseudomonotone_exactly_when_the_epsilon_construction_is_lex_truthful(
    scope, seed, eps, near
):
    table = random_table(scope, seed)
    if near:
        table = truthful_table(scope, seed) | dict(list(table.items())[seed % len(table) :][:1])
    scf = check_by("compiled", as_rule(table), **scope, properties="pseudomonotone")
    lottery = check_by("compiled", as_rule(table), **scope, properties="lex-truthful", epsilon=eps)
    assert scf.verdict == lottery.verdict


@pytest.mark.parametrize(
    ("rule", "n", "m", "holding", "failing"),
    [
        ("dictator", 2, 3, "top-choice pareto neutral onto non-bossy", "anonymous non-dictatorial"),
        ("plurality", 3, 3, "top-choice pareto anonymous onto non-dictatorial", "neutral"),
        ("borda", 2, 3, "pareto anonymous onto", "top-choice neutral"),
        ("veto", 1, 3, "anonymous", "pareto onto"),
        ("random-dictator", 2, 3, "pareto anonymous neutral onto non-dictatorial", ""),
        ("top-two", 1, 3, "neutral strongly-truthful", "pareto onto"),
        ("serial-dictatorship", 3, 2, "pareto neutral non-bossy", "anonymous onto non-dictatorial"),
        ("top-trading-cycles", 3, 3, "pareto non-bossy onto non-dictatorial", "anonymous neutral"),
        ("max-match", 3, 3, "pareto neutral non-bossy onto", "anonymous non-dictatorial"),
        ("probabilistic-serial", 3, 3, "pareto anonymous neutral", "strongly-truthful"),
    ],
)
def test_textbook_properties(rule, n, m, holding, failing):
    report = verifier.check(rule, n, m, properties=f"{holding} {failing}".split())
    expected = dict.fromkeys(holding.split(), "holds") | dict.fromkeys(failing.split(), "refuted")
    assert {result.property_name: result.verdict for result in report} == expected


def test_a_mechanism_in_which_an_unserved_agent_picks_the_winner_is_bossy():
    def kingmaker(profile):
        return (None, 0, 1) if profile[0][0] == 0 else (None, 1, 0)

    report = verifier.check(kingmaker, 3, 2, setting="matching", properties="non-bossy", count=True)
    assert (report.counterexample.agent, report["non-bossy"].violating_profiles) == (0, 8)


def test_the_median_is_truthful_on_the_single_peaked_domain_only():
    assert verifier.check("median", 3, 4, domain="single-peaked", properties=TRUTHFUL)
    assert verifier.check("median", 3, 4, properties=TRUTHFUL).verdict == "refuted"


def test_a_top_choice_rule_is_pseudomonotone_but_not_every_rule_of_the_tops():
    asked = ["top-choice", "pseudomonotone"]
    assert verifier.check(verifier.top_choice_rule(max), 3, 3, properties=asked)
    shifted = verifier.top_choice_rule(lambda tops: (tops[0] + 1) % 3)
    assert [each.verdict for each in verifier.check(shifted, 1, 3, properties=asked)] == [
        "refuted"
    ] * 2


@pytest.mark.parametrize("search", ["plain", "compiled"])
def test_probabilities_that_differ_by_a_hair_are_told_apart(search):
    def nearly_constant(profile):
        hair = Fraction(profile == ((1, 0), (1, 0)), 10**30)
        return {0: Fraction(1, 2) + hair, 1: Fraction(1, 2) - hair}

    report = check_by(search, nearly_constant, 2, 2, count=True)
    assert [result.violating_profiles for result in report][:3] == [3, 3, 3]
    assert report["rank-factor"].value == 1 / (Fraction(1, 2) - Fraction(1, 10**30))


@pytest.mark.parametrize("search", ["plain", "compiled"])
def test_a_mixture_with_marginals_keeps_the_outcomes_of_its_parts(search):
    profile = [(3, 1, 2, 0), (1, 0, 3, 2), (0, 1, 3, 2), (0, 3, 1, 2)]
    scope = {"setting": "matching", "domain": [[each] for each in profile], "properties": "pareto"}
    wasteful = verifier.mixture(
        [("1/10", lambda p: (1, 3, 0, 2)), ("9/10", "probabilistic-serial")]
    )
    report = check_by(search, wasteful, 4, 4, **scope)
    assert report.counterexample.to_dict()["outcome"] == [1, 3, 0, 2]


def test_a_count_does_not_depend_on_how_the_domain_is_written():
    def rule(profile):
        return profile[0][profile[0] == (0, 1, 2)]

    for domain in (None, list(permutations(range(3)))):
        report = verifier.check(rule, 1, 3, domain=domain, properties="neutral", count=True)
        assert report["neutral"].violating_profiles == 4
