"""Every fast path against the plain definitions: verdicts, counts and witnesses."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from mechanisms.catalogue import CATALOGUE
from small_cases.domains import ProfileSpace
from support import (
    ANY_SETTING,
    FOR_LOTTERIES,
    FOR_SCFS,
    TRUTHFUL,
    as_rule,
    assert_searches_agree,
    check_by,
    every_outcome,
    random_lottery,
    random_table,
    scopes,
    substance,
    truthful_table,
)
from verifier.exhaustive import tabulated
from verifier.exhaustive.evaluation import choice
from verifier.exhaustive.layout import Layout
from verifier.questions import Question

SEEDS = st.integers(0, 2**32)
BOUNDS = st.sampled_from(["1", "3/2", "2", "sqrt(3)"])


def properties_for(scope, lotteries):
    general = FOR_LOTTERIES if scope["setting"].same_classes else ANY_SETTING
    return general if lotteries else FOR_SCFS + general


@settings(max_examples=120)
@given(scopes(), SEEDS, st.booleans(), st.booleans(), BOUNDS)
def test_random_mechanisms(scope, seed, lotteries, count, bound):
    rule = as_rule(random_table(scope, seed, lotteries))
    asked = properties_for(scope, lotteries)
    assert_searches_agree(rule, **scope, properties=asked, count=count, at_most=bound)


@settings(max_examples=120)
@given(scopes(), SEEDS, st.booleans())
def test_truthful_mechanisms_with_one_entry_changed(scope, seed, lotteries):
    table = truthful_table(scope, seed, lotteries)
    assert check_by("compiled", as_rule(table), **scope, properties=TRUTHFUL).verdict == "holds"
    generator, outcomes = random.Random(seed), every_outcome(scope["setting"])
    changed = random_lottery(generator, outcomes) if lotteries else generator.choice(outcomes)
    table[generator.choice(list(table))] = changed
    asked = properties_for(scope, lotteries)
    assert_searches_agree(as_rule(table), **scope, properties=asked, count=True)


@given(scopes(), SEEDS)
def test_probabilities_too_large_for_machine_integers(scope, seed):
    rule = as_rule(random_table(scope, seed, lotteries=True, largest_weight=10**30))
    asked = properties_for(scope, True)
    assert_searches_agree(rule, **scope, properties=asked, count=True, at_most=2)


@given(scopes(), SEEDS, st.booleans(), st.sampled_from(["1/10", "1/2", "1e-30"]), st.booleans())
def test_epsilon_construction_and_mixtures(scope, seed, lotteries, weight, outcomes):
    first, second = (as_rule(random_table(scope, seed + k, lotteries)) for k in (0, 1))
    asked = [p for p in properties_for(scope, True) if outcomes or p != "pareto"]
    assert_searches_agree(first, **scope, epsilon=weight, properties=asked, count=True)
    mixed = verifier.mixture([(weight, first), (1 - Fraction(weight), second)])
    assert_searches_agree(mixed, **scope, properties=asked, count=True)


@given(SEEDS, st.booleans(), st.sampled_from([1, 7, 13, 40]), st.booleans())
def test_the_block_size_changes_nothing(seed, lotteries, block, count):
    scope = {"setting": verifier.Matching(3, 3), "domain": "single-peaked"}
    rule = as_rule(random_table(scope, seed, lotteries))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(choice, "PYTHON_BLOCK", block)
        patch.setattr(tabulated, "SURE_BLOCK", block)
        patch.setattr(tabulated, "LOTTERY_BLOCK", block)
        assert_searches_agree(
            rule, **scope, properties=properties_for(scope, lotteries), count=count
        )


@pytest.mark.parametrize("lotteries", [False, True])
def test_more_classes_than_fit_in_a_byte(lotteries):
    generator = random.Random(5)
    domain = [generator.sample(range(11), 11) for _ in range(4)]
    domain += [[*each[:3], *each[:2:-1]] for each in domain]
    scope = {"setting": verifier.Voting(2, 11), "domain": domain}
    asked = ANY_SETTING + ([] if lotteries else FOR_SCFS)
    for seed in range(4):
        rule = as_rule(random_table(scope, seed, lotteries))
        assert_searches_agree(rule, **scope, properties=asked, count=True)


@pytest.mark.parametrize("name", CATALOGUE)
def test_built_ins_have_the_same_properties_on_both_paths(name):
    m = 4 if name == "weak-not-lex" else 3
    n = {"weak-not-lex": 1, "top-trading-cycles": 3}.get(name, 2)
    asked = FOR_LOTTERIES + ([] if CATALOGUE[name].randomized else FOR_SCFS)
    markets = {
        "matroid": verifier.MatroidMarket(
            n, [lambda agents: agents <= {1}] + [{"type": "uniform", "capacity": 1}] * 2
        ),
        "scheduling": verifier.Scheduling(m, 3, [3, 2]),
    }
    market = markets.get(CATALOGUE[name].kinds[0])
    assert_searches_agree(name, n, m, market=market, properties=asked, count=True)
    if market is not None:
        assert_searches_agree(name, market=market, epsilon="1/5", count=True)


def compiled_rules():
    for rule in CATALOGUE.values():
        if rule.function in choice.COMPILED:
            yield rule.name


@pytest.mark.parametrize("name", [*compiled_rules(), "scoring"])
@settings(max_examples=12)
@given(st.integers(1, 5), st.integers(1, 5), SEEDS)
def test_compiled_built_ins_equal_their_python_functions(name, n, m, seed):
    generator = random.Random(seed)
    m = n if name == "top-trading-cycles" else m
    if name == "scoring":
        top = generator.choice([3, 200, 10**30])
        rule = verifier.scoring_rule(
            Fraction(generator.randint(-top, top), generator.randint(1, 4)) for _ in range(m)
        )
    else:
        rule = CATALOGUE[name]
    options = {
        "ties": generator.sample(range(m), m),
        "priority": generator.sample(range(n), n),
        "owners": generator.sample(range(n), n),
        "agent": generator.randrange(n),
    }
    code = rule.function.__code__
    taken = {k: v for k, v in options.items() if k in code.co_varnames[: code.co_argcount]}
    rule = verifier.built_in(rule.name, **(taken if seed % 2 else {}))
    setting = (verifier.Voting if rule.kinds[0] == "voting" else verifier.Matching)(n, m)
    layout = Layout(ProfileSpace(setting))
    evaluator = choice.evaluator_for(Question(rule, layout.space, ()), layout)
    assert not evaluator.in_python
    agent = generator.randrange(n)
    for _ in range(4):
        start = generator.randrange(layout.fibre_count(agent))
        fibres = layout.fibres(agent, range(start, start + 1))
        batch = evaluator.evaluate(fibres)
        for report in generator.choices(range(fibres.shape[0]), k=8):
            rows = batch.rows.numerators[batch.ids[:, report, 0]].tolist()
            shares = tuple(tuple(Fraction(x, batch.rows.denominator) for x in row) for row in rows)
            assert shares == rule.lottery(fibres.profile(report, 0), setting).shares


@pytest.mark.parametrize("rule", ["copeland", lambda profile: max(r[1] for r in profile)])
def test_the_number_of_workers_changes_nothing(rule):
    asked = FOR_SCFS + FOR_LOTTERIES
    reports = [check_by("compiled", rule, 3, 4, properties=asked, workers=k) for k in (1, 2, 5)]
    assert reports[0].to_dict() == reports[1].to_dict() == reports[2].to_dict()


def test_a_tally_rule_gives_the_same_with_and_without_symmetry():
    @verifier.tally_rule
    def most_second_places(tally):
        return max(
            range(3), key=lambda a: sum(k for ranking, k in tally.items() if ranking[1] == a)
        )

    reports = [
        check_by("compiled", most_second_places, 4, 3, count=True, symmetry=each)
        for each in (True, False)
    ]
    assert substance(reports[0]) == substance(reports[1])
    assert substance(reports[0]) == substance(verifier.check("scoring:0,1,0", 4, 3, count=True))
