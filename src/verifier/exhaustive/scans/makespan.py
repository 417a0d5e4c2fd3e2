"""Finds the worst load, by weighing each distinct set of schedules once."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from properties.makespan import overrun
from small_cases.settings import Outcome
from verifier.exhaustive.layout import Layout
from verifier.exhaustive.scans.base import Block, Scan
from verifier.questions import Finding, Question


def makespan_scan(question: Question, layout: Layout) -> Scan:
    limit = question.limit if question.count else None

    @lru_cache(maxsize=100_000)
    def load(schedule: Outcome) -> Fraction:
        return overrun(schedule, layout.setting)

    def scan(block: Block) -> Finding:
        supports = block.supports()
        values = [max(map(load, schedules)) for schedules in supports.outcomes]
        worst = max(values)
        first = block.finding(np.array([value == worst for value in values])[supports.ids])
        exceeds = np.array([limit is not None and not limit.admits(value) for value in values])
        return Finding(
            first.profile, value=worst, violating=block.finding(exceeds[supports.ids]).violating
        )

    return scan
