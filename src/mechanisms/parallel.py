"""The algorithms for parallel machines (Theorems 5.1 and 5.2), and their ε-mechanisms."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from mechanisms.combinations import position_weights
from mechanisms.matching import max_match
from small_cases.circulations import decompose_selection
from small_cases.matroid_markets import MatroidMarket
from small_cases.rankings import Profile
from small_cases.scheduling import Scheduling
from small_cases.settings import Assignment


def class_count(n: int) -> int:
    """The paper's k = ⌈log₂ n⌉, but at least 1."""
    return max(1, (n - 1).bit_length())


@lru_cache(maxsize=16)
def size_classes(market: Scheduling) -> tuple[tuple[int, ...], ...]:
    """N_0, ..., N_k: class c has the jobs of time up to 2^c · T/n. Jobs above T are in none."""
    classes: list[list[int]] = [[] for _ in range(class_count(market.n) + 1)]
    fitting = [job for job in range(market.n) if market.admits(0, (job,))]
    for job in fitting:
        size = market.times[job][0] * market.n / market.makespan
        classes[next(c for c in range(len(classes)) if size <= 2**c)].append(job)
    if fitting and not classes[0]:
        classes = [fitting[:1], *([j for j in jobs if j != fitting[0]] for jobs in classes[1:])]
    return tuple(map(tuple, classes))


@lru_cache(maxsize=64)
def _seats(jobs: int, machines: int, capacity: int) -> MatroidMarket:
    return MatroidMarket(jobs, [{"type": "uniform", "capacity": capacity}] * machines)


def _by_class(profile: Profile, market: Scheduling) -> dict[int, tuple[int, int]]:
    """For each job outside N_0 that its class's matroid market serves: the class and machine."""
    placed: dict[int, tuple[int, int]] = {}
    for c, jobs in enumerate(size_classes(market)):
        if c and jobs:
            seats = _seats(len(jobs), market.m, market.n // 2 ** (c - 1))
            machines = max_match(tuple(profile[job] for job in jobs), seats)
            placed |= {j: (c, i) for j, i in zip(jobs, machines, strict=True) if i is not None}
    return placed


def _schedule(profile: Profile, market: Scheduling, others: Mapping[int, int]) -> Assignment:
    """The jobs of N_0 on their top machines, and the others as given."""
    machines = {job: profile[job][0] for job in size_classes(market)[0]} | dict(others)
    return tuple(map(machines.get, range(market.n)))


def parallel_buckets(profile: Profile, market: Scheduling) -> Assignment:
    """max-match within each class of job sizes (Theorem 5.1)."""
    return _schedule(profile, market, {j: i for j, (_, i) in _by_class(profile, market).items()})


def parallel_rounding(profile: Profile, market: Scheduling) -> dict[Assignment, Fraction]:
    """A random k-th of parallel-buckets, even by machine and by rank (Theorem 5.2)."""
    placed = _by_class(profile, market)
    jobs = tuple((j, c, i, profile[j].index(i)) for j, (c, i) in placed.items())
    points = _integral_points(jobs, class_count(market.n), market.m)
    return {_schedule(profile, market, point): weight for weight, point in points}


@lru_cache(maxsize=20_000)
def _integral_points(
    jobs: tuple[tuple[int, int, int, int], ...], k: int, m: int
) -> list[tuple[Fraction, dict[int, int]]]:
    """x = 1/k on each (job, class, machine, position), as integral points of the polytope P.

    P bounds the jobs of each class on each machine, and the jobs within each rank. Those are two
    laminar families, and every point keeps each of their sums to its value at x, rounded.
    """
    parts = decompose_selection(
        dict.fromkeys(jobs, Fraction(1, k)),
        lambda job: [job[1:3]],
        lambda job: range(m - 1, job[3] - 1, -1),
    )
    return [(weight, {job[0]: job[2] for job in chosen}) for weight, chosen in parts]


def buckets_perturbation(profile: Profile, market: Scheduling) -> dict[Assignment, Fraction]:
    """Each class serves one of its jobs. All classes use the same coins, as Theorem 5.1 asks."""
    classes = [jobs for jobs in size_classes(market)[1:] if jobs]
    cuts = {Fraction(0), Fraction(1)}.union(
        *({Fraction(t, len(c)) for t in range(len(c))} for c in classes)
    )
    chances: dict[Assignment, Fraction] = defaultdict(Fraction)
    for start, end in pairwise(sorted(cuts)):
        drawn = [jobs[int(start * len(jobs))] for jobs in classes]
        for r, weight in enumerate(position_weights(market.m)):
            schedule = _schedule(profile, market, {job: profile[job][r] for job in drawn})
            chances[schedule] += (end - start) * weight
    return dict(chances)


def rounding_perturbation(profile: Profile, market: Scheduling) -> dict[Assignment, Fraction]:
    """Each job outside N_0 is served with probability 1/n. The rest goes to N_0 alone."""
    chances = {
        _schedule(profile, market, {job: machine}): weight / market.n
        for jobs in size_classes(market)[1:]
        for job in jobs
        for machine, weight in zip(profile[job], position_weights(market.m), strict=True)
    }
    return chances | {_schedule(profile, market, {}): 1 - sum(chances.values(), Fraction(0))}
