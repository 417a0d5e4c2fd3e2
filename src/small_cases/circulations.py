"""Exact decomposition of a fractional selection into integral ones.

This is Birkhoff–von Neumann for any two laminar families of sums. Such a selection is a
circulation, and a circulation is an average of its roundings. Flow libraries work in floats or
solve each step afresh; here one rounding is repaired from step to step, in integers.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeVar

Element = TypeVar("Element", bound=Hashable)
Arc = tuple[Hashable, Hashable]


def decompose_selection(
    chances: Mapping[Element, Fraction],
    first_groups: Callable[[Element], Sequence[Hashable]],
    second_groups: Callable[[Element], Sequence[Hashable]],
) -> Iterator[tuple[Fraction, list[Element]]]:
    """Distinct weighted sets that hold each element with its chance, which is at most 1.

    Each function names the nested groups around an element, outermost first. Every set takes
    from every group its expected number of elements, rounded up or down.
    """
    flow: dict[Arc, Fraction] = defaultdict(Fraction)
    own_arc = {}
    for element, chance in chances.items():
        inward = [("first", group) for group in first_groups(element)]
        outward = [("second", group) for group in reversed(second_groups(element))]
        for arc in pairwise(["source", *inward, ("element", element), *outward, "sink", "source"]):
            flow[arc] += chance
        own_arc[element] = (inward[-1], ("element", element))
    number = {arc: index for index, arc in enumerate(flow)}
    slots = [(element, number[arc]) for element, arc in own_arc.items()]
    for weight, rounding in _roundings(list(flow), list(flow.values())):
        yield weight, [element for element, slot in slots if rounding[slot]]


def _roundings(arcs: list[Arc], flow: list[Fraction]) -> Iterator[tuple[Fraction, list[int]]]:
    """Integral circulations, each within one unit of `flow` on every arc, that average to it."""
    scale = math.lcm(*(value.denominator for value in flow))
    floor = [math.floor(value) for value in flow]
    # Of the `mass` still to be handed out, `above[a]` must have arc a rounded up.
    mass = scale
    above = [int((value - low) * scale) for value, low in zip(flow, floor, strict=True)]
    rounding = _Rounding(arcs, floor, [a for a in range(len(arcs)) if above[a]])
    while mass:
        rounding.repair({a: above[a] > 0 for a in rounding.loose if above[a] in (0, mass)})
        up = rounding.up
        step = min((above[a] if up[a] else mass - above[a] for a in rounding.loose), default=mass)
        yield Fraction(step, scale), [low + bit for low, bit in zip(floor, up, strict=True)]
        mass -= step
        for a in rounding.loose:
            above[a] -= step * up[a]


class _Rounding:
    """A choice, for each loose arc, between its floor and its ceiling."""

    def __init__(self, arcs: list[Arc], floor: list[int], loose: list[int]) -> None:
        self.arcs = arcs
        self.loose = set(loose)
        self.up = [False] * len(arcs)
        self.surplus: dict[Hashable, int] = defaultdict(int)
        self.touching: dict[Hashable, list[int]] = defaultdict(list)
        for (tail, head), low in zip(arcs, floor, strict=True):
            self.surplus[tail] -= low
            self.surplus[head] += low
        for a in loose:
            for node in arcs[a]:
                self.touching[node].append(a)

    def repair(self, settled: Mapping[int, bool]) -> None:
        """Fix the settled arcs for good, and rebalance every node with those still loose."""
        for a, up in settled.items():
            self.loose.remove(a)
            if self.up[a] != up:
                self._flip(a)
        for node in list(self.surplus):
            while self.surplus[node] > 0:
                self._drain(node)

    def _flip(self, a: int) -> None:
        change = -1 if self.up[a] else 1
        self.up[a] = not self.up[a]
        self.surplus[self.arcs[a][0]] -= change
        self.surplus[self.arcs[a][1]] += change

    def _drain(self, start: Hashable) -> None:
        paths: dict[Hashable, tuple[int, ...]] = {start: ()}
        queue = [start]
        for node in queue:
            if self.surplus[node] < 0:
                for a in paths[node]:
                    self._flip(a)
                return
            for a in self.touching[node]:
                tail, head = self.arcs[a][::-1] if self.up[a] else self.arcs[a]
                if a in self.loose and tail == node and head not in paths:
                    paths[head] = (*paths[node], a)
                    queue.append(head)
        raise AssertionError("a fractional circulation always has an integral rounding")
