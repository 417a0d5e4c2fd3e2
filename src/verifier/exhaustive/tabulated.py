"""The search for sizes that fit in memory: fill a table with every profile, then scan it."""

from contextlib import closing
from functools import partial

import numpy as np

from properties.base import LocalAxiom
from properties.symmetry import Symmetry
from verifier.exhaustive.evaluation.base import LOTTERY_BLOCK, SURE_BLOCK, Evaluator
from verifier.exhaustive.filling import Filling, filled_table
from verifier.exhaustive.layout import Array, slices
from verifier.exhaustive.scans.base import Block
from verifier.exhaustive.scans.catalogue import SCANS
from verifier.exhaustive.scans.incentives import BITS, NEED_ALL_VIEWS, FibreJudge
from verifier.exhaustive.scans.symmetry import symmetry_scan
from verifier.exhaustive.table import Table
from verifier.pools import in_threads
from verifier.questions import Finding, Question, Search
from verifier.sharding.runner import Runner
from verifier.watch import Watch


def search_table(
    question: Question, memo: Evaluator | None, search: Search, runner: Runner, watch: Watch
) -> None:
    table = filled_table(
        Filling(question, memo), search, runner if memo is None else Runner(), watch
    )
    if search.saw_lottery:
        question = question.for_lotteries(None)
    _scan_fibres(question, table, search, watch)
    _scan_profiles(question, table, search, watch)


def _block_size(table: Table) -> int:
    return SURE_BLOCK if table.rows.are_sure else LOTTERY_BLOCK


def _scan_fibres(question: Question, table: Table, search: Search, watch: Watch) -> None:
    layout = table.layout
    asked = {each.name: BITS[each.name] for each in question.properties if each.name in BITS}
    if not asked:
        return
    unrefuted = dict(asked)
    # A profile counts once however many agents can deviate, so counting needs a mark for each.
    marks = np.zeros((1, layout.space.size), np.uint8) if question.count else None

    def scan(judge: FibreJudge, numbers: range) -> dict[str, Finding]:
        agent, sought = judge.agent, dict(unrefuted)
        wanted = sum((asked if question.count else sought).values())
        own = slice(layout.view(agent), layout.view(agent) + 1)
        batch = table.batch(agent, numbers, slice(None) if wanted & NEED_ALL_VIEWS else own)
        flags = judge.flags(batch, wanted)
        present = int(np.bitwise_or.reduce(flags, axis=None))
        if marks is not None and present:
            window = table.window(marks, agent, numbers)
            window |= flags.reshape(window.shape)
        return {
            name: Block(layout.fibres(agent, numbers), batch).finding(flags & bit)
            for name, bit in sought.items()
            if present & bit
        }

    watch.stage(f"{question.label}: trying misreports", layout.n * layout.space.size)
    for agent in range(layout.n):
        pieces = list(table.pieces(agent, _block_size(table)))
        task = partial(scan, FibreJudge(layout, agent))
        with closing(in_threads(task, pieces, question.workers, watch)) as found:
            for numbers, findings in zip(pieces, found, strict=True):
                search.add(findings)
                for name in findings:
                    unrefuted.pop(name, None)
                if marks is None:
                    search.complete.update(findings)
                    if not unrefuted:
                        return
                watch.tick(len(numbers) * layout.space.shape[agent])
    if marks is not None:
        for name, bit in asked.items():
            first = search.findings.get(name, Finding())
            search.findings[name] = Finding(
                first.profile, first.agent, violating=_count(marks, bit)
            )
    search.complete.update(asked)


def _count(marks: Array, bit: int) -> int:
    pieces = slices(marks.size, SURE_BLOCK)
    return sum(int(np.count_nonzero(marks[0, p.start : p.stop] & bit)) for p in pieces)


def _scan_profiles(question: Question, table: Table, search: Search, watch: Watch) -> None:
    layout = table.layout
    pieces = list(table.pieces(0, _block_size(table)))
    for asked in question.properties:
        if asked.name in BITS:
            continue
        if isinstance(asked, Symmetry):
            scan = symmetry_scan(asked, table, watch)
        else:
            scan = SCANS[asked.name](question, layout)
        blocks = (Block(layout.fibres(0, numbers), table.batch(0, numbers)) for numbers in pieces)
        watch.stage(f"{question.label}: {asked.name}", len(pieces))
        with closing(in_threads(scan, blocks, question.workers, watch)) as findings:
            for finding in findings:
                search.add({asked.name: finding})
                if finding.profile and isinstance(asked, LocalAxiom) and not question.count:
                    break
                watch.tick(1)
        search.complete.add(asked.name)
