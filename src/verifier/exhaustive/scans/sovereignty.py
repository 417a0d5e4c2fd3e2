"""Rules out candidates for a dictator, and for an outcome that is never chosen."""

import numpy as np

from verifier.exhaustive.layout import Layout
from verifier.exhaustive.scans.base import Block, Scan
from verifier.questions import Finding, Question


def onto_scan(question: Question, layout: Layout) -> Scan:
    number = {(outcome,): k for k, outcome in enumerate(layout.setting.maximal_outcomes())}

    def scan(block: Block) -> Finding:
        supports = block.supports()
        present = np.flatnonzero(np.bincount(supports.ids.ravel()))
        chosen = (supports.outcomes[each] for each in present)
        return Finding(cleared=frozenset(number[each] for each in chosen if each in number))

    return scan


def dictator_scan(question: Question, layout: Layout) -> Scan:
    tops = np.zeros((layout.n, len(layout.rankings)), np.int16)
    for agent in range(layout.n):
        own = layout.tops(agent).astype(np.int16)
        tops[agent, layout.reports[agent]] = np.where(own < layout.m, own, -1)

    def scan(block: Block) -> Finding:
        def is_denied(agent: int) -> bool:
            wanted = tops[agent][block.fibres.reported(agent)]
            return bool((block.batch.ids[layout.view(agent)] != wanted).any())

        return Finding(cleared=frozenset(filter(is_denied, range(layout.n))))

    return scan
