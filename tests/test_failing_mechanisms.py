"""A mechanism that fails never gets a verdict, on either search."""

import os
import random
import sys
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
import sympy

import verifier
from support import check_by
from verifier.exhaustive import engine
from verifier.questions import Finding

LAST = ((2, 1, 0), (2, 1, 0))
HALF = Fraction(1, 2)
pytestmark = pytest.mark.parametrize("search", ["plain", "compiled"])


@pytest.mark.parametrize(
    ("setting", "usual", "answer", "cause"),
    [
        ("voting", 0, None, "returned nothing"),
        ("voting", 0, [0, 1], "tied winners"),
        ("voting", 0, {0, 1}, "tied winners"),
        ("voting", 0, 3, "out of range"),
        ("voting", 0, -1, "out of range"),
        ("voting", 1, 1.0, "float"),
        ("voting", 1, True, "An outcome is an int"),
        ("voting", 0, "a", "An outcome is an int"),
        ("voting", {0: HALF, 1: HALF}, {0: 0.5, 1: 0.5}, "float"),
        ("voting", {0: 1}, {0.0: 1}, "float"),
        ("voting", 0, {0: 2, 1: -1}, "negative"),
        ("voting", 0, {0: HALF}, "add up to 1/2"),
        ("voting", 0, {}, "add up to 0"),
        ("voting", 0, {0: 1, 7: 0}, "out of range"),
        ("matching", (0, 1), (0, 0), "infeasible"),
        ("matching", (0, 1), (0, 1.0), "float"),
        ("matching", (0, 1), (0, 3), "out of range"),
        ("matching", (0, 1), (0,), "each of the 2 agents"),
        ("matching", (0, 1), 0, "each of the 2 agents"),
        ("matching", (0, 1), [[1, 0, 0], [HALF, 0, 0]], "item 0 add up to 3/2"),
        ("matching", (0, 1), [[1, 1, 0], [0, 0, 0]], "for agent 0"),
        ("matching", (0, 1), [[1, 0], [0, 1]], "not 2 × 3"),
        ("matching", [[1, 0, 0], [0, 1, 0]], np.eye(2, 3), "float"),
    ],
)
def test_an_invalid_answer_is_named_with_its_profile(search, setting, usual, answer, cause):
    with pytest.raises(verifier.MechanismError, match=cause) as caught:
        check_by(search, lambda p: answer if p == LAST else usual, 2, 3, setting=setting)
    assert caught.value.profile == LAST and str(LAST) in str(caught.value)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_exception_shows_the_users_line(search, workers):
    def divides(profile):
        return Fraction(0, profile != LAST).numerator

    with pytest.raises(verifier.MechanismError, match="ZeroDivisionError") as caught:
        check_by(search, divides, 2, 3, workers=workers)
    assert "return Fraction(0, profile != LAST)" in str(caught.value)
    assert caught.value.profile == LAST


@pytest.mark.parametrize("leave", [sys.exit, os._exit])
def test_a_mechanism_that_exits(search, leave):
    with pytest.raises(verifier.MechanismError, match="exit") as caught:
        check_by(search, lambda p: leave(0) if p == LAST else 0, 2, 3, workers=2)
    assert caught.value.profile == LAST


def test_a_mechanism_that_samples_or_keeps_state(search):
    calls, own_generator = count(), random.Random(1)
    for rule in (
        lambda p: random.choice(p)[0],
        lambda p: own_generator.choice(p)[0],
        lambda p: int(next(calls) % 7 == 0),
    ):
        with pytest.raises(verifier.MechanismError, match="samples at random"):
            check_by(search, rule, 2, 3)


def test_randomness_seeded_by_the_profile_is_a_function(search):
    def seeded(profile):
        random.seed(str(profile[0][0]))
        return random.randrange(1)

    assert check_by(search, seeded, 2, 3, properties="pseudomonotone")


def test_pseudomonotonicity_of_a_lottery_is_refused_when_named_and_dropped_when_not(search):
    def mostly_sure(profile):
        return {0: HALF, 1: HALF} if profile == LAST else 0

    with pytest.raises(verifier.InputError, match=r"returns a lottery at profile \(\(2, 1, 0\)"):
        check_by(search, mostly_sure, 2, 3, properties="pseudomonotone")
    assert "pseudomonotone" not in [
        each.property_name for each in check_by(search, mostly_sure, "1..2", 3)
    ]


def test_exact_numbers_of_other_libraries_and_a_reused_list_are_fine(search):
    answer = [None, None]

    def reuses(profile):
        answer[0] = np.int64(profile[0][0])
        return answer

    assert check_by(search, reuses, 2, 3, setting="matching", properties="strongly-truthful")
    halves = {sympy.Integer(0): sympy.Rational(1, 2), np.int8(1): HALF}
    assert check_by(search, lambda p: halves, 2, 2)["rank-factor"].value == 2


def test_a_false_lead_from_the_search_is_an_error(search, monkeypatch):
    honest_search = engine.search

    def lying(*arguments):
        found = honest_search(*arguments)
        found.findings["pseudomonotone"] = Finding(LAST)
        return found

    monkeypatch.setattr(engine, "search", lying)
    with pytest.raises(verifier.VerifierError, match="disagree"):
        check_by(search, "dictator", 2, 3)
