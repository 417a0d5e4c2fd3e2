"""The mechanisms that separate the notions of truthfulness (Theorem 3.4)."""

from collections.abc import Sequence
from fractions import Fraction

from mechanisms.combinations import perturbation
from small_cases.rankings import Ranking
from small_cases.voting import Voting


def top_two(profile: Sequence[Ranking]) -> dict[int, Fraction]:
    """Either of agent 0's top two: strongly but not universally truthful."""
    return dict.fromkeys(profile[0][:2], Fraction(1, 2))


def lex_not_strong(profile: Sequence[Ranking]) -> dict[int, Fraction]:
    """A top-choice SCF with ε = 1/3: lex- but not strongly truthful."""
    chosen = 0 if profile[0][0] == 0 else 2
    noise = perturbation(profile, Voting(len(profile), 3)).share(0)
    return {a: Fraction(2, 3) * (a == chosen) + Fraction(1, 3) * noise[a] for a in range(3)}


def weak_not_lex(profile: Sequence[Ranking]) -> dict[int, Fraction]:
    """Agent 0's top three, but for one ranking: weakly but not lex-truthful."""
    if profile[0] == (0, 1, 2, 3):
        return {0: Fraction(1, 2)} | dict.fromkeys((1, 2, 3), Fraction(1, 6))
    return dict.fromkeys(profile[0][:3], Fraction(1, 3))
