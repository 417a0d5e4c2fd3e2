"""Rankings and profiles. A ranking is a tuple, best first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import combinations
from typing import TypeAlias

from small_cases.errors import InputError, brief
from small_cases.rationals import as_integer

Ranking: TypeAlias = tuple[int, ...]
Profile: TypeAlias = tuple[Ranking, ...]


def as_permutation(value: object, size: int, what: str) -> tuple[int, ...]:
    """The value as a tuple, if it lists each of 0..size-1 once. `what` names it in an error."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        entries = [as_integer(entry) for entry in value]
        numbers = tuple(entry for entry in entries if entry is not None)
        if len(entries) == size and sorted(numbers) == list(range(size)):
            return numbers
    raise InputError(f"{what} must list each of 0..{size - 1} once, not {brief(value)}")


def with_report(profile: Profile, agent: int, report: Ranking) -> Profile:
    """The profile in which `agent` reports `report` and nobody else changes."""
    return (*profile[:agent], report, *profile[agent + 1 :])


def inverse(permutation: Sequence[int]) -> tuple[int, ...]:
    """The inverse permutation. For a ranking, that is each alternative's position."""
    return tuple(sorted(range(len(permutation)), key=permutation.__getitem__))


def swap_distance(first: Ranking, second: Ranking) -> int:
    """How many swaps of neighbours turn one ranking into the other."""
    position = inverse(second)
    return sum(position[a] > position[b] for a, b in combinations(first, 2))


def single_peaked_rankings(m: int) -> Iterator[Ranking]:
    """The rankings that are single-peaked on the axis 0 < 1 < ... < m-1, in lexicographic order.

    >>> list(single_peaked_rankings(3))
    [(0, 1, 2), (1, 0, 2), (1, 2, 0), (2, 1, 0)]
    """

    def extend(start: Ranking, left: int, right: int) -> Iterator[Ranking]:
        if len(start) == m:
            yield start
        if left >= 0:
            yield from extend((*start, left), left - 1, right)
        if right < m:
            yield from extend((*start, right), left, right + 1)

    for peak in range(m):
        yield from extend((peak,), peak - 1, peak + 1)


def is_single_peaked(ranking: Ranking) -> bool:
    """Whether every top segment of the ranking is an interval of the axis."""
    return all(max(ranking[:k]) - min(ranking[:k]) == k - 1 for k in range(1, len(ranking) + 1))
