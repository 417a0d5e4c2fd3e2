"""Tells a counterexample as tables and a sentence, for any renderer to lay out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from itertools import accumulate, groupby
from typing import Any

from properties import incentives
from properties.base import Case
from properties.catalogue import property_named
from properties.incentives import Deviation, Misreport
from properties.makespan import WorstLoad
from properties.pareto import Dominated
from properties.rank_factor import WorstRank
from properties.sovereignty import Dictator, NeverChosen
from properties.symmetry import Anonymity, Renaming, Symmetry
from properties.universal import Separation
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile, inverse
from small_cases.scheduling import Scheduling
from verifier.render.blocks import Chart, histogram_chart
from verifier.render.words import Names, number
from verifier.results import Counterexample

_MOST_SINGLE_AGENTS = 8


@dataclass
class Story:
    # The profile and what comes of it: a label, the truthful state, and what it changes to.
    profile: list[list[str]] = field(default_factory=list)
    # The row of `profile` that holds the agent who deviates.
    highlight: int | None = None
    # Figures that support the moral, with a heading row first.
    table: list[list[str]] = field(default_factory=list)
    moral: str = ""
    chart: Chart | None = field(default=None, compare=False)


def story_of(counterexample: Counterexample) -> Story:
    case = counterexample._case
    return _tell(counterexample._witness, case, Names(case.setting), counterexample.property_name)


@singledispatch
def _tell(witness: Any, case: Case, names: Names, property_name: str) -> Story:
    raise NotImplementedError(f"no story for {type(witness).__name__}")


def agent_rows(profile: Profile, names: Names, apart: int | None = None) -> Story:
    """One row for each agent. In a large profile, neighbours who agree share a row."""
    story = Story()

    def group(agent: int) -> object:
        alone = len(profile) <= _MOST_SINGLE_AGENTS or agent == apart
        return agent if alone else profile[agent]

    for _, members in groupby(range(len(profile)), group):
        first, *rest = members
        if first == apart:
            story.highlight = len(story.profile)
        label = f"agents {first}–{rest[-1]}" if rest else f"agent {first}"
        story.profile.append([label, names.ranking(profile[first])])
    return story


def _result_row(names: Names, first: Lottery, second: Lottery | None = None) -> list[list[str]]:
    lotteries = [first] if second is None else [first, second]

    def row(label: str, texts: Sequence[str]) -> list[str]:
        return [label, texts[0], *(f"→ {text}" for text in texts[1:])]

    sure = all(each.outcome is not None for each in lotteries)
    if names.setting.one_share or (sure and not names.setting.same_classes):
        return [row("outcome" if sure else "lottery", [names.lottery(each) for each in lotteries])]
    return [
        row(f"{agent} gets", [names.share(each, agent) for each in lotteries])
        for agent in range(names.setting.n)
    ]


@_tell.register
def _misreport(witness: Misreport, case: Case, names: Names, property_name: str) -> Story:
    d = witness.deviation(case)
    story = agent_rows(witness.profile, names, witness.agent)
    assert story.highlight is not None
    story.profile[story.highlight].append(f"→ reports {names.ranking(witness.misreport)}")
    story.profile += _result_row(names, d.honest, d.gamed)
    who = f"Agent {d.agent}"
    if incentives.breaks_strong_truthfulness(d):
        story.chart = curves(d, names)
    before, after = (names.of(each.received(d.agent)) for each in (d.honest, d.gamed))
    if property_name == incentives.PSEUDOMONOTONE.name:
        theorem = "3.6" if case.setting.one_share else "3.7"
        story.moral = (
            f"{who} gains {after} without demoting anything it prefers to {after}, so no "
            f"lex-truthful mechanism implements this rule with ε < 1/2 (Theorem {theorem})."
        )
    elif property_name == incentives.NON_BOSSY.name:
        story.moral = f"{who} receives the same as before, yet changes what another agent receives."
    elif property_name == incentives.TOP_CHOICE.name:
        story.moral = (
            f"{who} keeps its top choice, yet the outcome changes."
            if d.truth[:1] == d.lie[:1]
            else f"{who} moves {before}, which it received, to the top, and so loses it."
        )
    elif d.honest.is_sure and d.gamed.is_sure:
        story.moral = f"{who} prefers {after} to {before}, so it gains by the misreport."
    else:
        _compare_lotteries(story, d, names)
    return story


def cumulative_chances(d: Deviation) -> tuple[list[Any], list[Any]]:
    """The agent's chance of each class or a better one: when truthful, and when misreporting."""
    honest, gamed = ([*accumulate(share[c] for c in d.truth)] for share in d.shares)
    return honest, gamed


def curves(d: Deviation, names: Names) -> Chart:
    honest, gamed = cumulative_chances(d)
    whose = f"agent {d.agent}" if names.agents is None else names.agent(d.agent)
    series = {"truthful": honest, "misreport": gamed}
    return Chart(
        "curves",
        f"What {whose} receives",
        f"{whose}'s true ranking, best first",
        "chance of this or better",
        [names.of(c) for c in d.truth],
        series,
        {},
    )


def _compare_lotteries(story: Story, d: Deviation, names: Names) -> None:
    honest, gamed = cumulative_chances(d)
    story.table = [
        [f"agent {d.agent}'s chance of", *(f"top {r}" for r in range(1, len(d.truth) + 1))],
        ["truthful", *map(number, honest)],
        ["misreport", *map(number, gamed)],
    ]
    r = next(r for r in range(len(d.truth)) if gamed[r] > honest[r])
    wanted = " or ".join(map(names.of, d.truth[: r + 1]))
    gain = (
        f"The misreport raises agent {d.agent}'s chance of {wanted} from {honest[r]} to {gamed[r]}"
    )
    if incentives.breaks_weak_truthfulness(d):
        story.moral = f"{gain}, and lowers no such chance: it dominates the truth."
    elif incentives.breaks_lex_truthfulness(d):
        story.moral = f"{gain}, at no cost in anything better: it lex-dominates the truth."
    else:
        story.moral = (
            f"{gain}, so the truth does not dominate it. It costs some chance of a better choice, "
            "so it is no violation of lex-truthfulness."
        )


@_tell.register
def _worst_rank(witness: WorstRank, case: Case, names: Names, property_name: str) -> Story:
    lottery = case.lottery(witness.profile)
    histogram, maxrank = lottery.histogram(witness.profile), case.setting.maxrank(witness.profile)
    story = agent_rows(witness.profile, names)
    story.profile += _result_row(names, lottery)
    story.table = [
        ["r", *map(str, range(1, len(maxrank) + 1))],
        ["agents with a top-r choice", *map(number, histogram)],
        ["most possible (maxrank)", *map(str, maxrank)],
    ]
    story.chart = histogram_chart(
        "The worst case", {"the mechanism": histogram}, [(most, most) for most in maxrank]
    )
    if (r := witness.rank) is None:
        story.moral = "No outcome serves any agent, so the factor is 1."
    else:
        average = "" if lottery.is_sure else " on average"
        story.moral = (
            f"At r = {r}, the best outcome serves {maxrank[r - 1]} and the mechanism serves "
            f"{histogram[r - 1]}{average}."
        )
    return story


@_tell.register
def _dominated(witness: Dominated, case: Case, names: Names, property_name: str) -> Story:
    story = agent_rows(witness.profile, names)
    chance = case.lottery(witness.profile).chances[witness.outcome]
    story.profile.append(["outcome", names.outcome(witness.outcome)])
    story.profile.append(["better", names.outcome(witness.better)])
    occurs = "" if chance == 1 else f", which has probability {chance},"
    story.moral = (
        f"Some agent likes the outcome{occurs} less than the better one; none likes it more."
    )
    return story


@_tell.register
def _renaming(witness: Renaming, case: Case, names: Names, property_name: str) -> Story:
    symmetry = property_named(property_name)
    assert isinstance(symmetry, Symmetry)
    renamed = symmetry.rename_profile(witness.profile, witness.permutation)
    story = Story()
    for agent, (before, after) in enumerate(zip(witness.profile, renamed, strict=True)):
        story.profile.append([f"agent {agent}", names.ranking(before), f"→ {names.ranking(after)}"])
    story.profile += _result_row(names, case.lottery(witness.profile), case.lottery(renamed))
    name = (lambda k: f"agent {k}") if isinstance(symmetry, Anonymity) else names.of
    moved = [k for k, image in enumerate(inverse(witness.permutation)) if image != k]
    if len(moved) == 2:
        change = f"Swapping {name(moved[0])} and {name(moved[1])}"
    else:
        change = "Renaming " + ", ".join(
            f"{name(k)} as {name(witness.permutation[k])}" for k in moved
        )
    if isinstance(symmetry, Anonymity) and case.setting.one_share:
        story.moral = f"{change} changes the result."
    else:
        story.moral = f"{change} in the profile does not do the same to the result."
    return story


@_tell.register
def _never_chosen(witness: NeverChosen, case: Case, names: Names, property_name: str) -> Story:
    return Story(moral=f"No profile makes this outcome certain: {names.outcome(witness.outcome)}.")


@_tell.register
def _dictator(witness: Dictator, case: Case, names: Names, property_name: str) -> Story:
    return Story(moral=f"Agent {witness.agent} receives its top choice at every profile.")


@_tell.register
def _worst_load(witness: WorstLoad, case: Case, names: Names, property_name: str) -> Story:
    market = case.setting
    assert isinstance(market, Scheduling) and isinstance(witness.outcome, tuple)
    loads = market.loads(witness.outcome)
    story = agent_rows(witness.profile, names)
    story.profile.append(["schedule", names.outcome(witness.outcome)])
    story.table = [["machine", *map(names.of, range(market.m))], ["load", *map(str, loads)]]
    chance = case.lottery(witness.profile).chances.get(witness.outcome, 0)
    occurs = "" if chance == 1 else f" This schedule has probability {chance}."
    story.moral = f"The largest load is {max(loads)}, against T = {market.makespan}.{occurs}"
    return story


@_tell.register
def _separation(witness: Separation, case: Case, names: Names, property_name: str) -> Story:
    if not witness.points:
        return Story(moral="No deterministic truthful rule keeps to the outcomes that can occur.")
    story = Story(table=[["profile", "event", "its chance", "points"]])
    for event, points in witness.points:
        if event.agent is None:
            assert event.result is not None
            what = names.outcome(event.result)
        else:
            assert not isinstance(event.result, tuple)
            what = f"{event.agent} gets {names.of(event.result)}"
        chance = event.chance(case.lottery(event.profile))
        story.table.append([names.profile(event.profile), what, str(chance), str(points)])
    story.moral = (
        "Every deterministic truthful rule that keeps to the outcomes that can occur scores at "
        f"least 1 point here. The mechanism expects {witness.expected(case)}, so it is no mixture "
        "of such rules."
    )
    return story
