"""The search that holds one block at a time. Each shard evaluates its own fibres and scans them.

Under a symmetry, the fibre of the first stem of each class stands for the rest. The first
violation overall lies in such a fibre, so the counterexample is the same as without symmetry.
"""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import islice
from typing import Any

import numpy as np

from properties.base import LocalAxiom
from small_cases.rankings import Profile
from small_cases.rationals import extended
from verifier.exhaustive.classes import Classes
from verifier.exhaustive.crashes import explaining_crashes
from verifier.exhaustive.evaluation.base import Evaluator
from verifier.exhaustive.filling import Job
from verifier.exhaustive.layout import Fibres, slices
from verifier.exhaustive.plans import ANONYMOUS, Plan
from verifier.exhaustive.scans.base import Block, Scan
from verifier.exhaustive.scans.catalogue import SCANS
from verifier.exhaustive.scans.incentives import BITS, FibreJudge
from verifier.pools import for_python_code, in_threads
from verifier.questions import Finding, Question, Search
from verifier.sharding.runner import Phase, Runner
from verifier.watch import Watch

_BLOCKS_PER_SHARD = 16
# In place of an agent: the pass over whole profiles that counts the violating ones.
_COUNTING = -1


class _Stream(Job):
    def __init__(self, question: Question, evaluator: Evaluator | None, plan: Plan) -> None:
        super().__init__(question, evaluator)
        self.plan = plan

    @cached_property
    def bits(self) -> dict[str, int]:
        return {
            each.name: BITS[each.name] for each in self.question.properties if each.name in BITS
        }

    @cached_property
    def scans(self) -> dict[str, Scan]:
        others = (each.name for each in self.question.properties if each.name not in BITS)
        return {name: SCANS[name](self.question, self.layout) for name in others}

    @cached_property
    def judge(self) -> Any:
        return cache(partial(FibreJudge, self.layout))

    @cached_property
    def classes(self) -> Any:
        everyone = range(self.layout.n)
        return cache(
            lambda agent: Classes(self.layout, [j for j in everyone if j != agent], self.plan.group)
        )

    @property
    def block_size(self) -> int:
        return max(1, self.evaluator.block // max(self.question.space.shape))

    @property
    def shard_size(self) -> int:
        return self.block_size * (2 if self.evaluator.in_python else _BLOCKS_PER_SHARD)

    def _blocks(self, agent: int, shard: int) -> Iterator[Any]:
        classes, start = self.classes(agent), shard * self.shard_size
        for piece in slices(min(self.shard_size, classes.candidates - start), self.block_size):
            found = classes.among(range(start + piece.start, start + piece.stop))
            if found.images.size:
                yield found

    def _fibres(self, agent: int, stems: Any) -> Fibres:
        return Fibres(self.layout, agent, np.insert(stems, agent, 0, axis=0))

    def profiles(self, agent: int, shard: int) -> Iterable[Profile]:
        blocks = self._blocks(agent, shard) if agent != _COUNTING else ()
        return (
            profile for each in blocks for profile in self._fibres(agent, each.tuples).profiles()
        )

    def _evaluate(self, fibres: Fibres, part: Search) -> Block:
        block = Block(fibres, self.evaluator.evaluate(fibres))
        part.evaluated += block.batch.ids[0].size * self.can_travel
        part.saw_marginals |= block.batch.saw_marginals
        if not block.batch.rows.are_sure and not part.saw_lottery:
            self.question.for_lotteries(block.first_lottery())
            part.saw_lottery = True
        return block

    def scan(self, agent: int, shard: int) -> Search:
        """The agent's misreports; and with agent 0, whose fibres hold every profile, all else."""
        part = Search("")
        for stems in self._blocks(agent, shard):
            block = self._evaluate(self._fibres(agent, stems.tuples), part)
            if sought := {
                name: bit for name, bit in self.bits.items() if name not in part.findings
            }:
                flags = self.judge(agent).flags(block.batch, sum(sought.values()))
                present = int(np.bitwise_or.reduce(flags, axis=None))
                part.add(
                    {
                        name: replace(block.finding(flags & bit), violating=0)
                        for name, bit in sought.items()
                        if present & bit
                    }
                )
            if agent == 0:
                weighted = replace(block, weigh=stems.total if self.question.count else None)
                part.add({name: scan(weighted) for name, scan in self.scans.items()})
        return part

    def count(self, names: tuple[str, ...], shard: int) -> Search:
        """A profile counts once if any agent can deviate, so here all its fibres are judged."""
        part, wanted = Search(""), sum(BITS[name] for name in names)
        is_anonymous = ANONYMOUS in self.plan.group
        for found in self._blocks(_COUNTING, shard):
            tuples, marks = found.tuples, np.zeros(found.images.size, np.uint8)
            for j in range(len(tuples)):
                is_open = marks & wanted != wanted
                if is_anonymous and j:
                    is_open &= tuples[j] != tuples[j - 1]
                if (chosen := np.flatnonzero(is_open)).size:
                    agent, own = 0 if is_anonymous else j, tuples.take(chosen, axis=1)
                    fibres = self._fibres(agent, np.delete(own, j, axis=0))
                    flags = self.judge(agent).flags(self._evaluate(fibres, part).batch, wanted)
                    marks[chosen] |= flags[
                        np.searchsorted(fibres.reports, own[j]), np.arange(len(chosen))
                    ]
            part.add(
                {name: Finding(violating=found.total(marks & BITS[name] != 0)) for name in names}
            )
        return part


def search_stream(
    question: Question,
    plan: Plan,
    memo: Evaluator | None,
    search: Search,
    runner: Runner,
    watch: Watch,
) -> None:
    job = _Stream(question, memo, plan)

    def refuted() -> tuple[str, ...]:
        return tuple(name for name in job.bits if search.findings.get(name, Finding()).profile)

    def is_settled(agent: int) -> bool:
        rest = (
            [each for each in question.properties if each.name in job.scans] if agent == 0 else []
        )
        stops = not question.count and all(
            isinstance(each, LocalAxiom) and search.findings.get(each.name, Finding()).profile
            for each in rest
        )
        return len(refuted()) == len(job.bits) and (stops or not rest)

    for agent in range(1 if ANONYMOUS in plan.group else question.setting.n):
        if agent and is_settled(agent):
            break
        with closing(_parts(job, agent, partial(job.scan, agent), search, runner, watch)) as parts:
            for _ in parts:
                search.complete.update(() if question.count else refuted())
                if is_settled(agent):
                    break
        search.complete.update(job.scans)
    search.complete.update(name for name in job.bits if name not in refuted())
    if question.count and refuted():
        for _ in _parts(job, _COUNTING, partial(job.count, refuted()), search, runner, watch):
            pass
    search.complete.update(job.bits)


def _parts(
    job: _Stream, agent: int, task: Any, search: Search, runner: Runner, watch: Watch
) -> Any:
    """Runs one pass, and adds each shard's findings to the search before it yields."""
    question, what = job.question, "counting" if agent == _COUNTING else f"agent {agent}"
    count = -(-job.classes(agent).candidates // job.shard_size)
    name = f"{what} {'+'.join(sorted(job.plan.group))} by {job.shard_size}"
    phase = Phase(name, count, task, _part_to_json, _part_from_json, job.can_travel)
    pool = for_python_code(question.mechanism)
    if not job.evaluator.in_python:
        pool = partial(_after_warming, pool)
    watch.stage(f"{question.label}: {what}", count)
    with (
        explaining_crashes(question, partial(job.profiles, agent), watch),
        closing(runner.run(phase, question, pool, watch)) as parts,
    ):
        for part in parts:
            search.add(part.findings)
            search.evaluated += part.evaluated
            search.saw_lottery |= part.saw_lottery
            search.saw_marginals |= part.saw_marginals
            yield


def _after_warming(pool: Any, task: Any, numbers: Iterator[int], workers: int, watch: Watch) -> Any:
    """The first shard runs here, so that forked workers inherit the loaded kernels."""
    yield from in_threads(task, list(islice(numbers, 1)), 1, watch)
    yield from pool(task, numbers, workers, watch)


def _part_to_json(part: Search) -> dict[str, Any]:
    findings = {
        name: [
            each.profile,
            each.agent,
            None if each.value is None else str(each.value),
            each.violating,
            sorted(each.cleared),
        ]
        for name, each in part.findings.items()
    }
    return {
        "findings": findings,
        "evaluated": part.evaluated,
        "lottery": part.saw_lottery,
        "marginals": part.saw_marginals,
    }


def _part_from_json(data: Any) -> Search:
    findings = {
        name: Finding(
            profile and tuple(map(tuple, profile)),
            agent,
            None if value is None else extended(value, "a value"),
            violating,
            frozenset(cleared),
        )
        for name, (profile, agent, value, violating, cleared) in data["findings"].items()
    }
    return Search(
        "",
        findings=findings,
        evaluated=data["evaluated"],
        saw_lottery=data["lottery"],
        saw_marginals=data["marginals"],
    )
