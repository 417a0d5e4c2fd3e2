"""Appendix B: the three classic matching mechanisms."""

from collections import Counter
from fractions import Fraction
from functools import cache

from small_cases import instances
from small_cases.matching import Matching
from small_cases.rankings import Profile
from verifier.ledger.entries import Entry, listing, row
from verifier.ledger.samples import check, measure
from verifier.running import run


@row("Theorem B.1", "Probabilistic serial is lex-truthful.")
def serial_is_lex_truthful(entry: Entry) -> None:
    for n, m in [(3, 3), (3, 4), (4, 3), (4, 4)]:
        lex, strong = check(
            "probabilistic-serial", Matching(n, m), "lex-truthful", "strongly-truthful"
        )
        entry.confirm(
            lex,
            f"n = {n}, m = {m}: lex-truthful {lex.verdict}; strongly truthful {strong.verdict}.",
        )


def expected_tops_under_random_order(profile: Profile) -> Fraction:
    """E[rank_1] of random serial dictatorship. Merging equal agents reaches past n! orders."""
    types = Counter(profile)
    tops = {ranking[0] for ranking in types}

    @cache
    def expected(waiting: tuple[int, ...], taken: frozenset[int]) -> Fraction:
        total = Fraction(0)
        for kind, (ranking, count) in enumerate(zip(types, waiting, strict=True)):
            if count and not tops <= taken:
                item = next(each for each in ranking if each not in taken)
                rest = (*waiting[:kind], count - 1, *waiting[kind + 1 :])
                total += Fraction(count, sum(waiting)) * (
                    (item == ranking[0]) + expected(rest, taken | {item})
                )
        return total

    return expected(tuple(types.values()), frozenset())


@row(
    "Appendix B, RSD",
    "Random serial dictatorship is universally truthful, and has factor Ω(√n): on the instance "
    "with n = k², maxrank_1 is k + 1 and at most about 3 agents get their top.",
    "asymptotic",
    id="B-RSD",
)
def random_serial_dictatorship(entry: Entry) -> None:
    name, sizes = "random-serial-dictatorship", range(2, 6)
    cases = [instances.square_root_instance(k) for k in sizes]
    tops = [expected_tops_under_random_order(case.profile) for case in cases]
    most = [case.setting.maxrank(case.profile)[0] for case in cases]
    entry.confirm(
        tops[0] == run(name, cases[0]).histogram[0]
        and max(tops) <= 3
        and most == [k + 1 for k in sizes],
        f"k = {listing(sizes)}: E[rank_1] is {listing(tops)}, against {listing(most)}.",
    )
    report = check(name, Matching(3, 4), "universally-truthful")
    entry.confirm(report, f"n = 3, m = 4: universally truthful {report.verdict}.")


@row(
    "Appendix B, TTC",
    "Top trading cycles is truthful and non-bossy, with factor at least n − 1.",
    id="B-TTC",
)
def top_trading_cycles(entry: Entry) -> None:
    for n in (2, 3, 4):
        report = check("top-trading-cycles", Matching(n, n), "strongly-truthful", "non-bossy")
        value = measure("top-trading-cycles", Matching(n, n))
        entry.confirm(
            report and value >= n - 1,
            f"n = m = {n}: truthful and non-bossy {report.verdict}; factor {value}.",
        )


@row(
    "Appendix B, PS",
    "On the instance with n = k², probabilistic serial gives each of the first k agents its top "
    "with probability (k − 1)/n, so its factor is Ω(√n).",
    "wrong as printed",
    id="B-PS",
    correction="That probability is (k + 1)/n, so E[rank_1] = 1 + k(k + 1)/n. "
    "The bound Ω(√n) stands.",
)
def probabilistic_serial(entry: Entry) -> None:
    sizes = range(3, 8)
    runs = [run("probabilistic-serial", instances.square_root_instance(k)) for k in sizes]
    found, printed = (
        [each.marginals[0][0] for each in runs],
        [Fraction(k - 1, k * k) for k in sizes],
    )
    entry.refute(
        found != printed, f"k = {listing(sizes)}: it is {listing(found)}, not {listing(printed)}."
    )
    tops = [each.histogram[0] for each in runs]
    entry.confirm(
        tops == [1 + Fraction(k + 1, k) for k in sizes],
        f"E[rank_1] is {listing(tops)}, against maxrank_1 = "
        f"{listing(each.maxrank_bounds[0][0] for each in runs)}.",
    )
