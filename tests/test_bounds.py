from fractions import Fraction

import pytest
import sympy

import verifier
from verifier.bounds import Bound

HAIR = Fraction(1, 10**60)


@pytest.mark.parametrize(
    ("bound", "n", "value"),
    [
        ("3/2", 1, Fraction(3, 2)),
        ("0.1*n", 3, Fraction(3, 10)),
        ("2*ceiling(log(n,2))", 8, 6),
        ("2*ceiling(log(n,2))", 9, 8),
        ("ceiling(log(n,5))", 125, 3),
        ("floor(log(n,10))", 10**15 - 1, 14),
        ("log(n,4)", 8, Fraction(3, 2)),
        ("log(n,6)", 36, 2),
        ("Min(n, m-1)", 5, 2),
        ("sqrt(n)*sqrt(2)", 8, 4),
        ("n^2+1", 3, 10),
        (sympy.Symbol("n") / 2, 3, Fraction(3, 2)),
    ],
)
def test_a_bound_admits_its_value_and_nothing_above(bound, n, value):
    limit = Bound.of(bound).at(n=n, m=3)
    assert limit.admits(Fraction(value)) and not limit.admits(value + HAIR)
    assert not limit.admits(float("inf"))


def test_an_irrational_bound_is_compared_beyond_float_precision():
    below = Fraction(int(sympy.integer_nthroot(2 * 10**120, 2)[0]), 10**60)
    limit = Bound.of("sqrt(n)").at(n=2, m=3)
    assert limit.admits(below) and not limit.admits(below + HAIR)


@pytest.mark.parametrize(
    ("bound", "cause"),
    [
        ("__import__('os').getcwd()", "not allowed"),
        ("open('x')", "not allowed"),
        ("k+1", "unknown variable"),
        ("cieling(n)", "Did you mean 'ceiling'"),
        ("1/(n-2)", "divides by zero"),
        ("1/0", "divides by zero"),
        ("log(n-2)", "not positive"),
        ("sqrt(1-n)", "negative"),
        ("9**9**9", "too large"),
        ("2*", "not a valid expression"),
        (1.5, "float"),
    ],
)
def test_a_bad_bound_names_its_fault(bound, cause):
    with pytest.raises(verifier.InputError, match=cause):
        verifier.check("borda", 2, 3, at_most=bound)


def test_the_factor_itself_is_within_the_bound():
    assert (
        verifier.check("max-match", 3, 3, properties="rank-factor", at_most="n/2").verdict
        == "holds"
    )
    report = verifier.check(
        "max-match", 3, 3, properties="rank-factor", at_most=Fraction(3, 2) - HAIR
    )
    assert report.verdict == "refuted" and report.counterexample.rank is not None
