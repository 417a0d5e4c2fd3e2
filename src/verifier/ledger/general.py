"""Section 6: voting."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, product

from mechanisms.functions import top_choice_rule
from properties.rank_factor import factor
from small_cases import instances
from small_cases.domains import all_rankings
from small_cases.rankings import Profile
from small_cases.rationals import Extended
from small_cases.voting import Voting
from verifier.best import best_factors
from verifier.ledger.entries import Entry, listing, row
from verifier.ledger.samples import check, measure


def _best_deterministic_factor(n: int, m: int) -> Extended:
    """The best rule picks the best outcome at each profile. Names do not matter to that."""
    setting, rankings = Voting(n, m), all_rankings(m)

    def best_at(profile: Profile) -> Extended:
        maxrank = setting.maxrank(profile)
        return min(factor(setting.histogram(outcome, profile), maxrank) for outcome in range(m))

    return max(
        best_at((rankings[0], *rest)) for rest in combinations_with_replacement(rankings, n - 1)
    )


@row(
    "Theorem 6.1",
    "No deterministic voting rule has a factor below min{n, m − 1}.",
    "wrong as printed",
    correction="With g = min{n, m − 1}, no factor is below n/⌈n/g⌉. That is g where g divides n, "
    "as in the proof's case m = n + 1, and more than g/2 always.",
)
def deterministic_lower_bound(entry: Entry) -> None:
    for n, m in [(3, 3), (5, 4), (2, 3), (4, 3), (3, 4), (4, 4)]:
        best, groups = _best_deterministic_factor(n, m), min(n, m - 1)
        corrected = Fraction(n, math.ceil(Fraction(n, groups)))
        if best < groups:
            entry.refute(True, f"n = {n}, m = {m}: some rule has factor {best}, below {groups}.")
        entry.confirm(
            best >= corrected,
            f"n = {n}, m = {m}: the best factor is {best}; the corrected bound is {corrected}.",
        )
    sizes = range(2, 8)
    factors = [best_factors(instances.deterministic_lower_bound(n))._outcome_factor for n in sizes]
    entry.confirm(
        factors == list(sizes),
        f"Its instance for n = {listing(sizes)}: factors {listing(factors)}.",
    )


@row("Theorem 6.2", "rank-buckets has factor O(log n): at most 2⌈log₂ n⌉ for n ≥ 2.", "asymptotic")
def rank_buckets(entry: Entry) -> None:
    for m, sizes in [(3, range(2, 8)), (4, range(2, 5))]:
        factors = [measure("rank-buckets", Voting(n, m)) for n in sizes]
        entry.confirm(
            all(value <= 2 * (n - 1).bit_length() for n, value in zip(sizes, factors, strict=True)),
            f"m = {m}, n = {listing(sizes)}: the factors are {listing(factors)}.",
        )


@row(
    "Theorem 6.3", "Every lottery has factor Ω(log n): at least k/3 on its instance.", "asymptotic"
)
def randomized_lower_bound(entry: Entry) -> None:
    sizes = range(2, 5)
    factors = [best_factors(instances.randomized_lower_bound(k))._lottery_factor for k in sizes]
    entry.confirm(
        all(value >= Fraction(k, 3) for k, value in zip(sizes, factors, strict=True)),
        f"k = {listing(sizes)}: the best lotteries have the factors {listing(factors)}.",
    )


@row("Theorem 6.4", "Every top-choice SCF is pseudomonotone. Plurality is one.")
def top_choice(entry: Entry) -> None:
    for n, m in [(1, 4), (2, 3)]:
        inputs = list(product(range(m), repeat=n))
        tables = (
            dict(zip(inputs, values, strict=True))
            for values in product(range(m), repeat=len(inputs))
        )
        qualifying = [
            g
            for g in tables
            if all(g[(*t[:j], g[t], *t[j + 1 :])] == g[t] for t in inputs for j in range(n))
        ]
        passed = sum(
            bool(
                check(top_choice_rule(g.__getitem__), Voting(n, m), "top-choice", "pseudomonotone")
            )
            for g in qualifying
        )
        entry.confirm(
            passed == len(qualifying) > 0,
            f"n = {n}, m = {m}: {passed} of all {len(qualifying)} top-choice SCFs are "
            "pseudomonotone.",
        )
    report = check("plurality", Voting(4, 4), "top-choice", "pseudomonotone")
    entry.confirm(
        report, f"Plurality at n = m = 4: top-choice and pseudomonotone {report.verdict}."
    )
