"""The paper's named instances. Positions that it leaves arbitrary are filled in ascending order."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from small_cases.errors import InputError, unknown_name
from small_cases.matching import Matching
from small_cases.rankings import Profile, Ranking
from small_cases.scheduling import Scheduling
from small_cases.settings import Setting
from small_cases.validation import list_of, number_within
from small_cases.voting import Voting


@dataclass(frozen=True)
class Instance:
    """One profile in its setting."""

    setting: Setting
    profile: Profile


def _filled(start: Sequence[int], m: int) -> Ranking:
    return (*start, *sorted(set(range(m)) - set(start)))


def _with_first(item: int, m: int) -> Ranking:
    """0, 1, ..., m-1 with `item` and 0 swapped."""
    return tuple(item if k == 0 else 0 if k == item else k for k in range(m))


def matching_lower_bound(K: int) -> Instance:
    """Theorem 4.2: 2K-1 agents and items, where no matching has a factor below 2 - 1/K."""
    n = 2 * number_within(K, "K", 2, 500) - 1

    def choice(j: int, r: int) -> int:
        """In the paper's numbering, from 1."""
        if r == 1:
            return 1 if j == 1 else n
        if r == K:
            return K if j == K - 1 else K - 1
        return r if j == r else K + r - 1 if j == r - 1 else r - 1

    lists = ([choice(j, r) - 1 for r in range(1, K + 1)] for j in range(1, n + 1))
    return Instance(Matching(n, n), tuple(_filled(start, n) for start in lists))


def non_bossy_lower_bound(n: int, agents: Iterable[int] | None = None) -> Instance:
    """Theorem 4.3: each of `agents` (by default all but 0) puts its predecessor's item first."""
    number_within(n, "n", 2, 1000)
    listed = range(1, n) if agents is None else list_of(agents, "agents", may_be_empty=True)
    moved = {number_within(each, "each of agents", 1, n - 1) for each in listed}
    return Instance(
        Matching(n, n), tuple(_with_first(j - 1 if j in moved else 0, n) for j in range(n))
    )


def truthful_lower_bound(n: int, agents: Iterable[int], items: Iterable[int]) -> Instance:
    """Theorem 4.4: all rank 0, 1, ..., n-1, except that agents[t] swaps items[t] to the top."""
    number_within(n, "n", 1, 1000)
    who, what = (
        [
            number_within(each, f"each of {key}", 0, n - 1)
            for each in list_of(value, key, may_be_empty=True)
        ]
        for key, value in (("agents", agents), ("items", items))
    )
    if not len(set(who)) == len(who) == len(what):
        raise InputError("agents must be distinct, and each needs one entry of items")
    top = dict(zip(who, what, strict=True))
    return Instance(Matching(n, n), tuple(_with_first(top.get(j, 0), n) for j in range(n)))


def parallel_lower_bound(k: int) -> Instance:
    """Theorem 5.3: m = 2^k parallel machines with T = 1, and k groups of ever smaller jobs."""
    m = 2 ** number_within(k, "k", 1, 6)
    jobs = []
    for group in range(1, k + 1):
        machines = range(group - 1, m)
        size, count = (
            (m, m * m) if group == k else (2 ** (group - 1), 2 ** (group - 1) * len(machines))
        )
        for machine in sorted(machines[job % len(machines)] for job in range(count)):
            jobs.append((Fraction(1, size), _filled([*range(group - 1), machine], m)))
    return Instance(
        Scheduling(m, 1, [time for time, _ in jobs]), tuple(ranking for _, ranking in jobs)
    )


def deterministic_lower_bound(n: int) -> Instance:
    """Theorem 6.1: n voters with different tops, who all put outcome n second."""
    number_within(n, "n", 1, 1000)
    return Instance(Voting(n, n + 1), tuple(_filled([j, n], n + 1) for j in range(n)))


def randomized_lower_bound(k: int) -> Instance:
    """Theorem 6.3: group g has 2^g voters, whose top k agree only in position g."""
    n = 2 ** (number_within(k, "k", 1, 7) + 1) - 2
    m = (k - 1) * n + k
    private = iter(range(k, m))
    lists = (
        [group if position == group else next(private) for position in range(k)]
        for group in range(k)
        for _ in range(2 ** (group + 1))
    )
    return Instance(Voting(n, m), tuple(_filled(start, m) for start in lists))


def square_root_instance(k: int) -> Instance:
    """Appendix B: n = k² agents, where a crowd's second choices are the tops of k others."""
    n = number_within(k, "k", 2, 32) ** 2
    lists = [[j] for j in range(k)] + [[n - 1, group] for group in range(k) for _ in range(k - 1)]
    return Instance(Matching(n, n), tuple(_filled(start, n) for start in lists))


INSTANCES: dict[str, Callable[..., Instance]] = {
    "4.2": matching_lower_bound,
    "4.3": non_bossy_lower_bound,
    "4.4": truthful_lower_bound,
    "5.3": parallel_lower_bound,
    "6.1": deterministic_lower_bound,
    "6.3": randomized_lower_bound,
    "B": square_root_instance,
}


def instance(name: str, **parameters: object) -> Instance:
    """The instance of a theorem ("4.2", "4.3", "4.4", "5.3", "6.1", "6.3") or of Appendix "B".

    >>> instance("6.1", n=2).profile
    ((0, 2, 1), (1, 2, 0))
    """
    if name not in INSTANCES:
        raise unknown_name("instance", str(name), INSTANCES)
    signature = inspect.signature(INSTANCES[name])
    try:
        signature.bind(**parameters)
    except TypeError:
        raise InputError(f"instance {name} takes {', '.join(signature.parameters)}") from None
    return INSTANCES[name](**parameters)
