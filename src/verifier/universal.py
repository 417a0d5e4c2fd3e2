"""Decides universal truthfulness, by the cheapest argument that applies."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from itertools import count

from properties.base import Case
from properties.incentives import STRONGLY_TRUTHFUL
from properties.universal import (
    MOST_PROFILES,
    UNIVERSALLY_TRUTHFUL,
    RuleTable,
    Separation,
    TruthfulRules,
    events_of,
    is_truthful_mixture_for,
)
from small_cases.errors import OutOfReach, Stopped
from small_cases.linear_programs import LinearProgram
from verifier.exhaustive import engine, reach
from verifier.judging import Disagreement, Replayer, judge
from verifier.questions import Question
from verifier.results import Component, Result
from verifier.watch import Watch

_NAME = UNIVERSALLY_TRUTHFUL.name
_MOST_COMPONENTS = 720
# Without a time-out, the linear program gives up after this many steps of search.
_MOST_STEPS = 400_000
_MOST_RULES = 1500


def decide(question: Question, watch: Watch) -> Result:
    result = partial(
        Result,
        mechanism=question.mechanism.name,
        property_name=_NAME,
        engine="exhaustive",
        assumptions=question.assumptions,
        _space=question.space,
    )
    strong = replace(
        question,
        properties=(STRONGLY_TRUTHFUL,),
        named=True,
        assumed=frozenset(),
        is_long=False,
        symmetry=question.symmetry and not _has_declarations(question),
    )
    try:
        reach.require(strong)
        if parts := _truthful_components(replace(strong, count=False), watch):
            method = "each component of the mixture, on every profile"
            return result(
                verdict="holds", method=method, profiles=question.space.size, mixture=parts
            )
        search = engine.search(strong, watch)
        known = judge(strong, STRONGLY_TRUTHFUL, search, watch)
        if known.verdict != "holds" or not search.saw_lottery:
            witness = known.counterexample and replace(known.counterexample, property_name=_NAME)
            return replace(known, property_name=_NAME, counterexample=witness)
        if question.space.size > MOST_PROFILES:
            raise Stopped(
                "it is strongly truthful, but the search for a mixture reaches only "
                f"{MOST_PROFILES} profiles"
            )
        return _by_linear_program(question, watch, result)
    except (Stopped, OutOfReach) as stop:
        return result(verdict="unknown", method="", profiles=None, reason=str(stop))


def _has_declarations(question: Question) -> bool:
    return any(
        leaf.symmetries(True) != leaf.symmetries(False) for leaf in question.mechanism.leaves
    )


def _truthful_components(question: Question, watch: Watch) -> tuple[Component, ...] | None:
    """The deterministic parts that the mechanism is built from, if all of them are truthful."""
    parts = question.mechanism.components(question.setting, _MOST_COMPONENTS)
    if len(parts) == 1:
        return None
    if (
        sum(reach.cost(replace(question, mechanism=part)).seconds for _, part in parts)
        > reach.MOST_SECONDS
    ):
        return None
    for _, part in parts:
        search = engine.search(replace(question, mechanism=part), watch)
        if search.stopped:
            raise Stopped(search.stopped)
        lead = search.findings.get(STRONGLY_TRUTHFUL.name)
        if search.saw_lottery or (lead and lead.profile):
            return None
    return tuple(Component(name=part.name, _weight=weight) for weight, part in parts)


def _by_linear_program(question: Question, watch: Watch, result: Callable[..., Result]) -> Result:
    """Cover as much of the mechanism as possible with truthful rules, adding one at a time.

    The dual prices say which rule would help. If all is covered, that is the mixture. If no rule
    would help, the prices are the separating certificate.
    """
    space, setting = question.space, question.setting
    case = Case(space, cache(partial(question.mechanism.lottery, setting=setting)))
    events = [
        (k, e) for k, profile in enumerate(space) for e in events_of(case.lottery(profile), profile)
    ]
    chances = [event.chance(case.lottery(event.profile)) for _, event in events]
    steps = count()

    def tick() -> None:
        watch.tick()
        if watch.timeout is None and (next(steps) > _MOST_STEPS or len(rules) > _MOST_RULES):
            raise Stopped("the search for a mixture gave up. With --timeout it runs until then")

    watch.stage(f"{question.label}: seeking a mixture")
    search = TruthfulRules(case, tick)
    rules: list[RuleTable] = []
    covers: list[dict[int, int]] = [{} for _ in events]
    done = partial(
        result,
        method="an exact search among the mixtures of truthful rules",
        profiles=space.size,
        evaluated=space.size,
    )
    if any(case.lottery(profile).given is None for profile in space):
        done = partial(
            done,
            assumptions=(*question.assumptions, "the mixture needs to match only the marginals"),
        )

    def certified(parts: list[tuple[Fraction, RuleTable]]) -> Result:
        if not is_truthful_mixture_for(case, parts):
            raise Disagreement(question.mechanism, _NAME, None)
        return done(
            verdict="holds", mixture=tuple(Component(outcomes=rule, _weight=w) for w, rule in parts)
        )

    while True:
        program = LinearProgram([1] * len(rules))
        for row, chance in zip(covers, chances, strict=True):
            program.at_most(row, chance)
        optimum = program.maximize()
        if optimum.value == 1:
            return certified(
                [(w, rule) for w, rule in zip(optimum.primal, rules, strict=True) if w]
            )
        points = tuple(
            (event, price) for (_, event), price in zip(events, optimum.dual, strict=True) if price
        )
        # Among the rules that would help, one that avoids nearly covered events helps most.
        weights = list(map(float, optimum.primal))
        search.reluctance = [[0.0] * len(options) for options in search.options]
        for row, chance, (k, event) in zip(covers, chances, events, strict=True):
            covered = sum(weights[each] for each in row) / float(chance)
            for a, outcome in enumerate(search.options[k]):
                search.reluctance[k][a] += covered * event.occurs_in(outcome, setting)
        rule = search.scoring_below_one(points)
        if rule is None:
            replayer = Replayer(question.mechanism, space, watch)
            counterexample = replayer.confirm(UNIVERSALLY_TRUTHFUL, Separation(points))
            if counterexample is None:
                raise Disagreement(question.mechanism, _NAME, None)
            return done(verdict="refuted", counterexample=counterexample)
        for row, (k, event) in zip(covers, events, strict=True):
            if event.occurs_in(rule[k], setting):
                row[len(rules)] = 1
        rules.append(rule)
