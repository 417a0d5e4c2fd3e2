"""Results as terminal text."""

from functools import singledispatch

from more_itertools import chunked
from rich.text import Text

from small_cases.errors import plural
from verifier.best import BestFactors
from verifier.fixtures.conforming import Conformance
from verifier.ledger.entries import Ledger
from verifier.render import summaries
from verifier.render.conformance import conformance_text
from verifier.render.ledger import ledger_text
from verifier.render.lines import columns, headline, labelled, paragraphs, prose
from verifier.render.runs import best_text, run_text
from verifier.render.stories import Story, story_of
from verifier.render.summaries import MARKS, Section
from verifier.render.words import printable
from verifier.replaying import Replay
from verifier.results import Counterexample, Report, Result
from verifier.running import Run

_PROPERTIES_PER_GRID = 5


@singledispatch
def to_text(shown: object) -> Text:
    raise NotImplementedError(f"no terminal form for {type(shown).__name__}")


def _story(story: Story) -> list[list[Text]]:
    highlight = {} if story.highlight is None else {story.highlight: "bold yellow"}
    return [columns(story.profile, highlight), columns(story.table, {0: "dim"}), prose(story.moral)]


def _sections(sections: list[Section]) -> list[list[Text]]:
    return [
        block
        for each in sections
        for block in (
            [headline(MARKS[each.verdict], each.headline, each.size)],
            *_story(each.story),
        )
    ]


def _verdict_line(result: Result) -> Text:
    count = result.violating_profiles
    aside = f"at {count:,} of {plural(result.profiles or 0, 'profile')}" if count else ""
    if result.every_n and result.verdict != "unknown":
        aside = "for every number of agents" if result else f"first at n = {result.n}"
    return headline(MARKS[result.verdict], summaries.claim(result), aside)


@to_text.register
def _counterexample(counterexample: Counterexample) -> Text:
    return paragraphs(*_story(story_of(counterexample)))


@to_text.register
def _result(result: Result) -> Text:
    return _report(Report(mechanism=result.mechanism, results=(result,)))


@to_text.register
def _report(report: Report) -> Text:
    sizes = summaries.by_size(report)
    sections = summaries.sections([report[name] for name in summaries.property_names(report)])
    if len(sizes) > 1:
        overview = _grid(report)
    elif len(report.results) == len(sections) == 1 and not report.results[0].violating_profiles:
        overview = []
    else:
        overview = [[_verdict_line(result) for result in report]]
    skipped = [("Skipped", reason) for _, _, reason in report.skipped]
    scope = labelled(summaries.scope(report.results) + skipped)
    return paragraphs(*overview, *_sections(sections), scope)


def _grid(report: Report) -> list[list[Text]]:
    blocks = [[Text(printable(report.mechanism), "bold")]]
    for names in chunked(summaries.property_names(report), _PROPERTIES_PER_GRID):
        rows = [["n", "m", *names]]
        for results in summaries.by_size(report):
            cells = {result.property_name: summaries.cell(result) for result in results}
            rows.append([*summaries.asked_size(results[0]), *(cells[name] for name in names)])
        blocks.append(columns(rows, {0: "dim"}))
    legend = ["✓ holds", "✗ refuted", "? unknown"]
    if any(result.violating_profiles for result in report):
        legend.append("(violating profiles)")
    if limit := next((result._limit for result in report if result._limit), None):
        legend.append(f"bound: {printable(limit.text)}")
    return [*blocks, [Text("  " + "   ".join(legend), "dim")]]


@to_text.register
def _replay(replay: Replay) -> Text:
    name = printable(replay.mechanism)
    fallen = [
        headline(
            "?", f"the saved witness for {asked} does not hold for {name}", f"n = {n}, m = {m}"
        )
        for asked, n, m in replay.not_reproduced
    ]
    total = len(replay.confirmed) + len(fallen)
    ending = f"Confirmed by the plain definitions: {len(replay.confirmed)} of {total} saved."
    if fallen:
        ending += " A witness that falls proves nothing; `verifier check` gives a verdict."
    return paragraphs(*_sections(summaries.sections(replay.confirmed)), fallen, prose(ending, 0))


@to_text.register
def _run(run: Run) -> Text:
    return run_text(run, with_lottery=False)


to_text.register(BestFactors, best_text)
to_text.register(Conformance, conformance_text)
to_text.register(Ledger, ledger_text)
