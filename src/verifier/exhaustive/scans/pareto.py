"""Finds profiles at which an outcome that can occur is Pareto-dominated."""

from itertools import chain

import numpy as np

from verifier.exhaustive.kernels import kernel
from verifier.exhaustive.layout import Array, Layout
from verifier.exhaustive.scans.base import Block, Scan
from verifier.questions import Finding, Question


def pareto_scan(question: Question, layout: Layout) -> Scan:
    def scan(block: Block) -> Finding:
        fibres, supports = block.fibres, block.supports()
        dominated = _scan(
            fibres.stems,
            fibres.agent,
            fibres.reports,
            np.ascontiguousarray(supports.ids, np.int32),
            np.cumsum([0, *map(len, supports.outcomes)]),
            layout.classes(list(chain.from_iterable(supports.outcomes))),
            layout.maximal_classes,
            layout.positions,
        )
        return block.finding(dominated)

    return scan


@kernel
def _scan(
    stems: Array,
    agent: int,
    reports: Array,
    support_ids: Array,
    starts: Array,
    occurring: Array,
    rivals: Array,
    positions: Array,
) -> Array:
    dominated = np.zeros(support_ids.shape, np.uint8)
    for f in range(stems.shape[1]):
        for r in range(len(reports)):
            for o in range(starts[support_ids[r, f]], starts[support_ids[r, f] + 1]):
                for rival in range(len(rivals)):
                    helps = False
                    for j in range(len(stems)):
                        ranking = reports[r] if j == agent else stems[j, f]
                        now = positions[ranking, occurring[o, j]]
                        then = positions[ranking, rivals[rival, j]]
                        if then > now:
                            helps = False
                            break
                        helps |= then < now
                    if helps:
                        dominated[r, f] = 1
                        break
    return dominated
