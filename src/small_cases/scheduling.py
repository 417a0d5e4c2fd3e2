"""Scheduling markets (§5): the agents are jobs, and the items are machines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import lcm

from small_cases.errors import InputError
from small_cases.markets import Limit, Market
from small_cases.rankings import Ranking
from small_cases.rationals import rational
from small_cases.settings import Assignment
from small_cases.validation import list_of, number_within

_MOST_MACHINES = 10_000


@dataclass(frozen=True, init=False)
class Scheduling(Market):
    """`times` has one entry for each job: its time on any machine, or a list by machine.

    A feasible schedule keeps every load within `makespan`. A mechanism may overrun that, but may
    not put a job on a machine where it alone would.

    >>> Scheduling(machines=2, makespan=4, times=[4, 2, "3/2", 1]).maxrank([(0, 1)] * 4)
    (2, 3)
    """

    kind = "scheduling"
    class_noun = "machine"
    makespan: Fraction
    # times[j][i] is the time of job j on machine i.
    times: tuple[tuple[Fraction, ...], ...]

    def __init__(self, machines: int, makespan: object, times: Iterable[object]) -> None:
        m = number_within(machines, "machines", 1, _MOST_MACHINES)
        bound = rational(makespan, "makespan")
        if bound <= 0:
            raise InputError(f"makespan must be positive, not {bound}")
        entries = list_of(times, "times")
        if len({isinstance(entry, list | tuple) for entry in entries}) > 1:
            raise InputError("times is ragged: give every job a number, or every job a list")
        rows = tuple(_row(entry, f"times[{job}]", m) for job, entry in enumerate(entries))
        for name, value in (("makespan", bound), ("times", rows), ("n", len(rows)), ("m", m)):
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.makespan, self.times))

    @cached_property
    def is_parallel(self) -> bool:
        return all(len(set(row)) == 1 for row in self.times)

    @cached_property
    def in_ticks(self) -> tuple[int, list[list[int]]]:
        """The makespan and the times, in a unit that makes them all whole."""
        unit = lcm(self.makespan.denominator, *{p.denominator for row in self.times for p in row})
        return int(self.makespan * unit), [[int(p * unit) for p in row] for row in self.times]

    def admits(self, item: int, agents: Sequence[int]) -> bool:
        bound, ticks = self.in_ticks
        return sum(ticks[job][item] for job in agents) <= bound

    def limits(self, item: int) -> list[Limit]:
        bound, ticks = self.in_ticks
        return [({job: row[item] for job, row in enumerate(ticks)}, bound)]

    def loads(self, schedule: Assignment) -> list[Fraction]:
        return [
            sum((self.times[job][machine] for job in jobs), Fraction(0))
            for machine, jobs in enumerate(self.holders(schedule))
        ]

    def overuse(self, item: int, agents: Sequence[int]) -> str | None:
        for job in agents:
            if not self.admits(item, (job,)):
                return f"job {job} alone takes longer on machine {item} than the makespan"
        return None

    def fractional_overuse(self, item: int, column: Sequence[Fraction]) -> str | None:
        return self.overuse(item, [job for job, chance in enumerate(column) if chance])

    def maxrank(self, profile: Sequence[Ranking]) -> tuple[int, ...]:
        return tuple(low for low, _ in self.maxrank_bounds(profile, None))

    def maxrank_bounds(
        self, profile: Sequence[Ranking], seconds: float | None
    ) -> tuple[tuple[int, int], ...]:
        from small_cases.packing import maxrank_bounds

        return maxrank_bounds(self, tuple(profile), seconds)


def _row(entry: object, key: str, m: int) -> tuple[Fraction, ...]:
    if isinstance(entry, list | tuple):
        if len(entry) != m:
            raise InputError(f"{key} has {len(entry)} entries, but machines = {m}")
        row = tuple(rational(each, f"{key}[{machine}]") for machine, each in enumerate(entry))
    else:
        row = (rational(entry, key),) * m
    if min(row) < 0:
        raise InputError(f"{key} has the negative time {min(row)}")
    return row
