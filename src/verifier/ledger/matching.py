"""Section 4: matching and matroid markets."""

import random
from fractions import Fraction
from typing import Any

from more_itertools import powerset

from small_cases import instances
from small_cases.matching import Matching
from small_cases.matroid_markets import MatroidMarket
from small_cases.rankings import Ranking
from verifier.best import best_factors
from verifier.ledger.entries import Entry, listing, row
from verifier.ledger.samples import check, in_a_line, matroid_market, measure
from verifier.running import run
from verifier.synthesis.synthesizing import synthesize


def _scopes() -> list[tuple[int, list[Ranking] | None, str]]:
    """A bound on part of the domain holds on all of it. At n = 4, the part that the proofs use."""
    family = list(instances.truthful_lower_bound(4, range(4), range(4)).profile)
    return [
        (2, None, "all rankings"),
        (3, None, "all rankings"),
        (4, family, "the proof's rankings"),
    ]


def _best_factor(n: int, domain: list[Ranking] | None, *properties: str) -> Any:
    return synthesize(
        n,
        n,
        setting="matching",
        domain=domain,
        properties=properties,
        minimize=True,
        progress=False,
    ).value


@row(
    "Theorem 4.1",
    "max-match is pseudomonotone, has factor at most 2, and is fully LT-implementable.",
)
def max_match(entry: Entry) -> None:
    for n, m in [(3, 3), (3, 4), (4, 3), (4, 4)]:
        report = check("max-match", Matching(n, m), "pseudomonotone", "rank-factor", at_most=2)
        perturbed = check("max-match", Matching(n, m), "lex-truthful", epsilon="1/10")
        entry.confirm(
            report and perturbed,
            f"n = {n}, m = {m}: pseudomonotone {report.results[0].verdict}, factor "
            f"{report['rank-factor']._value}, lex-truthful at ε = 1/10 {perturbed.verdict}.",
        )


@row("Theorem 4.2", "On some matching market, every matching has factor at least 2 − ε.")
def no_matching_beats_two(entry: Entry) -> None:
    sizes = range(2, 7)
    best = [best_factors(instances.matching_lower_bound(K))._outcome_factor for K in sizes]
    entry.confirm(
        all(value >= 2 - Fraction(1, K) for K, value in zip(sizes, best, strict=True)),
        f"Its instance for K = {listing(sizes)}: the best factors are {listing(best)}, at least 2 "
        "− 1/K.",
    )


@row(
    "Theorem 4.3",
    "A deterministic, truthful, non-bossy matching mechanism has factor at least n − 1.",
)
def non_bossy_lower_bound(entry: Entry) -> None:
    for name in ("serial-dictatorship", "top-trading-cycles"):
        qualifies = check(name, Matching(4, 4), "strongly-truthful", "non-bossy")
        sizes = range(3, 9)
        factors = [run(name, instances.non_bossy_lower_bound(n)).rank_factor for n in sizes]
        entry.confirm(
            qualifies and all(value >= n - 1 for n, value in zip(sizes, factors, strict=True)),
            f"{name}: truthful and non-bossy at n = m = 4 {qualifies.verdict}. On the instance "
            f"for n = {listing(sizes)} its factors are {listing(factors)}.",
        )
    for n, domain, where in _scopes():
        value = _best_factor(n, domain, "strongly-truthful", "non-bossy")
        entry.confirm(
            value >= n - 1,
            f"n = m = {n}, {where}: the best factor of any such mechanism is {value}.",
        )


@row(
    "Theorem 4.4",
    "Every deterministic truthful matching mechanism has factor Ω(log log n / log log log n).",
    "asymptotic",
)
def truthful_lower_bound(entry: Entry) -> None:
    sizes = range(2, 6)
    cases = [instances.truthful_lower_bound(2 * K, range(K, 2 * K), range(K)) for K in sizes]
    factors = [run("serial-dictatorship", case).rank_factor for case in cases]
    entry.confirm(
        all(value >= K for K, value in zip(sizes, factors, strict=True)),
        f"On profiles of its family with K = {listing(sizes)} and n = 2K, serial-dictatorship "
        f"has the factors {listing(factors)}.",
    )
    for n, domain, where in _scopes():
        truthful, free = _best_factor(n, domain, "strongly-truthful"), _best_factor(n, domain)
        entry.confirm(
            truthful > free or n == 2,
            f"n = m = {n}, {where}: the best truthful factor is {truthful}, against {free} without "
            "truthfulness.",
        )


@row(
    "Theorem 4.6",
    "In every matroid market, matroid-max-match has factor at most 2, is pseudomonotone, and is "
    "fully LT-implementable.",
    "wrong as printed",
    correction="The factor 2 always holds. The other two claims need a market without loops.",
)
def matroid_max_match(entry: Entry) -> None:
    name, generator = "matroid-max-match", random.Random(46)
    loop = MatroidMarket(
        2, [{"type": "explicit", "bases": [[1]]}, {"type": "uniform", "capacity": 1}]
    )
    witness = check(name, loop, "pseudomonotone").counterexample
    entry.refute(
        witness,
        f"Two items for one agent each, where agent 0 can never hold a: {in_a_line(witness)}.",
    )
    markets = [matroid_market(generator, 4, 3, loops=False) for _ in range(12)]
    passed = sum(
        bool(
            check(name, each, "pseudomonotone")
            and check(name, each, "lex-truthful", epsilon="1/10")
        )
        for each in markets
    )
    entry.confirm(
        passed == len(markets),
        f"{passed} of {len(markets)} seeded markets without loops, n = 4, m = 3: pseudomonotone, "
        "and lex-truthful at ε = 1/10.",
    )
    markets += [matroid_market(generator, 4, 3, loops=True) for _ in range(12)]
    worst = max(measure(name, each) for each in markets)
    entry.confirm(
        worst <= 2, f"{len(markets)} seeded markets, with loops too: the worst factor is {worst}."
    )


@row("Claim 4.7", "A maximal common independent set of two matroids is at least half of a largest.")
def maximal_is_half(entry: Entry) -> None:
    generator, ratios, n = random.Random(47), [], 7
    for _ in range(150):
        first, second = matroid_market(generator, n, 2, loops=False).matroids
        common = {
            frozenset(s)
            for s in powerset(range(n))
            if first.independent(s) and second.independent(s)
        }
        maximal = [len(s) for s in common if not any(s < s | {j} in common for j in range(n))]
        ratios.append(Fraction(min(maximal), max(maximal)))
    entry.confirm(
        min(ratios) >= Fraction(1, 2),
        f"{len(ratios)} seeded pairs on {n} elements, all maximal sets: the least ratio is "
        f"{min(ratios)}.",
    )
