"""The plain search: apply the definitions to every profile.

It is the reference that the compiled scans are tested against. It also answers tiny questions,
where loading a compiler would take longer, and those too irregular for the scans.
"""

from contextlib import closing
from functools import lru_cache, partial
from typing import Any

from mechanisms.repeats import checked_lotteries
from properties.base import Case, GlobalAxiom, LocalAxiom, Measure, Property
from small_cases.rankings import Profile
from verifier.exhaustive.crashes import explaining_crashes
from verifier.pools import for_python_code
from verifier.questions import Finding, Question, Search
from verifier.watch import Watch

_PIECE = 256
_MOST_REMEMBERED = 1 << 19


def search_plainly(question: Question, search: Search, watch: Watch) -> None:
    space, mechanism = question.space, question.mechanism
    case = Case(
        space, lru_cache(_MOST_REMEMBERED)(partial(mechanism.lottery, setting=space.setting))
    )
    pieces = [range(k, min(k + _PIECE, space.size)) for k in range(0, space.size, _PIECE)]
    found = Search(search.engine)
    watch.stage(question.label, len(pieces))
    workers = 1 if mechanism.built_in and len(pieces) == 1 else question.workers
    with (
        explaining_crashes(question, lambda _: space, watch),
        closing(
            for_python_code(mechanism)(partial(_search, question, case), pieces, workers, watch)
        ) as parts,
    ):
        for part in parts:
            found.add(part.findings)
            search.evaluated += part.evaluated
            search.saw_lottery |= part.saw_lottery
            search.saw_marginals |= part.saw_marginals
            watch.tick(1)
    # Only now: an invalid answer at a later profile must not leave a verdict behind.
    search.add(found.findings)
    search.complete.update(each.name for each in question.properties)


def _search(question: Question, case: Case, numbers: range) -> Search:
    profiles = [case.space[number] for number in numbers]
    lotteries = checked_lotteries(question.mechanism, profiles, case.setting)
    part = Search("", evaluated=len(profiles))
    part.saw_marginals = any(lottery.given is None for lottery in lotteries)
    for profile, lottery in zip(profiles, lotteries, strict=True):
        if not lottery.is_sure:
            question = question.for_lotteries(profile)
            part.saw_lottery = True
            break
    for asked in question.properties:
        if not isinstance(asked, GlobalAxiom):
            for profile in profiles:
                part.add({asked.name: _finding_at(question, asked, case, profile)})
        elif numbers.start == 0:
            candidates = enumerate(asked.candidates(case.setting))
            cleared = frozenset(k for k, each in candidates if not asked.is_violation(case, each))
            part.add({asked.name: Finding(cleared=cleared)})
    return part


def _finding_at(question: Question, asked: Property[Any], case: Case, profile: Profile) -> Finding:
    if isinstance(asked, Measure):
        value = asked.value(case, asked.worst_at(case, profile))
        exceeds = question.count and question.limit is not None and not question.limit.admits(value)
        return Finding(profile, value=value, violating=int(exceeds))
    assert isinstance(asked, LocalAxiom)
    witness = next(asked.violations(case, profile), None)
    if witness is None:
        return Finding()
    return Finding(profile, getattr(witness, "agent", 0), violating=1)
