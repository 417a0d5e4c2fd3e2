"""The results of `check` and `replay`."""

from dataclasses import replace

from more_itertools import chunked

from small_cases.errors import plural
from verifier.render.blocks import Block, Heading, Notes, Prose, Table, Verdicts
from verifier.render.contents import summaries
from verifier.render.contents.stories import Story, story_of
from verifier.render.contents.summaries import MARKS, Section
from verifier.render.contents.synthesis import certificate_blocks
from verifier.replaying import Replay
from verifier.results import Counterexample, Report, Result

_PROPERTIES_PER_GRID = 5


def _story(story: Story, title: str = "") -> list[Block]:
    profile = Table(story.profile, has_header=False, highlight=story.highlight, kind="profile")
    charts = [] if story.chart is None else [replace(story.chart, title=title or story.chart.title)]
    return [profile, Table(story.table), Prose(story.moral), *charts]


def section_blocks(sections: list[Section]) -> list[Block]:
    return [
        block
        for each in sections
        for block in (
            Heading(each.headline, MARKS[each.verdict], each.size),
            *_story(each.story, each.headline),
        )
    ]


def _verdict_line(result: Result) -> Heading:
    count = result.violating_profiles
    aside = f"at {count:,} of {plural(result.profiles or 0, 'profile')}" if count else ""
    if result.every_n and result.verdict != "unknown":
        aside = "for every number of agents" if result else f"first at n = {result.n}"
    return Heading(summaries.claim(result), MARKS[result.verdict], aside)


def counterexample_blocks(counterexample: Counterexample) -> list[Block]:
    return _story(story_of(counterexample))


def result_blocks(result: Result) -> list[Block]:
    return report_blocks(Report(mechanism=result.mechanism, results=(result,)))


def report_blocks(report: Report) -> list[Block]:
    sections = summaries.sections([report[name] for name in summaries.property_names(report)])
    overview: list[Block] = []
    if len(summaries.by_size(report)) > 1:
        overview = _grid(report)
    elif not len(report.results) == len(sections) == 1 or report.results[0].violating_profiles:
        overview = [Verdicts([_verdict_line(result) for result in report])]
    skipped = [("Skipped", reason) for _, _, reason in report.skipped]
    return [*overview, *section_blocks(sections), Notes(summaries.scope(report.results) + skipped)]


def _grid(report: Report) -> list[Block]:
    blocks: list[Block] = [Heading(report.mechanism)]
    for names in chunked(summaries.property_names(report), _PROPERTIES_PER_GRID):
        rows = [["n", "m", *names]]
        for results in summaries.by_size(report):
            cells = {result.property_name: summaries.cell(result) for result in results}
            rows.append([*summaries.asked_size(results[0]), *(cells[name] for name in names)])
        blocks.append(Table(rows, kind="grid"))
    legend = ["✓ holds", "✗ refuted", "? unknown"]
    if any(result.violating_profiles for result in report):
        legend.append("in brackets: violating profiles")
    if limit := next((result._limit for result in report if result._limit), None):
        legend.append(f"bound: {limit.text}")
    return [*blocks, Prose(", ".join(legend))]


def replay_blocks(replay: Replay) -> list[Block]:
    if replay._certificate is not None:
        ending = (
            "Verified: each constraint was derived again from its plain definition, and Z3 refuted "
            "them."
        )
        return [*certificate_blocks(replay._certificate), Prose(ending, indented=False)]
    fallen = [
        Heading(
            f"the saved witness for {asked} does not hold for {replay.mechanism}",
            "?",
            f"n = {n}, m = {m}",
        )
        for asked, n, m in replay.not_reproduced
    ]
    total = len(replay.confirmed) + len(fallen)
    ending = f"Confirmed by the plain definitions: {len(replay.confirmed)} of {total} saved."
    if fallen:
        ending += " A witness that falls proves nothing; `verifier check` gives a verdict."
    assumed = dict.fromkeys(each for result in replay.confirmed for each in result.assumptions)
    sections = section_blocks(summaries.sections(replay.confirmed))
    return [
        *sections,
        Verdicts(fallen),
        Prose(ending, indented=False),
        Notes([("Assumes", each) for each in assumed]),
    ]
