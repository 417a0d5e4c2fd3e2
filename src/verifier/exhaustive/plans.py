"""The ways to search, and which of them a question allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mechanisms.base import Rule
from properties.base import GlobalAxiom
from properties.reductions import TOPS_ONLY
from properties.symmetry import Symmetry
from verifier.questions import Question

ANONYMOUS, NEUTRAL = "anonymous", "neutral"
# Renaming a ranking is a look-up in a table of m! by m!.
_MOST_FOR_NEUTRALITY = 7


@dataclass(frozen=True)
class Plan:
    """A "table" holds every profile's result. A "stream" holds one block, and can use symmetry."""

    kind: Literal["plain", "table", "stream"]
    # The renamings under which one profile stands for its whole class.
    group: frozenset[str] = frozenset()
    # Whether the mechanism is first evaluated once for each tally, or for each tuple of tops.
    memo: Literal["tally", "tops"] | None = None

    @property
    def uses(self) -> frozenset[str]:
        return self.group | ({TOPS_ONLY} if self.memo == "tops" else set())

    def __str__(self) -> str:
        if self.kind == "plain":
            return "the plain definitions on every profile"
        renamed = " and ".join(
            noun
            for name, noun in ((ANONYMOUS, "agents"), (NEUTRAL, "alternatives"))
            if name in self.group
        )
        which = (
            f"one profile of each class under renaming {renamed}" if renamed else "every profile"
        )
        return f"compiled scans of {which}" + ", evaluated once for each tuple of tops" * (
            self.memo == "tops"
        )


def compiled_plans(question: Question) -> Iterator[Plan]:
    usable = question.symmetries if question.symmetry else frozenset()
    voting = question.setting.one_share
    # A check of a symmetry must not rest on a declaration, least of all of that very symmetry.
    if any(isinstance(each, Symmetry) or each.name == "top-choice" for each in question.properties):
        usable -= question.declared
    tops: list[Literal["tops"] | None] = (
        ["tops", None] if TOPS_ONLY in usable and voting else [None]
    )
    yield from (Plan("table", memo=memo) for memo in tops)
    if any(isinstance(each, Symmetry) for each in question.properties):
        return
    for group in _groups(question, usable):
        yield from (Plan("stream", group, memo) for memo in tops)
        if group == {ANONYMOUS} and voting:
            yield Plan("stream", group, "tally")


def _groups(question: Question, usable: frozenset[str]) -> list[frozenset[str]]:
    setting, space = question.setting, question.space
    groups = [frozenset[str]()]
    is_global = any(isinstance(each, GlobalAxiom) for each in question.properties)
    if (
        setting.kind not in ("voting", "matching")
        or setting.n < 2
        or is_global
        or not _outcomes_follow(question)
    ):
        return groups
    if ANONYMOUS in usable and space.same_reports:
        groups.append(frozenset([ANONYMOUS]))
    if NEUTRAL in usable and setting.m <= _MOST_FOR_NEUTRALITY and space.is_full:
        groups += [group | {NEUTRAL} for group in groups]
    return groups


def _outcomes_follow(question: Question) -> bool:
    """Symmetry is about marginals. In a market, the outcomes of a lottery need not follow them."""
    if question.setting.one_share or not any(each.needs_outcomes for each in question.properties):
        return True
    return not question.declared and all(
        isinstance(leaf, Rule) and leaf.built_in and (leaf.mixes or not leaf.randomized)
        for leaf in question.mechanism.leaves
    )


def candidate_count(rankings: int, agents: int, group: frozenset[str]) -> int:
    """How many tuples of rankings are listed to find one of each class."""
    free = agents - (NEUTRAL in group and agents > 0)
    return math.comb(rankings + free - 1, free) if ANONYMOUS in group else int(rankings**free)
