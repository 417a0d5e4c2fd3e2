"""A voting rule that reads only the tally, or only the tops, is evaluated once for each."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from small_cases.domains import ExplicitDomain, ProfileSpace
from verifier.exhaustive.batches import Batch, RowIndex
from verifier.exhaustive.classes import sorted_tuples
from verifier.exhaustive.evaluation.base import LOTTERY_BLOCK, SURE_BLOCK, Evaluator
from verifier.exhaustive.filling import Filling, filled_table
from verifier.exhaustive.kernels import kernel
from verifier.exhaustive.layout import Array, Fibres, Layout
from verifier.exhaustive.plans import Plan
from verifier.questions import Question, Search
from verifier.sharding.runner import Runner
from verifier.watch import Watch


def memo_for(
    plan: Plan, question: Question, search: Search, runner: Runner, watch: Watch
) -> Evaluator | None:
    if plan.memo is None:
        return None
    return (_by_tally if plan.memo == "tally" else _by_tops)(question, search, runner, watch)


class _Tallies(Filling):
    """Shards of sorted profiles. Those that share their first ranking form one block of fibres."""

    name = "tallies"

    @property
    def shard_size(self) -> int:
        return self.evaluator.block

    @property
    def inputs(self) -> int:
        return math.comb(self.question.space.shape[0] + self.layout.n - 1, self.layout.n)

    def fibres(self, shard: int) -> list[Fibres]:
        tuples = sorted_tuples(self.question.space.shape[0], self.layout.n, self.numbers(shard))
        cuts = [0, *(np.flatnonzero(np.diff(tuples[0])) + 1), tuples.shape[1]]
        return [
            Fibres(self.layout, 0, tuples[:, a:b].copy(), only=tuples[:1, a].copy())
            for a, b in pairwise(cuts)
        ]


def _by_tally(question: Question, search: Search, runner: Runner, watch: Watch) -> Evaluator:
    """Its fibres must be agent 0's, with sorted stems."""
    job, n, rankings = _Tallies(question), question.setting.n, question.space.shape[0]
    ids, index = np.zeros(job.inputs, np.uint8), RowIndex(question.setting.m)
    for numbers, batch in job.batches(search, runner, watch):
        ids, renumbered = index.absorb(batch, ids)
        ids[numbers.start : numbers.stop] = renumbered[0, 0]
    rows = index.rows()
    # How many sorted tuples come after those that agree up to this position and value.
    later = np.array(
        [[math.comb(rankings - a + n - k - 2, n - k) for a in range(rankings)] for k in range(n)],
        np.int64,
    )

    def evaluate(fibres: Fibres) -> Batch:
        return Batch.of(_look_up(fibres.stems, later, ids)[None], rows)

    return Evaluator(evaluate, SURE_BLOCK if rows.are_sure else LOTTERY_BLOCK)


@kernel
def _look_up(stems: Array, later: Array, ids: Array) -> Array:
    """Slides agent 0's report through each sorted stem, keeping the sorted profile's number."""
    n, rankings = later.shape
    found = np.empty((rankings, stems.shape[1]), ids.dtype)
    for f in range(stems.shape[1]):
        after, place = 0, 0
        for k in range(1, n):
            after += later[k, stems[k, f]]
        for r in range(rankings):
            while place + 1 < n and stems[place + 1, f] < r:
                passed = stems[place + 1, f]
                after += later[place, passed] - later[place + 1, passed]
                place += 1
            found[r, f] = ids[len(ids) - 1 - after - later[place, r]]
    return found


class _Tops(Filling):
    name = "tops"


def _by_tops(question: Question, search: Search, runner: Runner, watch: Watch) -> Evaluator:
    first_with = [{each[0]: each for each in reversed(own)} for own in question.space.reports]
    domain = ExplicitDomain(tuple(tuple(sorted(own.values())) for own in first_with), shared=False)
    job = _Tops(replace(question, space=ProfileSpace(question.setting, domain)))
    table = filled_table(job, search, runner, watch)
    rankings, small = Layout(question.space).rankings, job.layout
    terms = [
        small.place_values[
            agent, [small.number.get(own.get(each[0], ()), -1) for each in rankings]
        ][None]
        for agent, own in enumerate(first_with)
    ]

    def evaluate(fibres: Fibres) -> Batch:
        return Batch.of(table.ids[:, fibres.total(terms)[0]], table.rows)

    return Evaluator(evaluate, SURE_BLOCK if table.rows.are_sure else LOTTERY_BLOCK)
