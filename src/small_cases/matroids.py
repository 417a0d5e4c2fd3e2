"""Matroids on the agents."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from small_cases.markets import Limit

# For an outsider: None if it can join, and else the members whose place it could take.
Exchanges: TypeAlias = Callable[[int], frozenset[int] | None]


class Matroid(ABC):
    @abstractmethod
    def independent(self, agents: Collection[int]) -> bool: ...

    @abstractmethod
    def description(self) -> dict[str, Any]:
        """The matroid as an entry of `items` in a market file."""

    def limits(self, n: int) -> list[Limit] | None:
        """Linear limits that say all there is to say, if a few do."""
        return None

    def exchanges(self, members: frozenset[int]) -> Exchanges:
        def for_outsider(agent: int) -> frozenset[int] | None:
            joined = members | {agent}
            if self.independent(joined):
                return None
            return frozenset(each for each in members if self.independent(joined - {each}))

        return for_outsider

    def rank(self, agents: Sequence[int]) -> int:
        chosen: frozenset[int] = frozenset()
        exchanges = self.exchanges(chosen)
        for agent in agents:
            if exchanges(agent) is None:
                chosen |= {agent}
                exchanges = self.exchanges(chosen)
        return len(chosen)


@dataclass(frozen=True)
class Uniform(Matroid):
    capacity: int

    def independent(self, agents: Collection[int]) -> bool:
        return len(agents) <= self.capacity

    def description(self) -> dict[str, Any]:
        return {"type": "uniform", "capacity": self.capacity}

    def limits(self, n: int) -> list[Limit]:
        return [(dict.fromkeys(range(n), 1), self.capacity)]

    def exchanges(self, members: frozenset[int]) -> Exchanges:
        return lambda agent: None if len(members) < self.capacity else members


@dataclass(frozen=True)
class Partition(Matroid):
    blocks: tuple[tuple[int, ...], ...]
    capacities: tuple[int, ...]

    @cached_property
    def _block_of(self) -> dict[int, int]:
        return {agent: number for number, block in enumerate(self.blocks) for agent in block}

    def independent(self, agents: Collection[int]) -> bool:
        used = Counter(map(self._block_of.__getitem__, agents))
        return all(count <= self.capacities[block] for block, count in used.items())

    def description(self) -> dict[str, Any]:
        blocks = [list(block) for block in self.blocks]
        return {"type": "partition", "blocks": blocks, "capacities": list(self.capacities)}

    def limits(self, n: int) -> list[Limit]:
        pairs = zip(self.blocks, self.capacities, strict=True)
        return [(dict.fromkeys(block, 1), capacity) for block, capacity in pairs]

    def exchanges(self, members: frozenset[int]) -> Exchanges:
        inside = [members.intersection(block) for block in self.blocks]

        def for_outsider(agent: int) -> frozenset[int] | None:
            block = self._block_of[agent]
            return None if len(inside[block]) < self.capacities[block] else inside[block]

        return for_outsider


@dataclass(frozen=True)
class Graphic(Matroid):
    """Agent j is the edge edges[j]. A set is independent if it has no cycle."""

    edges: tuple[tuple[Hashable, Hashable], ...]

    def independent(self, agents: Collection[int]) -> bool:
        parent: dict[Hashable, Hashable] = {}

        def root(vertex: Hashable) -> Hashable:
            while vertex in parent:
                parent[vertex] = parent.get(parent[vertex], parent[vertex])
                vertex = parent[vertex]
            return vertex

        for agent in agents:
            first, second = map(root, self.edges[agent])
            if first == second:
                return False
            parent[first] = second
        return True

    def description(self) -> dict[str, Any]:
        return {"type": "graphic", "edges": [list(edge) for edge in self.edges]}

    def exchanges(self, members: frozenset[int]) -> Exchanges:
        neighbours = defaultdict(list)
        for member in members:
            first, second = self.edges[member]
            neighbours[first].append((second, member))
            neighbours[second].append((first, member))
        # For each vertex: its tree, and the edges on the way to that tree's root.
        rooted: dict[Hashable, tuple[Hashable, frozenset[int]]] = {}
        for root in neighbours:
            queue = [] if root in rooted else [root]
            rooted.setdefault(root, (root, frozenset()))
            for vertex in queue:
                for neighbour, member in neighbours[vertex]:
                    if neighbour not in rooted:
                        rooted[neighbour] = (root, rooted[vertex][1] | {member})
                        queue.append(neighbour)

        def for_outsider(agent: int) -> frozenset[int] | None:
            first, second = (rooted.get(end, (end, frozenset())) for end in self.edges[agent])
            return first[1] ^ second[1] if first[0] == second[0] else None

        return for_outsider


@dataclass(frozen=True)
class Explicit(Matroid):
    bases: frozenset[frozenset[int]]

    def independent(self, agents: Collection[int]) -> bool:
        return any(base.issuperset(agents) for base in self.bases)

    def description(self) -> dict[str, Any]:
        return {"type": "explicit", "bases": sorted(map(sorted, self.bases))}


@dataclass(frozen=True)
class Oracle(Matroid):
    """A user's independence function on too many agents to verify in full."""

    function: Callable[[frozenset[int]], bool]

    def independent(self, agents: Collection[int]) -> bool:
        return self.function(frozenset(agents))

    def description(self) -> dict[str, Any]:
        return {"type": "function"}
