"""What a report says, before any renderer lays it out."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from properties.base import Measure
from properties.catalogue import property_named
from small_cases.errors import plural
from verifier.questions import describe_size
from verifier.render.contents.stories import Story, story_of
from verifier.render.words import Names, many, number
from verifier.results import Component, Report, Result, Verdict

MARKS: dict[Verdict, str] = {"holds": "✓", "refuted": "✗", "unknown": "?", "measured": "="}
_MOST_SHOWN = 6
_ADJECTIVES = {
    "top-choice": "a top-choice rule",
    "universally-truthful": "universally truthful",
    "pareto": "Pareto optimal",
    "weakly-truthful": "weakly truthful",
    "strongly-truthful": "strongly truthful",
}


@dataclass(frozen=True)
class Section:
    """One witness, with the claims that it supports."""

    results: tuple[Result, ...]
    story: Story

    @property
    def verdict(self) -> Verdict:
        return self.results[0].verdict

    @property
    def headline(self) -> str:
        first = self.results[0]
        if len(self.results) == 1:
            return claim(first)
        *most, last = (adjective(each.property_name) for each in self.results)
        return f"{first.mechanism} is not {', '.join(most)} or {last}"

    @property
    def size(self) -> str:
        first = self.results[0]
        return describe_size(first.setting) + ("; no fewer agents will do" if first.every_n else "")


def adjective(name: str) -> str:
    return _ADJECTIVES.get(name, name)


def claim(result: Result) -> str:
    """The verdict as a sentence."""
    mechanism, name = result.mechanism, result.property_name
    if not isinstance(property_named(name), Measure):
        if result.verdict == "unknown":
            return f"unknown whether {mechanism} is {adjective(name)}"
        return f"{mechanism} is {'not ' * (result.verdict == 'refuted')}{adjective(name)}"
    noun, limit = name.replace("-", " "), result._limit
    if result.verdict == "unknown":
        return f"the {noun} of {mechanism} is unknown"
    bound = str(limit)
    if result._value is None:
        return f"{mechanism} has {noun} {'at most' if result else 'above'} {bound}"
    exact = result.engine != "replay" or result.verdict == "measured"
    value = f"{mechanism} has {noun} {'' if exact else 'at least '}{number(result._value)}"
    return (
        value if limit is None else f"{value}, {'within' if result else 'above'} the bound {bound}"
    )


def cell(result: Result) -> str:
    """The verdict in a few characters, for a grid."""
    value = "" if result._value is None else number(result._value)
    if result.every_n and result.counterexample is not None:
        value = f"at n = {result.n}"
    if result.verdict == "measured":
        return value
    count = f"({result.violating_profiles:,})" if result.violating_profiles else ""
    return " ".join(filter(None, [MARKS[result.verdict], value, count]))


def property_names(report: Report) -> list[str]:
    return list(dict.fromkeys(result.property_name for result in report))


def by_size(report: Report) -> list[list[Result]]:
    return [list(results) for _, results in groupby(report, asked_size)]


def asked_size(result: Result) -> tuple[str, str]:
    return "all" if result.every_n else str(result.n), str(result.m)


def sections(results: Sequence[Result]) -> list[Section]:
    """The witnesses of these results. Properties that share one story share a section."""
    found: list[Section] = []
    for result in results:
        witness = result.counterexample or result.worst_case
        if result.mixture is not None:
            found.append(Section((result,), _mixture_story(result, result.mixture)))
        if witness is None:
            continue
        story = story_of(witness)
        same = next((k for k, section in enumerate(found) if section.story == story), None)
        if same is None or result.worst_case is not None:
            found.append(Section((result,), story))
        else:
            found[same] = Section((*found[same].results, result), story)
    return found


def _mixture_story(result: Result, mixture: Sequence[Component]) -> Story:
    names, shown = Names(result.setting), mixture[:_MOST_SHOWN]
    story = Story(moral=f"It is a fixed mixture of {plural(len(mixture), 'truthful rule')}.")
    tables = [each.outcomes for each in shown if each.outcomes is not None]
    if not tables:
        story.table = [
            ["weight", "rule"],
            *([str(e._weight), e.name or ""] for e in shown),
        ]
    elif result.setting.one_share and result._space.size <= 36:
        story.table = [["profile", *(f"weight {each._weight}" for each in shown)]]
        for profile, *outcomes in zip(result._space, *tables, strict=True):
            story.table.append([names.profile(profile), *map(names.outcome, outcomes)])
    if not story.table or len(shown) < len(mixture):
        story.moral += " --json lists them all."
    return story


def scope(results: Sequence[Result]) -> list[tuple[str, str]]:
    """Labelled lines that say what the verdicts cover and rest on."""
    first = results[0]
    covered = {(each.n, each.m): each.profiles for each in results if each.profiles is not None}
    sizes = len(set(map(asked_size, results)))
    where = describe_size(first.setting, first.every_n) if sizes == 1 else "only the sizes above"
    text = f"{first.setting.kind}, {first._domain.name} domain, {where}"
    if covered:
        text += f"; {many(sum(covered.values()), 'profile')} covered"
    evaluated = sum({(each.n, each.m): each.evaluated for each in results}.values())
    if covered and 0 < evaluated < sum(covered.values()):
        text += f" by {many(evaluated, 'evaluation')}"
    lines = [("Scope", text)]
    methods = dict.fromkeys((each.engine, each.method) for each in results)
    for engine, same in groupby(sorted(methods), lambda pair: pair[0]):
        ways = "; ".join(method for _, method in same if method)
        lines.append(("Engine", f"{engine}: {ways}" if ways else engine))
    assumptions = dict.fromkeys(each for result in results for each in result.assumptions)
    lines += [("Assumes", each) for each in assumptions or ["nothing more"]]
    reasons = dict.fromkeys(each.reason for each in results if each.reason)
    return lines + [("Stopped", reason) for reason in reasons]
