"""The named instances, the best factors at one profile, and the ledger."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import verifier
from properties import best_factor
from small_cases.linear_programs import LinearProgram
from support import KNOWN, ROOT, matroid_markets, scheduling_markets, with_profile
from verifier.ledger import appendix
from verifier.ledger.catalogue import ROWS

WRONG = {"4.6", "5.2", "5.3", "5.4", "6.1", "B-PS"}


@pytest.mark.parametrize("entry", KNOWN["instances"], ids=str)
def test_known_values(entry):
    if entry["theorem"] == "4.2":
        best = verifier.best_factors(verifier.instance("4.2", K=entry["K"]))
        assert str(best.outcome_factor) == entry["best_outcome_factor"]
    elif entry["theorem"] == "6.3":
        best = verifier.best_factors(verifier.instance("6.3", k=entry["k"]))
        assert str(best.lottery_factor) == entry["best_lottery_factor"]
    else:
        run = verifier.run("probabilistic-serial", verifier.instance("B", k=entry["k"]))
        assert (run.setting.n, run.maxrank[0]) == (entry["n"], entry["maxrank_1"])
        assert str(run.histogram[0]) == entry["probabilistic_serial_rank_1"]


def test_the_swapped_rankings_of_theorems_4_3_and_4_4():
    assert verifier.instance("4.3", n=3).profile == ((0, 1, 2), (0, 1, 2), (1, 0, 2))
    assert verifier.instance("4.4", n=3, agents=[1], items=[2]).profile == (
        (0, 1, 2),
        (2, 1, 0),
        (0, 1, 2),
    )


@given(with_profile(st.one_of(matroid_markets(5, 3), scheduling_markets(5, 3))))
def test_the_solver_and_enumeration_find_the_same_best_factors(case):
    market, profile = case
    found = []
    for most in (0, 10**9):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(best_factor, "MOST_LISTED_OUTCOMES", most)
            found.append(best := verifier.best_factors(profile, setting=market))
        for answer, claimed in (
            (best.outcome, best.outcome_factor),
            (dict(best.lottery), best.lottery_factor),
        ):
            assert (
                verifier.run(lambda p, given=answer: given, profile, market=market).rank_factor
                == claimed
            )
    assert (found[0].outcome_factor, found[0].lottery_factor) == (
        found[1].outcome_factor,
        found[1].lottery_factor,
    )


@pytest.mark.parametrize("hair", [Fraction(1, 10**7 + 19), Fraction(1, 10**30)])
def test_a_linear_program_is_exact_below_the_precision_of_floats(hair):
    program = LinearProgram([1, 1 + hair, 1])
    program.at_most({0: 1, 1: 1, 2: 1}, 1 + hair)
    assert program.maximize().primal == (0, 1 + hair, 0)


def test_the_ledger_has_a_row_for_each_statement():
    numbered = "2.3 3.2 3.4 3.6 3.7 4.1 4.2 4.3 4.4 4.6 4.7 5.1 5.2 5.3 5.4 5.5 6.1 6.2 6.3 6.4"
    assert list(ROWS) == [*numbered.split(), "B.1", "B-RSD", "B-TTC", "B-PS"]


def test_one_row_alone(cli):
    done = cli("paper b-ps --json")
    assert done.status == 0 and [each["status"] for each in done.json["rows"]] == [
        "wrong as printed"
    ]
    assert cli("paper 9.9").status == 2


def test_a_row_that_comes_out_differently_exits_1(cli, monkeypatch):
    monkeypatch.setattr(appendix, "measure", lambda *arguments: 1)
    done = cli("paper B-TTC")
    assert done.status == 1 and "NOT as documented: B-TTC" in done.out


def test_best_on_a_file(cli):
    done = cli("best", ROOT / "examples/lunch.soc", "--json").json
    assert (done["best_outcome"], done["best_outcome_factor"]) == (0, "5/3")


@pytest.mark.slow
def test_the_whole_ledger_comes_out_as_documented(cli):
    done = cli("paper --json")
    assert done.status == 0
    assert {
        each["id"] for each in done.json["rows"] if each["status"] == "wrong as printed"
    } == WRONG
