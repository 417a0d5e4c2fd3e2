"""Mismatches with a fixture file, as terminal text."""

from fractions import Fraction

from rich.text import Text

from small_cases.errors import plural
from small_cases.lotteries import Lottery
from verifier.fixtures.comparing import Mismatch
from verifier.fixtures.conforming import Conformance
from verifier.render.lines import columns, headline, labelled, paragraphs, prose
from verifier.render.words import Names, printable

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


def mismatch_text(mismatch: Mismatch) -> Text:
    case = mismatch.case
    # Numbers, as the implementation sees them.
    names = Names(case.setting, [str(c) for c in range(case.setting.m)])
    title = Text.assemble(
        (f"case {printable(case.id)}", "bold"), (f"   ({printable(', '.join(case.flags))})", "dim")
    )
    profile = prose(f"profile {[list(ranking) for ranking in case.profile]}")
    table = columns(_rows(case._lottery, mismatch.actual, names), {0: "dim"})
    return paragraphs([title, *profile], table, prose(printable(mismatch.reason)))


def conformance_text(result: Conformance) -> Text:
    ours, theirs = printable(result.reference), printable(result.implementation)
    how = "exactly" if result._tolerance is None else f"within {float(result._tolerance):g}"
    notes = labelled(("Assumes", each) for each in result.assumptions)
    if result:
        return paragraphs(
            [headline("✓", f"{theirs} matches {ours} in all {plural(result.cases, 'case')}", how)],
            notes,
        )
    title = (
        f"{theirs} differs from {ours} in {result.mismatch_count:,} of "
        f"{plural(result.cases, 'case')}"
    )
    shown = [[mismatch_text(each)] for each in result._mismatches[:_MOST_SHOWN]]
    more = (
        prose("These are the smallest. --json lists up to 20.", 0)
        if result.mismatch_count > _MOST_SHOWN
        else []
    )
    return paragraphs([headline("✗", title, f"compared {how}")], *shown, more, notes)
