"""Evaluates a mechanism once on each input, in shards, into memory."""

import base64
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import cached_property
from typing import Any

import numpy as np

from small_cases.rankings import Profile
from verifier.exhaustive.batches import Batch, Rows, Supports, integer_type
from verifier.exhaustive.crashes import explaining_crashes
from verifier.exhaustive.evaluation.base import Evaluator
from verifier.exhaustive.evaluation.choice import evaluator_for
from verifier.exhaustive.layout import Array, Fibres, Layout
from verifier.exhaustive.scans.base import Block
from verifier.exhaustive.table import Table
from verifier.files.results import plain
from verifier.pools import for_python_code, in_threads
from verifier.questions import Question, Search
from verifier.sharding.runner import Phase, Runner
from verifier.watch import Watch


class Job:
    """What a worker needs for a question. Only the question travels; the rest is built anew."""

    def __init__(self, question: Question, evaluator: Evaluator | None = None) -> None:
        self.question = question
        self.can_travel = evaluator is None
        if evaluator is not None:
            self.evaluator = evaluator

    def __getstate__(self) -> dict[str, Any]:
        return {
            key: vars(self)[key] for key in ("question", "plan", "can_travel") if key in vars(self)
        }

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.question.space)

    @cached_property
    def evaluator(self) -> Evaluator:
        return evaluator_for(self.question, self.layout)


class Filling(Job):
    """Shards of agent 0's fibres."""

    name = "table"

    @property
    def shard_size(self) -> int:
        return max(1, self.evaluator.block // self.question.space.shape[0])

    @property
    def inputs(self) -> int:
        return self.layout.fibre_count(0)

    def numbers(self, shard: int) -> range:
        return range(shard * self.shard_size, min((shard + 1) * self.shard_size, self.inputs))

    def fibres(self, shard: int) -> list[Fibres]:
        return [self.layout.fibres(0, self.numbers(shard))]

    def evaluate(self, shard: int) -> list[Batch]:
        return list(map(self.evaluator.evaluate, self.fibres(shard)))

    def profiles(self, shard: int) -> Iterable[Profile]:
        return (profile for each in self.fibres(shard) for profile in each.profiles())

    def batches(
        self, search: Search, runner: Runner, watch: Watch
    ) -> Iterator[tuple[range, Batch]]:
        """Every batch in order, with the numbers of its inputs."""
        question, count = self.question, -(-self.inputs // self.shard_size)
        phase: Phase[list[Batch]] = Phase(
            f"{self.name} by {self.shard_size}",
            count,
            self.evaluate,
            _each(_batch_to_json),
            _each(_batch_from_json),
            self.can_travel,
        )
        pool = for_python_code(question.mechanism) if self.evaluator.in_python else in_threads
        watch.stage(f"{question.label}: evaluating", count)
        done = 0
        with (
            explaining_crashes(question, self.profiles, watch),
            closing(runner.run(phase, question, pool, watch)) as shards,
        ):
            for shard, batches in enumerate(shards):
                for k, batch in enumerate(batches):
                    if not batch.rows.are_sure and not search.saw_lottery:
                        question.for_lotteries(Block(self.fibres(shard)[k], batch).first_lottery())
                        search.saw_lottery = True
                    search.saw_marginals |= batch.saw_marginals
                    search.evaluated += batch.ids[0].size * self.can_travel
                    yield range(done, done := done + batch.ids.shape[2]), batch


def filled_table(job: Filling, search: Search, runner: Runner, watch: Watch) -> Table:
    table = Table(job.layout)
    for numbers, batch in job.batches(search, runner, watch):
        table.store(numbers, batch)
    table.finish()
    return table


def _each(convert: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda values: list(map(convert, values))


def _packed(ids: Array) -> dict[str, Any]:
    width = "u1" if ids.dtype == np.uint8 else "<i4"
    data = zlib.compress(np.ascontiguousarray(ids, width).tobytes(), 1)
    return {"type": width, "shape": ids.shape, "data": base64.b64encode(data).decode()}


def _unpacked(data: Any) -> Array:
    return (
        np.frombuffer(zlib.decompress(base64.b64decode(data["data"])), data["type"])
        .reshape(data["shape"])
        .copy()
    )


def _batch_to_json(batch: Batch) -> dict[str, Any]:
    supports = batch.supports and {
        "ids": _packed(batch.supports.ids),
        "outcomes": plain(list(batch.supports.outcomes)),
    }
    # In hexadecimal, which Python converts at any length.
    rows = [
        list(map(hex, row)) for row in [[batch.rows.denominator], *batch.rows.numerators.tolist()]
    ]
    return {
        "ids": _packed(batch.ids),
        "rows": rows,
        "supports": supports,
        "marginals": batch.saw_marginals,
    }


def _batch_from_json(data: Any) -> Batch:
    (denominator,), *numerators = ([int(each, 16) for each in row] for row in data["rows"])
    supports = None
    if data["supports"] is not None:
        outcomes = [
            tuple(tuple(o) if isinstance(o, list) else o for o in each)
            for each in data["supports"]["outcomes"]
        ]
        supports = Supports(_unpacked(data["supports"]["ids"]), outcomes)
    rows = Rows(np.array(numerators, integer_type(denominator)), denominator)
    return Batch.of(
        _unpacked(data["ids"]), rows, supports=supports, saw_marginals=data["marginals"]
    )
