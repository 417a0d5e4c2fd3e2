"""The built-in matching mechanisms, compiled."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from mechanisms.matching import Priority
from verifier.exhaustive.batches import Batch, integer_type, sure_rows
from verifier.exhaustive.evaluation.base import LOTTERY_BLOCK, SURE_BLOCK, Evaluator
from verifier.exhaustive.interning import batch_of
from verifier.exhaustive.kernels import inlined, kernel
from verifier.exhaustive.layout import Array, Fibres, Layout


def max_match(layout: Layout, priority: Priority = None) -> Evaluator:
    return _one_priority(layout, priority, by_stage=True)


def serial_dictatorship(layout: Layout, priority: Priority = None) -> Evaluator:
    return _one_priority(layout, priority, by_stage=False)


def random_max_match(layout: Layout) -> Evaluator | None:
    return _all_priorities(layout, by_stage=True)


def random_serial_dictatorship(layout: Layout) -> Evaluator | None:
    return _all_priorities(layout, by_stage=False)


def _one_priority(layout: Layout, priority: Priority, by_stage: bool) -> Evaluator:
    queues = np.array([priority or range(layout.n)], np.uint8)

    def evaluate(f: Fibres) -> Batch:
        items = _assign_all(f.stems, f.agent, f.reports, layout.orders, queues, by_stage)
        return Batch.of(items, sure_rows(layout.m))

    return Evaluator(evaluate, SURE_BLOCK // 4)


def _all_priorities(layout: Layout, by_stage: bool) -> Evaluator | None:
    if layout.n > 9:
        return None
    queues = np.array(list(permutations(range(layout.n))), np.uint8)

    def evaluate(f: Fibres) -> Batch:
        times = _count_all(f.stems, f.agent, f.reports, layout.orders, queues, by_stage)
        return batch_of(times, len(queues))

    return Evaluator(evaluate, LOTTERY_BLOCK // max(1, len(queues) // 200 * 2) + 1)


@inlined
def _assign(lists: Array, queues: Array, q: int, by_stage: bool, items: Array) -> None:
    n, m = lists.shape
    taken = 0
    if by_stage:
        for j in range(n):
            items[j] = m
        for stage in range(m):
            for k in range(n):
                j = queues[q, k]
                item = lists[j, stage]
                # No branch: whether an agent is served is too irregular to predict.
                serve = (items[j] == m) & (taken >> item & 1 == 0)
                items[j] = item if serve else items[j]
                taken |= serve << item
    else:
        for k in range(n):
            j = queues[q, k]
            best = m
            for position in range(m - 1, -1, -1):
                item = lists[j, position]
                best = best if taken >> item & 1 else item
            items[j] = best
            taken |= 1 << best


@inlined
def _load(lists: Array, agent: int, orders: Array, ranking: int) -> None:
    for position in range(orders.shape[1]):
        lists[agent, position] = orders[ranking, position]


@kernel
def _assign_all(
    stems: Array, agent: int, reports: Array, orders: Array, queues: Array, by_stage: bool
) -> Array:
    n, m = len(stems), orders.shape[1]
    result = np.empty((n, len(reports), stems.shape[1]), np.uint8)
    lists, items = np.empty((n, m), np.uint8), np.empty(n, np.int64)
    for f in range(stems.shape[1]):
        for j in range(n):
            _load(lists, j, orders, stems[j, f])
        for r in range(len(reports)):
            _load(lists, agent, orders, reports[r])
            _assign(lists, queues, 0, by_stage, items)
            for j in range(n):
                result[j, r, f] = items[j]
    return result


@kernel
def _count_all(
    stems: Array, agent: int, reports: Array, orders: Array, queues: Array, by_stage: bool
) -> Array:
    n, m = len(stems), orders.shape[1]
    times = np.zeros((n, len(reports), stems.shape[1], m), np.int64)
    lists, items = np.empty((n, m), np.uint8), np.empty(n, np.int64)
    for f in range(stems.shape[1]):
        for j in range(n):
            _load(lists, j, orders, stems[j, f])
        for r in range(len(reports)):
            _load(lists, agent, orders, reports[r])
            for q in range(len(queues)):
                _assign(lists, queues, q, by_stage, items)
                for j in range(n):
                    if items[j] < m:
                        times[j, r, f, items[j]] += 1
    return times


def top_trading_cycles(layout: Layout, owners: Sequence[int] | None = None) -> Evaluator:
    owner = np.array(owners or range(layout.n), np.int64)

    def evaluate(f: Fibres) -> Batch:
        return Batch.of(
            _trade(f.stems, f.agent, f.reports, layout.orders, owner), sure_rows(layout.m)
        )

    return Evaluator(evaluate, SURE_BLOCK // 4)


@kernel
def _trade(stems: Array, agent: int, reports: Array, orders: Array, owner: Array) -> Array:
    n = len(stems)
    result = np.empty((n, len(reports), stems.shape[1]), np.uint8)
    lists, wish = np.empty((n, n), np.uint8), np.empty(n, np.int64)
    for f in range(stems.shape[1]):
        for j in range(n):
            _load(lists, j, orders, stems[j, f])
        for r in range(len(reports)):
            _load(lists, agent, orders, reports[r])
            gone = 0
            for start in range(n):
                while not gone >> start & 1:
                    j, visited = owner[start], 0
                    while not visited >> j & 1:
                        visited |= 1 << j
                        position = 0
                        while gone >> lists[j, position] & 1:
                            position += 1
                        wish[j] = lists[j, position]
                        j = owner[wish[j]]
                    while not gone >> wish[j] & 1:
                        gone |= 1 << wish[j]
                        result[j, r, f] = wish[j]
                        j = owner[wish[j]]
    return result


def probabilistic_serial(layout: Layout) -> Evaluator | None:
    # At most m rounds end with an item eaten up, and each divides by a number of eaters.
    unit = math.lcm(*range(1, layout.n + 1)) ** layout.m
    if integer_type(unit) is object:
        return None

    def evaluate(f: Fibres) -> Batch:
        return batch_of(_eat(f.stems, f.agent, f.reports, layout.orders, unit), unit)

    return Evaluator(evaluate, LOTTERY_BLOCK)


@kernel
def _eat(stems: Array, agent: int, reports: Array, orders: Array, unit: int) -> Array:
    n, m = len(stems), orders.shape[1]
    eaten = np.zeros((n, len(reports), stems.shape[1], m), np.int64)
    lists, plate = np.empty((n, m), np.uint8), np.empty(n, np.int64)
    left, eaters = np.empty(m, np.int64), np.empty(m, np.int64)
    for f in range(stems.shape[1]):
        for j in range(n):
            _load(lists, j, orders, stems[j, f])
        for r in range(len(reports)):
            _load(lists, agent, orders, reports[r])
            for item in range(m):
                left[item] = unit
            time_left, items_left = unit, m
            while time_left > 0 and items_left > 0:
                for item in range(m):
                    eaters[item] = 0
                for j in range(n):
                    position = 0
                    while left[lists[j, position]] == 0:
                        position += 1
                    plate[j] = lists[j, position]
                    eaters[plate[j]] += 1
                step = time_left
                for item in range(m):
                    if left[item] < step * eaters[item]:
                        step = left[item] // eaters[item]
                for j in range(n):
                    eaten[j, r, f, plate[j]] += step
                    left[plate[j]] -= step
                    items_left -= left[plate[j]] == 0
                time_left -= step
    return eaten
