"""maxrank in a scheduling market, which is NP-hard.

Each lower bound is a schedule that was checked exactly. Each upper bound is a count, an exactly
verified linear program, or a complete search.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING, TypeAlias

from small_cases.linear_programs import LinearProgram
from small_cases.rankings import Profile
from small_cases.solving import Deadline, OutOfTime

if TYPE_CHECKING:
    from small_cases.scheduling import Scheduling

# For each job, the machines that it may use.
Options: TypeAlias = tuple[tuple[int, ...], ...]
_MOST_JOBS_BY_HAND = 9


def options_at(market: "Scheduling", profile: Profile, rank: int) -> Options:
    """Each job's machines that are among its top `rank` and can take it."""
    bound, ticks = market.in_ticks
    return tuple(
        tuple(sorted(machine for machine in ranking[:rank] if row[machine] <= bound))
        for ranking, row in zip(profile, ticks, strict=True)
    )


def relaxation(
    market: "Scheduling", options: Options
) -> tuple[list[tuple[int, int]], LinearProgram]:
    """The (job, machine) pairs, and the LP of Lemma 5.5 over them: place the most jobs."""
    pairs = [(job, machine) for job, machines in enumerate(options) for machine in machines]
    program = LinearProgram([1] * len(pairs))
    by_job: list[dict[int, int]] = [{} for _ in range(market.n)]
    by_machine: list[list[tuple[int, int]]] = [[] for _ in range(market.m)]
    for k, (job, machine) in enumerate(pairs):
        by_job[job][k] = 1
        by_machine[machine].append((k, job))
    for row in by_job:
        program.at_most(row, 1)
    for machine, entries in enumerate(by_machine):
        program.at_most({k: market.times[job][machine] / market.makespan for k, job in entries}, 1)
    return pairs, program


def maxrank_bounds(
    market: "Scheduling", profile: Profile, seconds: float | None
) -> tuple[tuple[int, int], ...]:
    """Bounds on each maxrank_r. They meet unless the time runs out."""
    every = [options_at(market, profile, rank) for rank in range(1, market.m + 1)]
    if market.n <= _MOST_JOBS_BY_HAND:
        return tuple((most, most) for most in (_by_search(market, options) for options in every))
    deadline = Deadline(seconds)
    low = [_greedy(market, options) for options in every]
    high = [_by_counting(market, options) for options in every]
    for improve in (_by_relaxation, _by_float_solver, _by_exact_solver):
        for r, options in enumerate(every):
            # maxrank grows with r, so each bound also serves its neighbours.
            low = list(accumulate(low, max))
            high = list(accumulate(reversed(high), min))[::-1]
            if low[r] < high[r] and not deadline.passed:
                open_ranks = sum(a < b for a, b in zip(low[r:], high[r:], strict=True))
                share = deadline.part(open_ranks + (improve is _by_float_solver))
                low[r], high[r] = improve(market, profile, options, r, (low[r], high[r]), share)
    return tuple(
        zip(accumulate(low, max), list(accumulate(reversed(high), min))[::-1], strict=True)
    )


@lru_cache(maxsize=100_000)
def _by_search(market: "Scheduling", options: Options) -> int:
    """The sets of jobs that fit, machine by machine, as bit masks."""
    bound, ticks = market.in_ticks
    placed = {0}
    for machine in range(market.m):
        loads = {0: 0}
        for job, machines in enumerate(options):
            if machine in machines:
                time = ticks[job][machine]
                loads |= {
                    s | 1 << job: load + time for s, load in loads.items() if load + time <= bound
                }
        placed = {before | here for before in placed for here in loads if not before & here}
    return max(jobs.bit_count() for jobs in placed)


def _shortest_first(market: "Scheduling", options: Options) -> list[tuple[int, int, int]]:
    ticks = market.in_ticks[1]
    return sorted((ticks[job][i], job, i) for job, machines in enumerate(options) for i in machines)


def _greedy(market: "Scheduling", options: Options) -> int:
    room, placed = [market.in_ticks[0]] * market.m, set()
    for time, job, machine in _shortest_first(market, options):
        if job not in placed and time <= room[machine]:
            room[machine] -= time
            placed.add(job)
    return len(placed)


def _by_counting(market: "Scheduling", options: Options) -> int:
    """No machine takes more jobs than it could if it had first pick."""
    room, count = [market.in_ticks[0]] * market.m, 0
    for time, _, machine in _shortest_first(market, options):
        room[machine] -= time
        count += room[machine] >= 0
    return min(count, sum(map(bool, options)))


def _by_relaxation(
    market: "Scheduling",
    profile: Profile,
    options: Options,
    r: int,
    known: Sequence[int],
    deadline: Deadline,
) -> tuple[int, int]:
    return known[0], min(known[1], math.floor(relaxation(market, options)[1].maximize().value))


def _by_float_solver(
    market: "Scheduling",
    profile: Profile,
    options: Options,
    r: int,
    known: Sequence[int],
    deadline: Deadline,
) -> tuple[int, int]:
    """Only its schedule is used, once checked. Its claim of optimality came through floats."""
    pairs, program = relaxation(market, options)
    schedule = dict(pairs[k] for k in program.guess_selection(min(deadline.left or 10, 10)))
    fits = market.is_feasible(tuple(map(schedule.get, range(market.n))))
    return max(known[0], len(schedule) if fits else 0), known[1]


def _by_exact_solver(
    market: "Scheduling",
    profile: Profile,
    options: Options,
    r: int,
    known: Sequence[int],
    deadline: Deadline,
) -> tuple[int, int]:
    from small_cases.outcome_search import OutcomeSearch

    low, high = known
    try:
        search = OutcomeSearch(market, profile, deadline, depth=r + 1)
        while low < high:
            found = search.find([({r: 1}, low + 1)])
            low, high = (low, low) if found is None else (found[r], high)
    except OutOfTime:
        pass
    return low, high
