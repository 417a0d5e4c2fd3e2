"""One tuple of rankings for each class under renaming: the first in lexicographic order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from verifier.exhaustive.kernels import kernel
from verifier.exhaustive.layout import Array, Layout
from verifier.exhaustive.plans import ANONYMOUS, NEUTRAL, candidate_count


@dataclass(frozen=True)
class Representatives:
    """`tuples` is [agent, class] → ranking. `images` counts each one's images under neutrality."""

    tuples: Array
    images: Array
    is_anonymous: bool
    weight_type: Any

    def total(self, times: Array) -> int:
        """How many tuples they stand for, if each counts `times`."""
        chosen = np.flatnonzero(times)
        weights = self.images[chosen].astype(self.weight_type) * times[chosen].astype(
            self.weight_type
        )
        if self.is_anonymous:
            tuples, run = self.tuples[:, chosen], np.ones(len(chosen), np.int64)
            for k in range(1, len(tuples)):
                run = np.where(tuples[k] == tuples[k - 1], run + 1, 1)
                weights = weights * (k + 1) // run
        return int(weights.sum())


class Classes:
    """The classes of the reports of some agents. Candidates are numbered, so work can be cut."""

    def __init__(self, layout: Layout, agents: Sequence[int], group: frozenset[str]) -> None:
        self.layout, self.agents, self.group = layout, agents, group
        self.rankings = len(layout.reports[0])
        if group:
            self.candidates = candidate_count(self.rankings, len(agents), group)
        else:
            self.candidates = math.prod(layout.space.shape[agent] for agent in agents)

    def among(self, numbers: range) -> Representatives:
        """Ranking 0 is the identity. So the candidates that start with it come first."""
        if ANONYMOUS in self.group:
            tuples = sorted_tuples(self.rankings, len(self.agents), numbers)
        else:
            tuples = self.layout.tuples(self.agents, numbers)
        images = np.full(len(numbers), self.rankings if NEUTRAL in self.group else 1, np.int64)
        if len(self.group) == 2:
            fixing = _renamings_that_fix(tuples, self._seen_from)
            kept = np.flatnonzero(fixing)
            tuples, images = np.ascontiguousarray(tuples[:, kept]), images[kept] // fixing[kept]
        fits = self.layout.space.size * self.layout.n < 1 << 62
        return Representatives(
            tuples, images, ANONYMOUS in self.group, np.int64 if fits else object
        )

    @cached_property
    def _seen_from(self) -> Array:
        """[u, v] → what ranking v becomes under the renaming that turns u into the identity."""
        orders, m = self.layout.orders, self.layout.m
        digits = m ** np.arange(m - 1, -1, -1)
        codes = orders @ digits
        return np.array(
            [np.searchsorted(codes, places[orders] @ digits) for places in self.layout.positions],
            np.int16,
        )


def sorted_tuples(values: int, length: int, numbers: range) -> Array:
    """[position, tuple] → value, for these non-decreasing tuples in lexicographic order."""
    first, value, skipped = [], 0, numbers.start
    for left in reversed(range(length)):
        while skipped >= (block := math.comb(values - value + left - 1, left)):
            skipped, value = skipped - block, value + 1
        first.append(value)
    return _successors(np.array(first, np.int32), values, len(numbers))


@kernel
def _successors(current: Array, values: int, count: int) -> Array:
    tuples = np.empty((len(current), count), np.int32)
    for t in range(count):
        last_below = 0
        for k in range(len(current)):
            tuples[k, t] = current[k]
            if current[k] < values - 1:
                last_below = k
        value = current[last_below] + 1
        for k in range(last_below, len(current)):
            current[k] = value
    return tuples


@kernel
def _renamings_that_fix(tuples: Array, seen_from: Array) -> Array:
    """0 for a tuple that some renaming makes smaller. Only one that yields the identity can."""
    length = len(tuples)
    fixing = np.zeros(tuples.shape[1], np.int64)
    image = np.empty(length, np.int64)
    for t in range(tuples.shape[1]):
        for pivot in range(length):
            if pivot and tuples[pivot, t] == tuples[pivot - 1, t]:
                continue
            for k in range(length):
                value, place = seen_from[tuples[pivot, t], tuples[k, t]], k
                while place and image[place - 1] > value:
                    image[place] = image[place - 1]
                    place -= 1
                image[place] = value
            k = 0
            while k < length and image[k] == tuples[k, t]:
                k += 1
            if k < length and image[k] < tuples[k, t]:
                fixing[t] = 0
                break
            fixing[t] += k == length
    return fixing
