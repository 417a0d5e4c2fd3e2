"""Finds, in each fibre, the reports from which the agent has a violating misreport."""

from functools import cached_property

import numpy as np

from properties import incentives
from verifier.exhaustive.batches import Batch, Rows
from verifier.exhaustive.kernels import kernel
from verifier.exhaustive.layout import Array, Layout

PSEUDO, LEX, WEAK, STRONG, TOP_CHOICE, BOSSY = 1, 2, 4, 8, 16, 32
BITS = {
    incentives.PSEUDOMONOTONE.name: PSEUDO,
    incentives.LEX_TRUTHFUL.name: LEX,
    incentives.WEAKLY_TRUTHFUL.name: WEAK,
    incentives.STRONGLY_TRUTHFUL.name: STRONG,
    incentives.TOP_CHOICE.name: TOP_CHOICE,
    incentives.NON_BOSSY.name: BOSSY,
}
# The properties that look at what the other agents receive.
NEED_ALL_VIEWS = TOP_CHOICE | BOSSY


class FibreJudge:
    """Judges the fibres of one agent."""

    def __init__(self, layout: Layout, agent: int) -> None:
        self.layout = layout
        self.agent = agent
        self.lists = layout.preferences(agent)
        self._levels: tuple[Rows, Array] | None = None

    def flags(self, batch: Batch, wanted: int) -> Array:
        """[report, fibre] → the violated properties' bits. Those not `wanted` may be left out."""
        view = self.agent if len(batch.ids) > 1 else 0
        own = batch.ids[view]
        if not wanted & ~NEED_ALL_VIEWS:
            flags = np.zeros(own.shape, np.uint8)
        elif batch.rows.are_sure:
            flags = _judge_sure(own, self._class_bits, self.lists, self._prefixes)
        else:
            flags = _judge_lotteries(own, self._levels_of(batch.rows), self._top_sets[1])
        if wanted & BOSSY:
            _mark_split_groups(batch.ids, own, len(batch.rows.numerators), flags, BOSSY)
        if wanted & TOP_CHOICE:
            tops = self.layout.tops(self.agent)[:, None]
            groups = np.ascontiguousarray(np.broadcast_to(tops, own.shape))
            _mark_split_groups(batch.ids, groups, self.layout.m + 2, flags, TOP_CHOICE)
            lost = np.bitwise_or.reduce(np.where(own != tops, np.int64(1) << tops, 0), axis=0)
            flags |= (lost >> own & (own < self.layout.m)).astype(np.uint8) * np.uint8(TOP_CHOICE)
        return flags

    @cached_property
    def _class_bits(self) -> Array:
        m = self.layout.m
        return np.array([1 << c for c in range(m)] + [0], np.uint8 if m <= 8 else np.int64)

    @cached_property
    def _prefixes(self) -> Array:
        """[report, k] → a number for the report's first k classes. The empty prefix is 0."""
        numbers: dict[tuple[int, ...], int] = {(): 0}
        table = [
            [numbers.setdefault(tuple(row[:k]), len(numbers)) for k in range(len(row))]
            for row in self.lists.tolist()
        ]
        return np.array(table, np.int64)

    @cached_property
    def _top_sets(self) -> tuple[Array, Array]:
        """[class, set] → membership, and [report, k] → the set of its first k + 1 classes."""
        masks = np.cumsum(np.int64(1) << self.lists.astype(np.int64), axis=1)
        distinct, numbers = np.unique(masks, return_inverse=True)
        return distinct >> np.arange(self.layout.m)[:, None] & 1, numbers.reshape(masks.shape)

    def _levels_of(self, rows: Rows) -> Array:
        """[row, set] → a machine integer, ordered as the row's probability of the set is."""
        cached = self._levels
        if cached is None or cached[0] is not rows:
            levels = rows.numerators @ self._top_sets[0].astype(rows.numerators.dtype)
            if levels.dtype == object:
                levels = np.unique(levels, return_inverse=True)[1].reshape(levels.shape)
            cached = self._levels = rows, np.ascontiguousarray(levels, np.int64)
        return cached[1]


@kernel
def _judge_sure(classes: Array, class_bits: Array, lists: Array, prefixes: Array) -> Array:
    """Compares no pairs. `reach` holds, for each prefix, the classes that its reports receive.

    A report that receives less than its k-th class violates pseudomonotonicity if that class is
    in the reach of the k - 1 before it, and truthfulness if it is in the reach of the root.
    """
    reports, fibres = classes.shape
    flags = np.zeros((reports, fibres), np.uint8)
    if lists.shape[1] == 0:
        return flags
    width = min(fibres, 1024)
    received = np.empty((reports, width), class_bits.dtype)
    reach = np.empty((prefixes.max() + 1, width), class_bits.dtype)
    masks = np.empty(2, class_bits.dtype)
    for start in range(0, fibres, width):
        size = min(width, fibres - start)
        reach[:] = 0
        for r in range(reports):
            source, got = classes[r, start : start + size], received[r]
            for f in range(size):
                got[f] = class_bits[source[f]]
            for k in range(lists.shape[1]):
                node = reach[prefixes[r, k]]
                for f in range(size):
                    node[f] |= got[f]
        root = reach[0]
        for r in range(reports):
            got, target = received[r], flags[r, start : start + size]
            masks[1] = 0
            for k in range(lists.shape[1]):
                # Going through an array keeps the masks as narrow as the data.
                masks[0] = class_bits[lists[r, k]]
                masks[1] |= masks[0]
                this, so_far, node = masks[0], masks[1], reach[prefixes[r, k]]
                for f in range(size):
                    missed = got[f] & so_far == 0
                    undemoted = missed & (node[f] & this != 0)
                    reachable = missed & (root[f] & this != 0)
                    target[f] |= undemoted * PSEUDO | reachable * (LEX | WEAK | STRONG)
    return flags


@kernel
def _judge_lotteries(ids: Array, levels: Array, top_sets: Array) -> Array:
    """Judges each report against the fibre's menu of distinct shares, by cumulative probability."""
    reports, fibres = ids.shape
    flags = np.zeros((reports, fibres), np.uint8)
    last_seen = np.full(len(levels), -1, np.int64)
    menu = np.empty(reports, np.int64)
    best = np.empty(levels.shape[1], np.int64)
    for f in range(fibres):
        size = 0
        best[:] = 0
        for r in range(reports):
            row = ids[r, f]
            if last_seen[row] != f:
                last_seen[row] = f
                menu[size] = row
                size += 1
                for s in range(len(best)):
                    best[s] = max(best[s], levels[row, s])
        for r in range(reports):
            own, found = ids[r, f], 0
            for k in range(top_sets.shape[1]):
                if levels[own, top_sets[r, k]] < best[top_sets[r, k]]:
                    found = STRONG
            # Only a report that fails to dominate can be dominated.
            for entry in range(size if found else 0):
                ahead = behind = False
                for k in range(top_sets.shape[1]):
                    lead = levels[menu[entry], top_sets[r, k]] - levels[own, top_sets[r, k]]
                    if lead < 0:
                        behind = True
                        break
                    ahead |= lead > 0
                if ahead:
                    found |= LEX if behind else LEX | WEAK
            flags[r, f] = found
    return flags


@kernel
def _mark_split_groups(ids: Array, groups: Array, group_count: int, flags: Array, bit: int) -> None:
    """Sets `bit` for every report of a group whose members do not all have the same result."""
    last_seen = np.full(group_count, -1, np.int64)
    last_split = np.full(group_count, -1, np.int64)
    first = np.empty(group_count, np.int64)
    for f in range(ids.shape[2]):
        for r in range(ids.shape[1]):
            group = groups[r, f]
            if last_seen[group] != f:
                last_seen[group], first[group] = f, r
            for view in range(len(ids)):
                if ids[view, r, f] != ids[view, first[group], f]:
                    last_split[group] = f
        for r in range(ids.shape[1]):
            if last_split[groups[r, f]] == f:
                flags[r, f] |= bit
