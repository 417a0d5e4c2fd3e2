"""Section 5: scheduling markets."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from itertools import product

from mechanisms import parallel, unrelated
from properties.makespan import overrun
from properties.rank_factor import factor
from small_cases import instances
from small_cases.packing import options_at
from small_cases.rankings import Profile
from small_cases.scheduling import Scheduling
from verifier.best import best_factors
from verifier.ledger.entries import Entry, listing, row
from verifier.ledger.samples import check, in_a_line, random_profile, scheduling_market
from verifier.running import run

_SAMPLES = 60
_SAMPLED = f"{_SAMPLES} seeded markets and profiles with up to 9 jobs and 3 machines"
_SMALL = [
    Scheduling(2, 4, [4, 4, 3, 3, 1]),
    Scheduling(3, 4, [4, 3, 3, 2]),
    Scheduling(2, 8, [8, 7, 6, 5, 4, 4, 3, 2]),
]
_ON_SMALL = f"{len(_SMALL)} markets of 4 to 8 jobs, every profile"


def _samples(seed: int, is_parallel: bool) -> Iterator[tuple[Scheduling, Profile]]:
    generator = random.Random(seed)
    for _ in range(_SAMPLES):
        n, m = generator.randint(2, 9), generator.randint(2, 3)
        yield scheduling_market(generator, n, m, is_parallel), random_profile(generator, n, m)


def _lex_truthful(entry: Entry, name: str) -> None:
    holds = sum(bool(check(name, market, "lex-truthful", epsilon="1/10")) for market in _SMALL)
    entry.confirm(
        holds == len(_SMALL),
        f"{_ON_SMALL}: its ε-mechanism at ε = 1/10 is lex-truthful in {holds}.",
    )


@row(
    "Theorem 5.1",
    "On parallel machines, parallel-buckets has factor at most 2 and makespan at most (2k + 2)T "
    "for k = ⌈log₂ n⌉, and is fully LT-implementable.",
)
def buckets(entry: Entry) -> None:
    runs = [run("parallel-buckets", p, setting=market) for market, p in _samples(51, True)]
    worst = max(each.rank_factor for each in runs)
    used = max(each.makespan / (2 * parallel.class_count(each.setting.n) + 2) for each in runs)
    entry.confirm(
        worst <= 2 and used <= 1,
        f"{_SAMPLED}: factor up to {worst}, load up to {used} of the bound.",
    )
    _lex_truthful(entry, "parallel-buckets")


@row(
    "Theorem 5.2",
    "Every schedule of parallel-rounding has makespan at most 8T and factor at most 4k. Serving "
    "each job outside N_0 with probability ε_r/n makes it lex-truthful.",
    "wrong as printed",
    correction="Give the missing probability to the schedule of N_0 alone. The bounds stand.",
)
def rounding(entry: Entry) -> None:
    market, epsilon = _SMALL[0], Fraction(1, 10)
    outside = sum(map(len, parallel.size_classes(market)[1:]))
    total = 1 - epsilon + outside * epsilon / market.n
    entry.refute(
        total < 1,
        f"With times {listing(row[0] for row in market.times)}, T = {market.makespan} and ε = "
        f"{epsilon}, "
        f"{outside} of {market.n} jobs lie outside N_0, and the printed probabilities add up to "
        f"{total}.",
    )
    loads, factors = [], []
    for market, profile in _samples(52, True):
        maxrank = market.maxrank(profile)
        for schedule in parallel.parallel_rounding(profile, market):
            loads.append(overrun(schedule, market))
            factors.append(
                factor(market.histogram(schedule, profile), maxrank)
                / parallel.class_count(market.n)
            )
    entry.confirm(
        max(loads) <= 8 and max(factors) <= 4,
        f"{_SAMPLED}, all {len(loads)} schedules: load up to {max(loads)} T, factor up to "
        f"{max(factors)} k.",
    )
    _lex_truthful(entry, "parallel-rounding")


@row(
    "Theorem 5.3",
    "On an instance with O(m log m) jobs, at most k·2^k for m = 2^k, every schedule of makespan βT "
    "has factor at least k/6β.",
    "wrong as printed",
    correction="The instance has Θ(m²) jobs, and the proof's bound on t_r is only for r < k. "
    "Since log n is still O(log m), the bound Ω(log n / β) stands.",
)
def parallel_lower_bound(entry: Entry) -> None:
    sizes = range(2, 7)
    cases = [instances.parallel_lower_bound(k) for k in sizes]
    jobs, printed = [case.setting.n for case in cases], [k * 2**k for k in sizes]
    entry.refute(
        all(count >= 4**k > most for k, count, most in zip(sizes, jobs, printed, strict=True)),
        f"For k = {listing(sizes)} it has {listing(jobs)} jobs, not at most {listing(printed)}.",
    )
    k, case = sizes[1], cases[1]
    market, smallest = case.setting, Fraction(1, 2 ** sizes[1])
    assert isinstance(market, Scheduling)
    schedule: list[int | None] = [None] * market.n
    for job, ranking in enumerate(case.profile):
        if market.times[job][0] == smallest and schedule.count(ranking[k - 1]) < 2**k:
            schedule[job] = ranking[k - 1]
    placed = market.n - schedule.count(None)
    entry.refute(
        market.is_feasible(tuple(schedule)) and placed > 2**k,
        f"The proof uses t_r ≥ s_r − β·2^k. At r = k = {k}, a schedule of the smallest jobs within "
        "T "
        f"has s_k = {placed} and t_k = 0.",
    )
    for k in (1, 2):
        best = best_factors(instances.parallel_lower_bound(k))
        entry.confirm(
            best._outcome_factor >= Fraction(k, 6)
            and all(best.maxrank[r] >= 2**r * 2**k for r in range(k)),
            f"k = {k}, β = 1: maxrank is {listing(best.maxrank)}, and the best schedule has factor "
            f"{best._outcome_factor}.",
        )
    entry.unchecked.append("The bound at sizes where k/6β exceeds 1.")


@row(
    "Theorem 5.4",
    "On unrelated machines, unrelated-rounding has makespan at most 3T and factor at most 24k for "
    "k buckets; and at most 2k where it returns the first bucket's schedule.",
    "wrong as printed",
    correction="That case arises only for k = 1, and has factor at most 8. "
    "The final bounds 3T and 24k stand.",
)
def unrelated_rounding(entry: Entry) -> None:
    market, common = Scheduling(4, 1, [1] * 4), ((0, 1, 2, 3),) * 4
    first = unrelated.bucket_schedules(common, market)
    value = run("unrelated-rounding", common, setting=market).rank_factor
    entry.refute(
        len(first[-1]) < 2 * len(first) < value,
        f"Four jobs of time T, four machines, one common ranking: k = {len(first)}, factor "
        f"{value}.",
    )
    loads, factors = [], []
    for market, profile in _samples(54, False):
        result = run("unrelated-rounding", profile, setting=market)
        loads.append(result.makespan)
        factors.append(
            result.rank_factor / max(1, len(unrelated.bucket_schedules(profile, market)))
        )
    entry.confirm(
        max(loads) <= 3 and max(factors) <= 24,
        f"{_SAMPLED}: load up to {max(loads)} T, factor up to {max(factors)} k.",
    )
    _open_question(entry)


def _open_question(entry: Entry) -> None:
    """Every job fits every machine here, so a violation is not just the loop of Theorem 4.6."""
    markets = list(product([3, 5], product([2, 1], repeat=3)))
    for n, times in markets:
        market = Scheduling(3, 2, [times] * n)
        if witness := check("unrelated-rounding", market, "pseudomonotone").counterexample:
            entry.computed.append(
                f"On the open question: as implemented, it is not pseudomonotone. With T = 2 and "
                f"{n} jobs that each take {listing(times)} on a, b, c: {in_a_line(witness)}."
            )
            return
    entry.computed.append(f"On the open question: no violation in {len(markets)} small markets.")


@row(
    "Lemma 5.5",
    "LP rounding places at least maxrank_r jobs within 2T, and then at least half as many within "
    "T.",
)
def half_of_maxrank(entry: Entry) -> None:
    shares, holds = [], True
    for market, profile in _samples(55, False):
        for rank, most in enumerate(market.maxrank(profile), start=1):
            options = options_at(market, profile, rank)
            rounded, kept = (
                tuple(map(step(market, options).get, range(market.n)))
                for step in (unrelated.shmoys_tardos, unrelated.half_of_maxrank)
            )
            holds &= market.histogram(rounded, profile)[rank - 1] >= most
            holds &= overrun(rounded, market) <= 2 and market.is_feasible(kept)
            shares.append(
                Fraction(market.histogram(kept, profile)[rank - 1], most) if most else math.inf
            )
    entry.confirm(
        holds and min(shares) >= Fraction(1, 2),
        f"{_SAMPLED}, every rank: both loads are within bounds, and the least share of maxrank is "
        f"{min(shares)}.",
    )
