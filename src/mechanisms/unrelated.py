"""The algorithm for unrelated machines (Theorem 5.4 and Lemma 5.5)."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from more_itertools import chunked

from small_cases.linear_programs import LinearProgram
from small_cases.packing import Options, options_at, relaxation
from small_cases.rankings import Profile
from small_cases.scheduling import Scheduling
from small_cases.settings import Assignment

# The machine of each job that has one.
Placement: TypeAlias = Mapping[int, int]


def unrelated_rounding(profile: Profile, market: Scheduling) -> Assignment:
    """LP-rounded schedules for a few ranks, merged within makespan 3T (Theorem 5.4)."""
    buckets = bucket_schedules(profile, market)
    if not buckets:
        return (None,) * market.n
    # S_r: the jobs of a bucket's schedule that no earlier bucket has.
    fresh = [
        {
            job: machine
            for job, machine in schedule.items()
            if not any(job in e for e in buckets[:b])
        }
        for b, schedule in enumerate(buckets)
    ]
    large = [
        jobs for jobs, whole in zip(fresh, buckets, strict=True) if len(whole) >= 2 * len(buckets)
    ]
    placed = {**integral_point_of_q(large, market), **buckets[0]}
    return tuple(map(placed.get, range(market.n)))


def bucket_schedules(profile: Profile, market: Scheduling) -> list[Placement]:
    """The schedules for r_1, ..., r_k: each places over four times as many jobs as the last."""
    buckets: list[Placement] = []
    for rank in range(1, market.m + 1):
        needed = 4 * len(buckets[-1]) if buckets else 0
        if needed < market.n:
            schedule = half_of_maxrank(market, options_at(market, profile, rank))
            if len(schedule) > needed:
                buckets.append(schedule)
    return buckets


@lru_cache(maxsize=4096)
def half_of_maxrank(market: Scheduling, options: Options) -> Placement:
    """Lemma 5.5: a schedule within T that places at least half as many jobs as any other."""
    placed = dict(shmoys_tardos(market, options))
    for machine, jobs in _longest_first(placed, market).items():
        if not market.admits(machine, jobs):
            del placed[jobs[0]]
    return placed


def shmoys_tardos(market: Scheduling, options: Options) -> Placement:
    """At least maxrank jobs, with each machine within T once its longest job is taken off."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    pairs, program = relaxation(market, options)
    if not pairs:
        return {}
    program.objective = _tie_breaking_gains(pairs, market.n)
    shares: dict[int, list[tuple[int, Fraction]]] = defaultdict(list)
    for (job, machine), share in zip(pairs, program.maximize().primal, strict=True):
        if share:
            shares[machine].append((job, share))
    # Pour each machine's shares, longest job first, into slots of size 1.
    slot_machines: list[int] = []
    jobs, slots = [], []
    for machine, own in sorted(shares.items()):
        level = Fraction(0)
        for job, share in sorted(own, key=lambda entry: -market.times[entry[0]][machine]):
            for slot in range(math.floor(level), math.ceil(level + share)):
                jobs.append(job)
                slots.append(len(slot_machines) + slot)
            level += share
        slot_machines += [machine] * math.ceil(level)
    graph = csr_array(([True] * len(jobs), (jobs, slots)), (market.n, len(slot_machines)))
    graph.indices, graph.indptr = graph.indices.astype("int32"), graph.indptr.astype("int32")
    matched = maximum_bipartite_matching(graph, perm_type="column").tolist()
    return {job: slot_machines[slot] for job, slot in enumerate(matched) if slot >= 0}


def integral_point_of_q(parts: Sequence[Placement], market: Scheduling) -> Placement:
    """One job from each run of len(parts) on a machine, and a len(parts)-th of each part."""
    placed = {job: machine for part in parts for job, machine in part.items()}
    if len(parts) <= 1:  # The fractional point is already integral.
        return placed
    variable = {job: k for k, job in enumerate(placed)}
    program = LinearProgram(_tie_breaking_gains(list(placed.items()), market.n))
    for jobs in _longest_first(placed, market).values():
        for run in chunked(jobs, len(parts)):
            program.at_most({variable[job]: 1 for job in run}, 1)
    for part in parts:
        program.at_least({variable[job]: 1 for job in part}, len(part) // len(parts))
    point = program.maximize().primal
    if any(value.denominator > 1 for value in point):
        raise ArithmeticError("the solver returned an optimum of Q that is not a vertex")
    return {job: machine for job, machine in placed.items() if point[variable[job]]}


def _longest_first(placed: Placement, market: Scheduling) -> dict[int, list[int]]:
    jobs: dict[int, list[int]] = defaultdict(list)
    for job in sorted(placed, key=lambda job: (-market.times[job][placed[job]], job)):
        jobs[placed[job]].append(job)
    return jobs


def _tie_breaking_gains(pairs: Sequence[tuple[int, int]], n: int) -> list[Fraction | int]:
    """Nearly equal gains that, but for a rare coincidence, leave the solver no choice.

    They differ by a factor below 1 + 1/n, so the optimum falls short of the most jobs that fit by
    less than one job, which rounding up to a matching recovers.
    """

    def scatter(job: int, machine: int) -> Fraction:
        return Fraction(
            int.from_bytes(hashlib.sha256(f"{job},{machine}".encode()).digest()[:2]), 2**16
        )

    return [n + scatter(job, machine) for job, machine in pairs]
