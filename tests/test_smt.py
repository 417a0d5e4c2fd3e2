"""The SMT engine, against the exhaustive one and against a second solver."""

import random
import re
from fractions import Fraction

import cvc5
import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from mechanisms.catalogue import CATALOGUE
from support import TRUTHFUL
from verifier.smt import prover, support
from verifier.smt.profiles.circuits import ENCODINGS

ASKED = [*TRUTHFUL, "non-bossy", "rank-factor"]
TALLY_RULES = [
    name for name, rule in CATALOGUE.items() if rule.reads_tally and name != "random-dictator"
]


def assert_engines_agree(mechanism, *size, randomized=False, **options):
    asked = options.pop("properties", ASKED if randomized else ["pseudomonotone", *ASKED])
    by_smt, by_enumeration = (
        verifier.check(mechanism, *size, properties=asked, engine=engine, workers=1, **options)
        for engine in ("smt", "exhaustive")
    )
    assert {each.engine for each in by_smt} == {"smt"}
    assert [each.verdict for each in by_smt] == [each.verdict for each in by_enumeration]
    if "at_most" not in options:
        assert [each.value for each in by_smt] == [each.value for each in by_enumeration]


def assert_fewest_voters(mechanism, m, up_to, **options):
    proofs = verifier.check(mechanism, "all", m, **options)
    sizes = verifier.check(
        mechanism, range(1, up_to + 1), m, engine="exhaustive", workers=1, **options
    )
    for proof in proofs:
        first = sizes[proof.property_name]
        assert proof.verdict != "unknown"
        if first.verdict == "refuted":
            assert (proof.verdict, proof.n) == ("refuted", first.n)
        else:
            assert proof.n == "all" or proof.n > up_to


@pytest.mark.parametrize("name", TALLY_RULES)
def test_built_in_tally_rules(name):
    assert_engines_agree(name, 4, 3, randomized=CATALOGUE[name].randomized)
    assert_fewest_voters(name, 3, 7, at_most="7/4")


@settings(max_examples=8)
@given(
    st.lists(st.fractions(-2, 3, max_denominator=3), min_size=3, max_size=3),
    st.permutations(range(3)),
    st.sampled_from([None, "single-peaked"]),
)
def test_random_scoring_rules(weights, ties, domain):
    rule = verifier.scoring_rule(weights, ties=ties)
    assert_engines_agree(rule, 3, 3, domain=domain)
    assert_fewest_voters(rule, 3, 5, at_most=3, domain=domain)


@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize(
    ("name", "n", "m", "domain"),
    [
        ("max-match", 3, 3, None),
        ("max-match", 4, 2, None),
        ("max-match", 2, 4, None),
        ("max-match", 3, 3, "single-peaked"),
        ("serial-dictatorship", 3, 4, None),
        ("top-trading-cycles", 3, 3, None),
        ("dictator", 3, 3, None),
        ("dictator", 1, 1, None),
        ("random-dictator", 3, 3, None),
    ],
)
def test_encoded_built_ins(name, n, m, domain, symmetry):
    assert_engines_agree(
        name, n, m, domain=domain, symmetry=symmetry, randomized=CATALOGUE[name].randomized
    )


@pytest.mark.parametrize("name", ["matroid-max-match", "serial-dictatorship"])
@pytest.mark.parametrize("bound", ["3/2", "sqrt(2)", "2"])
def test_uniform_matroids(name, bound):
    market = verifier.MatroidMarket(
        4, [{"type": "uniform", "capacity": each} for each in (1, 2, 1)]
    )
    assert_engines_agree(
        verifier.built_in(name, priority=[2, 0, 3, 1]), market=market, at_most=bound
    )


def test_the_list_of_encoded_functions_is_complete():
    assert set(support.ENCODED) == set(ENCODINGS)


def test_instant_runoff_first_fails_at_seven(cli, folder):
    done = cli("check instant-runoff -n all -m 3 -p pseudomonotone --json")
    (result,) = done.json["results"]
    assert (done.status, result["n"], len(result["counterexample"]["profile"])) == (1, 7, 7)
    folder("saved.json", done.out)
    assert cli("replay saved.json").status == 1


def test_a_fault_planted_at_exactly_500_voters():
    @verifier.tally_rule
    def planted(tally):
        votes = tally.tops()
        return votes.index(min(votes) if sum(tally.values()) == 500 else max(votes))

    (result,) = verifier.check(planted, "all", 3, properties="pseudomonotone")
    assert (result.verdict, result.n) == ("refuted", 500)


def test_the_epsilon_construction_rests_on_the_theorem():
    (result,) = verifier.check("plurality", "all", 3, epsilon="1/10")
    assert (result.verdict, result.n) == ("holds", "all") and "Theorem 3.6" in result.assumptions[0]
    assert verifier.check("instant-runoff", "all", 3, epsilon="1/10")["lex-truthful"].n == 7
    for name in ("strongly-truthful", "weakly-truthful"):
        assert (
            verifier.check("borda", "all", 3, epsilon="1/10", properties=name).verdict == "unknown"
        )


@pytest.mark.parametrize(
    "choice",
    [
        "0 if (v[0] - v[1]) % 3 == 1 else 1",
        "0 if (v[0] - 2 * v[1]) // -3 > v[2] // 2 else 2",
        "1 if v[0] % -4 < -2 or abs(v[1] - v[2]) == 2 else 0",
        "1 if math.ceil(v[1] * Fraction(2, 3)) > v[0] / Fraction(3, 2) + Fraction(1, 5) else 0",
        "v.index(sorted(v)[1])",
        "2 if 3 in v and -math.inf < v[0] else int(not v[1])",
        "max(tally, key=tally.get)[0]",
        "{0: Fraction(1, 3), 1: Fraction(2, 3)} if 2 * v[0] != v[1] else {2: 1}",
    ],
)
def test_ordinary_python(folder, choice):
    folder("rule.py", RULE.format(body=f"return {choice}"))
    assert_fewest_voters("rule.py:rule", 3, 5, at_most=4)
    assert_engines_agree("rule.py:rule", 5, 3, randomized="{" in choice)


RULE = """
import contextlib, math, numpy, verifier
from fractions import Fraction
seen = []
@verifier.tally_rule
def rule(tally):
    v = tally.tops()
    {body}
    return 0
"""


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("v[0] * v[1]", "a product of two counts"),
        ("v[0] ** 2", "a power"),
        ("v[0] * 0.5", "a float"),
        ("v[0] > 0.5", "a float"),
        ("v[0] / 2", "a float"),
        ("math.sqrt(v[0])", "a float"),
        ("10 // (v[0] + 1)", "a division by a count"),
        ("[0, 0][v[0] % 2]", "an index"),
        ("for _ in range(v[0]): pass", "a loop bound"),
        ("[0] * v[0]", "repetitions"),
        ("int(v[0])", "the argument of int"),
        ("set(v)", "in a set"),
        ("str(v[0])", "as text"),
        ("v[0] & 1", "the bits"),
        ("v[0].bit_length()", "the attribute bit_length"),
        ("numpy.array(v)", "NumPy"),
        ("v[0] + numpy.int8(1) if v[0] < 9 else 0", "NumPy"),
        ("Fraction(v[0], 2)", "count * Fraction(1, 2)"),
        ("return v[0] % 2", "returns a count"),
        ("while v[0] > 0: v[0] -= 1", "too many branches"),
        ("if type(v[0]) == int and v[0] == 500: return 1", "other steps"),
        ("v[0] * isinstance(v[0], int) == 500", "the type of a count"),
        ("if v[0] is v[1] + 200: return 1", "uses `is`"),
        ("with contextlib.suppress(BaseException): return int(v[0] * v[1] == 500)", "a product"),
        ("with contextlib.suppress(TypeError): return int(Fraction(v[0]) == 500)", "other steps"),
        ("seen.append(v[0]); seen[-2:][0] == 500", "state"),
    ],
)
def test_an_unsupported_construct_is_never_proved(cli, folder, body, reason):
    folder("rule.py", RULE.format(body=body))
    done = cli("check rule.py:rule -n all -m 2 -p pseudomonotone --json")
    (result,) = done.json["results"]
    assert (done.status, result["verdict"]) == (3, "unknown")
    assert reason in result["reason"] and "rule.py, line 8" in result["reason"]


def test_a_rule_that_draws_random_numbers_on_one_branch_is_never_proved():
    @verifier.tally_rule
    def rarely(tally):
        return int(tally.n == 500 and random.random() < 1e-9)

    assert "draws random numbers" in verifier.check(rarely, "all", 2).results[0].reason


def test_one_outcome_leaves_nothing_to_violate():
    assert verifier.check("plurality", "all", 1, at_most=1).verdict == "holds"


def test_too_many_paths_a_time_out_and_an_unknown_from_z3(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("verifier.smt.tallies.exploring.MOST_PATHS", 5)
        assert "too many branches" in verifier.check("copeland", "all", 3).results[0].reason
    assert verifier.check("copeland", "all", 5, timeout=0.5).verdict == "unknown"
    assert (
        verifier.check("plurality", "all", 3, properties="rank-factor", at_most="n").verdict
        == "unknown"
    )
    monkeypatch.setattr(z3.Solver, "check", lambda *arguments: z3.unknown)
    assert "Z3 answered unknown" in verifier.check("plurality", "all", 2).results[0].reason


def test_a_rule_that_raises_is_reported_with_the_electorate(cli, folder):
    folder("rule.py", RULE.format(body="assert v != [41, 1]"))
    done = cli("check rule.py:rule -n all -m 2")
    assert done.status == 2 and "line 8" in done.err and "41 × (0, 1) + 1 × (1, 0)" in done.err


def test_a_false_model_is_an_error(monkeypatch):
    monkeypatch.setattr("verifier.smt.profiles.method.negation", lambda term: True)
    with pytest.raises(verifier.VerifierError, match="disagree"):
        verifier.check("dictator", 2, 2, engine="smt", properties="pseudomonotone")


def test_a_users_encoding_is_used_listed_and_compared():
    def with_encoding(encoding, function):
        return verifier.encoded_by(encoding)(function)

    second = with_encoding(lambda profile, setting: profile[0][1], lambda profile: profile[0][1])
    assert_engines_agree(second, 2, 3)
    assert "encoding" in verifier.check(second, 2, 3, engine="smt").results[0].assumptions[0]
    for encoding, cause in [
        (lambda profile, setting: profile[0][0], "disagrees"),
        (lambda profile, setting: z3.BoolVector("x", setting.m), "variables of its own"),
        (lambda profile, setting: [], "a term for each class"),
    ]:
        with pytest.raises(verifier.MechanismError, match=cause):
            verifier.check(
                with_encoding(encoding, lambda profile: profile[0][1]), 9, 4, engine="smt"
            )


def test_an_encoded_lottery_that_is_lex_but_not_strongly_truthful():
    def encoding(profile, setting):
        def times(flag, weight):
            return z3.If(flag, z3.RealVal(weight), z3.RealVal(0))

        ranking = profile[0]
        chosen = [ranking[0][0], z3.BoolVal(False), z3.Not(ranking[0][0])]
        return [
            times(chosen[c], Fraction(2, 3))
            + sum(times(ranking[r][c], Fraction(3 - r, 18)) for r in range(3))
            for c in range(3)
        ]

    rule = verifier.encoded_by(encoding)(
        lambda profile: CATALOGUE["lex-not-strong"].function(profile)
    )
    assert_engines_agree(rule, 1, 3, randomized=True)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dictator -n all -m 3", "not a tally rule"),
        ("max-match -n all -m 3", "for voting rules"),
        ("borda -n all -m 3 -p rank-factor", "needs a bound"),
        ("borda -n all -m 3 -p pareto", "does not decide pareto"),
        ("borda -n all -m 3 --count", "cannot count"),
        ("borda -n all -m 3 --engine exhaustive", "need the SMT engine"),
        ("borda -n all -m 30", "at most 8! rankings"),
        ("probabilistic-serial -n 3 -m 3 --engine smt", "has no encoding"),
    ],
)
def test_what_the_engine_cannot_take_is_refused(cli, line, cause):
    done = cli(f"check {line}")
    assert done.status == 2 and cause in done.err


def test_auto_says_what_it_chose():
    small, large = (
        verifier.check("plurality", n, 3, properties="pseudomonotone").results[0] for n in (3, 5000)
    )
    assert (small.engine, large.engine, large.verdict) == ("exhaustive", "smt", "holds")
    assert "chosen because" in large.method


def second_opinion(path):
    solver = cvc5.Solver()
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        if "set-info" not in str(command):
            printed += command.invoke(solver, parser.getSymbolManager())
    return printed.strip()


@pytest.mark.parametrize(
    ("mechanism", "n", "options", "satisfiable"),
    [
        ("plurality", "all", {"properties": ["pseudomonotone", "rank-factor"], "at_most": 3}, 0),
        ("instant-runoff", "all", {"properties": "pseudomonotone"}, 1),
        (
            verifier.tally_rule(lambda t: int(t.tops()[1] // 3 > 2)),
            "all",
            {"properties": "pseudomonotone"},
            0,
        ),
        ("max-match", 3, {"properties": ["pseudomonotone", "non-bossy", "rank-factor"]}, 0),
        ("random-dictator", 2, {"properties": "strongly-truthful"}, 0),
    ],
)
def test_cvc5_confirms_the_saved_formulas(tmp_path, mechanism, n, options, satisfiable):
    verifier.check(mechanism, n, 3, emit_smt=tmp_path, **options)
    files = sorted(tmp_path.glob("*.smt2"))
    claimed = [re.search(r":status (\w+)", path.read_text())[1] for path in files]
    assert files and claimed.count("sat") == satisfiable
    assert all(f"format {prover.FORMAT}" in path.read_text() for path in files)
    assert list(map(second_opinion, files)) == claimed
