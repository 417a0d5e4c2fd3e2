"""Results as terminal text."""

from functools import singledispatch

from more_itertools import chunked
from rich.text import Text

from small_cases.errors import plural
from verifier.questions import describe_size
from verifier.render import summaries
from verifier.render.lines import columns, headline, labelled, paragraphs, prose
from verifier.render.stories import Story, story_of
from verifier.render.summaries import MARKS, Section
from verifier.render.words import Names, number, printable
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
            rows.append([str(results[0].n), str(results[0].m), *(cells[name] for name in names)])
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


def run_text(run: Run, with_lottery: bool) -> Text:
    names = Names(run.setting, run.names)
    title = Text.assemble(
        (printable(run.mechanism), "bold"), (f"   ({describe_size(run.setting)})", "dim")
    )
    lottery = []
    if with_lottery:
        chances = run._lottery.chances.items()
        rows = [["probability", "outcome"], *([str(p), names.outcome(each)] for each, p in chances)]
        lottery = columns(rows, {0: "dim"})
    rows = [["r", "agents with a top-r choice", "most possible (maxrank)"]]
    for r, (served, most) in enumerate(zip(run._histogram, run.maxrank, strict=True), start=1):
        rows.append([str(r), number(served), str(most)])
    binding = {} if run.binding_rank is None else {run.binding_rank: "bold yellow"}
    aside = "" if run.binding_rank is None else f"at r = {run.binding_rank}"
    factor = headline("=", f"rank factor {number(run._factor)}", aside)
    return paragraphs(
        [title], _allocation(run, names), lottery, columns(rows, {0: "dim"} | binding), [factor]
    )


def _allocation(run: Run, names: Names) -> list[Text]:
    lottery = run._lottery
    if run.setting.one_share:
        if lottery.is_sure:
            return columns([["winner", names.lottery(lottery)]], {0: "bold"})
        rows = [[names.of(c), str(chance)] for c, chance in enumerate(lottery.share(0)) if chance]
        return columns([["outcome", "probability"], *rows], {0: "dim"})
    rows = [["agent", "receives", "its choice no." if lottery.is_sure else ""]]
    unserved = []
    for agent, ranking in enumerate(run._profile):
        received = lottery.received(agent)
        if not any(lottery.share(agent)):
            unserved.append(agent)
        else:
            place = (
                "" if received is None or not lottery.is_sure else str(ranking.index(received) + 1)
            )
            rows.append([str(agent), names.share(lottery, agent), place])
    rest = f"Nothing for {plural(len(unserved), 'agent')}: {', '.join(map(str, unserved))}."
    return columns(rows, {0: "dim"}) + (prose(rest) if unserved else [])
