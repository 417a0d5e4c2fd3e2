"""Builds a matroid from a description or a function, and verifies that it is one."""

import random
from collections.abc import Callable, Hashable, Mapping
from itertools import combinations
from typing import Any

from more_itertools import duplicates_everseen, powerset

from small_cases.errors import InputError, brief, unknown_name
from small_cases.matroids import Explicit, Graphic, Matroid, Oracle, Partition, Uniform
from small_cases.rationals import whole_number
from small_cases.validation import list_of, number_within, table_with

MOST_VERIFIED_AGENTS = 12
_SPOT_CHECKS = 20


def matroid_of(item: object, n: int) -> Matroid:
    """The matroid for an entry of `items`: a table as in a market file, or a function."""
    if callable(item):
        return _from_function(item, n)
    if isinstance(item, Mapping) and "type" not in item:
        table_with(item, "the item", ["type"], [key for keys, _ in _TYPES.values() for key in keys])
    kind = str(table_with(item, "the item", ["type"])["type"]).strip().lower()
    if kind == "function":
        raise InputError("this matroid was a Python function: pass the market itself")
    if kind not in _TYPES:
        raise unknown_name("type", kind, _TYPES)
    keys, build = _TYPES[kind]
    return build(table_with(item, f"the {kind} matroid", ["type", *keys], []), n)


def _agent_sets(value: object, key: str, n: int) -> list[tuple[int, ...]]:
    sets = []
    for k, entry in enumerate(list_of(value, key)):
        members = list_of(entry, f"{key}[{k}]", may_be_empty=True)
        agents = [number_within(each, f"an agent in {key}[{k}]", 0, n - 1) for each in members]
        for agent in duplicates_everseen(agents):
            raise InputError(f"{key}[{k}] has agent {agent} twice")
        sets.append(tuple(sorted(agents)))
    return sets


def _uniform(item: Mapping[str, Any], n: int) -> Uniform:
    return Uniform(whole_number(item["capacity"], "capacity"))


def _partition(item: Mapping[str, Any], n: int) -> Partition:
    blocks = _agent_sets(item["blocks"], "blocks", n)
    capacities = [
        whole_number(c, "each of capacities") for c in list_of(item["capacities"], "capacities")
    ]
    if len(capacities) != len(blocks):
        raise InputError(f"capacities has {len(capacities)} entries, but blocks has {len(blocks)}")
    placed = [agent for block in blocks for agent in block]
    for agent in duplicates_everseen(placed):
        raise InputError(f"blocks overlap in agent {agent}")
    if len(placed) < n:
        missing = min(set(range(len(placed) + 1)) - set(placed))
        raise InputError(f"blocks leave out agent {missing}. To bar it, use a block of capacity 0")
    return Partition(tuple(blocks), tuple(capacities))


def _graphic(item: Mapping[str, Any], n: int) -> Graphic:
    edges = list_of(item["edges"], "edges")
    if len(edges) != n:
        raise InputError(f"edges has {len(edges)} entries, but each of the {n} agents needs one")

    def ends(k: int) -> tuple[Hashable, Hashable]:
        pair = list_of(edges[k], f"edges[{k}]")
        if len(pair) != 2 or not all(type(end) in (int, str) for end in pair):
            raise InputError(f"edges[{k}] must be two vertices, not {brief(edges[k])}")
        return pair[0], pair[1]

    return Graphic(tuple(map(ends, range(n))))


def _explicit(item: Mapping[str, Any], n: int) -> Explicit:
    bases = frozenset(map(frozenset, _agent_sets(item["bases"], "bases", n)))
    if len(set(map(len, bases))) > 1:
        raise InputError("bases differ in size, so this is not a matroid")
    completions: dict[frozenset[int], set[int]] = {}
    for base in bases:
        for agent in base:
            completions.setdefault(base - {agent}, set()).add(agent)
    # The exchange axiom: every base holds some agent that completes each base less one.
    for agents, rest in {frozenset(agents): rest for rest, agents in completions.items()}.items():
        for other in bases:
            if other.isdisjoint(agents):
                raise InputError(
                    f"bases do not form a matroid: no agent of the base {sorted(other)} "
                    f"completes {sorted(rest)} to a base"
                )
    return Explicit(bases)


_TYPES: dict[str, tuple[list[str], Callable[[Mapping[str, Any], int], Matroid]]] = {
    "uniform": (["capacity"], _uniform),
    "partition": (["blocks", "capacities"], _partition),
    "graphic": (["edges"], _graphic),
    "explicit": (["bases"], _explicit),
}


def _from_function(function: Callable[..., object], n: int) -> Matroid:
    def independent(agents: frozenset[int]) -> bool:
        try:
            answer = function(agents)
        except Exception as error:
            raise InputError(f"the function raised {error!r} on {brief(sorted(agents))}") from error
        if answer not in (True, False):
            raise InputError(f"the function returned {brief(answer)}, not True or False")
        return bool(answer)

    if not independent(frozenset()):
        raise InputError("the function is not a matroid: the empty set must be independent")
    if n > MOST_VERIFIED_AGENTS:
        _spot_check(Oracle(independent), n)
        return Oracle(independent)
    family = set(filter(independent, map(frozenset, powerset(range(n)))))
    largest = max(map(len, family))
    for agents in family:
        _require_subsets(agents, family.__contains__)
        if len(agents) < largest and not any(
            agents | {j} in family for j in range(n) if j not in agents
        ):
            raise InputError(
                f"the function is not a matroid: {sorted(agents)} cannot be extended, "
                f"yet a set of {largest} is independent"
            )
    return _explicit({"bases": [agents for agents in family if len(agents) == largest]}, n)


def _require_subsets(agents: frozenset[int], independent: Callable[[frozenset[int]], bool]) -> None:
    for part in map(frozenset, combinations(agents, len(agents) - 1) if agents else []):
        if not independent(part):
            raise InputError(
                f"the function is not a matroid: {brief(sorted(agents))} is independent, "
                f"but its subset {brief(sorted(part))} is not"
            )


def _spot_check(matroid: Oracle, n: int) -> None:
    """In a matroid, the greedy method finds equally many of a set in every order."""

    def greedy(agents: list[int]) -> int:
        chosen: list[int] = []
        for agent in agents:
            chosen += [agent] * matroid.independent([*chosen, agent])
        return len(chosen)

    generator = random.Random(0)
    for _ in range(_SPOT_CHECKS):
        agents = generator.sample(range(n), generator.randint(1, min(n, 200)))
        if greedy(agents) != greedy(agents[::-1]):
            raise InputError(
                f"the function is not a matroid: {brief(sorted(agents))} has maximal "
                "independent subsets of different sizes"
            )
        if matroid.independent(agents):
            _require_subsets(frozenset(agents), matroid.independent)
