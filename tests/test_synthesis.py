from fractions import Fraction
from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver

import verifier
from support import DATA, KNOWN, as_rule, every_outcome, profiles_of
from verifier.synthesis.goals import FOR_RULES

NAMES = [each.name for each in FOR_RULES]


@pytest.mark.parametrize(
    "entry",
    [
        pytest.param(each, marks=[pytest.mark.slow] * (each["n"] == 4), id=str(k))
        for k, each in enumerate(KNOWN["synthesis"])
    ],
)
def test_known_values(entry):
    def ask(**options):
        return verifier.synthesize(
            entry["n"],
            entry["m"],
            setting=entry["setting"],
            properties=entry["properties"],
            **options,
        )

    if "count" in entry:
        assert ask(count=True).count == entry["count"]
    else:
        assert str(ask(minimize=True).value) == entry["best_factor"]
    if "best_randomized_factor" in entry:
        assert str(ask(randomized=True).value) == entry["best_randomized_factor"]


TINY = [
    {"setting": verifier.Voting(1, 3), "domain": "single-peaked"},
    {"setting": verifier.Voting(3, 2), "domain": None},
    {"setting": verifier.Voting(2, 3), "domain": [[0, 1, 2], [1, 2, 0]]},
    {"setting": verifier.Matching(1, 2), "domain": None},
    {"setting": verifier.Matching(2, 2), "domain": [[[0, 1], [1, 0]], [[0, 1]]]},
    {"setting": verifier.Matching(2, 3), "domain": [[[0, 1, 2], [0, 2, 1]], [[1, 0, 2]]]},
]


@cache
def every_rule_through_the_checker(number):
    scope = TINY[number]
    profiles, found = profiles_of(scope), []
    for table in product(every_outcome(scope["setting"]), repeat=len(profiles)):
        rule = as_rule(dict(zip(profiles, table, strict=True)))
        *axioms, factor = verifier.check(
            rule, **scope, properties=[*NAMES, "rank-factor"], workers=1
        )
        found.append(({each.property_name for each in axioms if each}, factor.value))
    return found


@settings(max_examples=60)
@given(
    st.integers(0, len(TINY) - 1),
    st.sets(st.sampled_from(NAMES), max_size=3).map(sorted),
    st.sampled_from([None, "1", "3/2", "2"]),
)
def test_counts_and_minima_agree_with_enumerating_every_rule(number, asked, bound):
    setting = TINY[number]["setting"]
    factors = [
        factor
        for holding, factor in every_rule_through_the_checker(number)
        if holding >= set(asked)
    ]
    options = {"setting": setting.kind, "domain": TINY[number]["domain"], "properties": asked}
    counted = verifier.synthesize(setting.n, setting.m, **options, at_most=bound, count=True)
    assert counted.count == sum(bound is None or bool(each <= Fraction(bound)) for each in factors)
    assert str(counted) and (counted.exists or verifier.replay(counted.to_dict()).refuted)
    assert verifier.synthesize(setting.n, setting.m, **options, minimize=True).value == min(
        factors, default=None
    )


def test_a_saved_rule_is_a_mechanism(cli, folder):
    assert (
        cli(
            "synthesize -n 2 -m 3 --setting matching --domain single-peaked -p pareto -p truthful "
            "-o r.json"
        ).status
        == 0
    )
    assert cli("check r.json -p pareto -p strongly-truthful").status == 0
    folder("p.txt", "a > b > c\nb > a > c")
    assert cli("run r.json p.txt --json").json["outcome"] == [0, 1]
    assert cli("fixtures r.json -o f.json").status == cli("conform f.json r.json").status == 0
    assert (
        "only" in cli("check r.json -n 3 -m 3").err
        and "outside the domain" in cli("check r.json --domain full").err
    )


def test_a_core_is_minimal_and_an_altered_certificate_fails():
    saved = verifier.synthesize(3, 3, properties="truthful", at_most=2).to_dict()["certificate"]
    assert verifier.replay(saved).exit_status == 1
    constraints = saved["constraints"]
    altered = [
        saved | {"constraints": constraints[:k] + constraints[k + 1 :]}
        for k in range(len(constraints))
    ]
    for each in [
        *altered,
        saved | {"at_most": "3"},
        saved | {"properties": ["pseudomonotone"]},
        saved | {"n": 4},
    ]:
        with pytest.raises(verifier.InputError):
            verifier.replay(each)


def test_gibbard_satterthwaite_and_its_way_out():
    asked = ["truthful", "onto", "non-dictatorial"]
    assert verifier.synthesize(2, 3, properties=asked).exists is False
    assert verifier.synthesize(2, 3, properties=asked, domain="single-peaked").exists


@pytest.mark.parametrize(("bound", "exists"), [("3", True), ("2", False)])
def test_the_exported_formula_has_the_same_answer(cli, folder, bound, exists):
    assert cli(f"synthesize -n 3 -m 3 -p truthful --at-most {bound} --dimacs f.cnf").status == int(
        not exists
    )
    assert Solver(name="minisat22", bootstrap_with=CNF(from_file="f.cnf")).solve() == exists


def test_a_truthful_lottery_has_exact_primal_and_dual_solutions(cli, folder):
    done = cli("synthesize -n 3 -m 3 --randomized -p strongly-truthful -o r.json --json").json
    right_sides = {"total at most 1": 1, "total at least 1": -1}
    value = sum(
        Fraction(each["price"]) * right_sides.get(each["constraint"], 0) for each in done["dual"]
    )
    assert value == 1 / Fraction(done["value"]) and len(done["primal"]) == 10
    assert Fraction(4, 3) <= Fraction(done["value"]) <= Fraction(9, 5)
    assert cli("check r.json --json").json["results"][-1]["value"] == done["value"]


def test_symmetry_does_not_change_the_best_lottery(monkeypatch):
    options = {"setting": "matching", "randomized": True, "properties": "strongly-truthful"}
    reduced = verifier.synthesize(3, 3, **options).value
    monkeypatch.setattr("verifier.synthesis.lotteries.symmetries_of", lambda space: [])
    assert verifier.synthesize(3, 3, **options).value == reduced


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("-n 5 -m 5", "out of reach"),
        ("-n 99999999 -m 99999", "out of reach"),
        ("-n 2..3 -m 3", "one size"),
        ("-n 2 -m 3 -p top-choice", "cannot ask for top-choice"),
        ("-n 2 -m 3 --randomized -p lex-truthful", "cannot ask for lex-truthful"),
        ("-n 2 -m 3 --randomized --count", "cannot be counted"),
        ("-n 2 -m 3 --minimize --at-most 2", "--minimize"),
        ("-n 2 -m 3 --setting scheduling", "voting and matching"),
    ],
)
def test_what_cannot_be_done_is_refused(cli, line, cause):
    done = cli(f"synthesize {line}")
    assert done.status == 2 and cause in done.err


def test_a_time_out_is_unknown_with_the_bounds_so_far(cli):
    done = cli("synthesize -n 3 -m 4 -p truthful --minimize --timeout 0.001 --json")
    assert (
        (done.status, done.json["exists"]) == (3, None)
        and "value" not in done.json
        and "bounds" in done.json
    )


def test_tables_and_certificates_of_every_released_format_open():
    for path in DATA.glob("formats/rule-*.json"):
        assert verifier.check(path, properties="strongly-truthful")
    assert [
        verifier.replay(path).refuted for path in DATA.glob("formats/impossibility-*.json")
    ] == [True]


def test_the_formula_for_a_bound_below_one_is_unsatisfiable(cli, folder):
    assert cli("synthesize -n 2 -m 2 --setting matching --at-most 1/3 --dimacs f.cnf").status == 1
    assert not Solver(name="minisat22", bootstrap_with=CNF(from_file="f.cnf")).solve()


@pytest.mark.parametrize(
    "change",
    [{"value": "2"}, {"value": "1"}, {"properties": []}, {"randomized": True}, {"exists": False}],
)
def test_a_result_that_its_certificate_does_not_support_is_refused(change):
    saved = verifier.synthesize(3, 3, properties="pseudomonotone", minimize=True).to_dict()
    assert verifier.replay(saved).refuted
    with pytest.raises(verifier.InputError, match="was altered"):
        verifier.replay(saved | change)


@pytest.mark.parametrize("change", [{"capacities": [2] * 3}, {"randomized": True}, {"kind": "x"}])
def test_a_certificate_that_claims_more_is_refused(change):
    saved = verifier.synthesize(2, 3, setting="matching", properties=["anonymous", "pareto"])
    assert verifier.replay(saved.to_dict()).refuted
    with pytest.raises(verifier.InputError, match=next(iter(change))):
        verifier.replay(saved.to_dict()["certificate"] | change)


def test_truthful_means_strongly_truthful_for_lotteries_too():
    assert verifier.synthesize(3, 3, properties="truthful", randomized=True).value == Fraction(7, 5)
