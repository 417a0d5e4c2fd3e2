"""Mismatches with a fixture file."""

from fractions import Fraction

from small_cases.errors import plural
from small_cases.lotteries import Lottery
from verifier.fixtures.comparing import Mismatch
from verifier.fixtures.conforming import Conformance
from verifier.render.blocks import Block, Heading, Notes, Prose, Table
from verifier.render.words import Names

_MOST_SHOWN = 3


def _chance(value: Fraction | int) -> str:
    return str(value) if value.denominator < 10**9 else f"{float(value):.12g}"


def _rows(expected: Lottery, actual: Lottery | None, names: Names) -> list[list[str]]:
    sides = [expected] if actual is None else [expected, actual]
    rows = [["", "expected", "actual"][: len(sides) + 1]]
    if all(each.outcome is not None for each in sides) and not isinstance(expected.outcome, tuple):
        return [*rows, ["outcome", *map(names.lottery, sides)]]
    if all(each.is_sure for each in sides):
        agents = range(names.setting.n)
        return rows + [
            [f"agent {j} gets", *(names.share(each, j) for each in sides)] for j in agents
        ]
    if all(each.given is not None for each in sides):
        outcomes = sorted({outcome for each in sides for outcome in each.chances}, key=repr)
        return rows + [
            [names.outcome(o), *(_chance(each.chances.get(o, 0)) for each in sides)]
            for o in outcomes
        ]
    agents = range(names.setting.n)
    return rows + [
        [f"agent {j}", *("  ".join(map(_chance, each.share(j))) for each in sides)] for j in agents
    ]


def mismatch_blocks(mismatch: Mismatch) -> list[Block]:
    case = mismatch.case
    # Numbers, as the implementation sees them.
    names = Names(case.setting, [str(c) for c in range(case.setting.m)])
    return [
        Heading(f"case {case.id}", aside=", ".join(case.flags)),
        Prose(f"profile {[list(ranking) for ranking in case.profile]}"),
        Table(_rows(case._lottery, mismatch.actual, names)),
        Prose(mismatch.reason),
    ]


def conformance_blocks(result: Conformance) -> list[Block]:
    ours, theirs, cases = result.reference, result.implementation, plural(result.cases, "case")
    how = (
        "compared exactly"
        if result._tolerance is None
        else f"compared within {float(result._tolerance):g}"
    )
    notes = Notes([("Assumes", each) for each in result.assumptions])
    if result:
        return [Heading(f"{theirs} matches {ours} in all {cases}", "✓", how), notes]
    more = "These are the smallest. --json lists up to 20." * (result.mismatch_count > _MOST_SHOWN)
    return [
        Heading(f"{theirs} differs from {ours} in {result.mismatch_count:,} of {cases}", "✗", how),
        *(block for each in result._mismatches[:_MOST_SHOWN] for block in mismatch_blocks(each)),
        Prose(more, indented=False),
        notes,
    ]
