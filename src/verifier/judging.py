"""Turns an engine's findings into results, by replaying each on the real mechanism."""

from functools import partial
from typing import Any

from mechanisms.base import Mechanism
from mechanisms.repeats import steady_lottery
from properties.base import Axiom, Case, GlobalAxiom, LocalAxiom, Measure, Property
from properties.incentives import NON_BOSSY
from properties.symmetry import Symmetry
from small_cases.domains import ProfileSpace
from small_cases.errors import Stopped, VerifierError, brief
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile
from small_cases.rationals import Extended
from verifier.questions import Finding, Question, Search
from verifier.results import Counterexample, Result, Verdict
from verifier.watch import Watch


class Disagreement(VerifierError):
    """An engine found something that the plain definition does not confirm."""

    def __init__(self, mechanism: Mechanism, name: str, profile: Profile | None) -> None:
        where = "" if profile is None else f" at profile {brief(profile)}"
        super().__init__(
            f"the search and the plain definition of {name} disagree{where}, so there is no "
            f"verdict. Either {mechanism.name} does not always give the same answer for a profile "
            "(does it sample at random, or keep state?), or this is a fault in the verifier"
        )


class Replayer:
    """Judges witnesses by the plain definitions, on the real mechanism."""

    def __init__(self, mechanism: Mechanism, space: ProfileSpace, watch: Watch) -> None:
        self.mechanism = mechanism
        self.space = space
        self.watch = watch
        self.case = Case(space, self._lottery)
        self.seen: dict[Profile, Lottery] = {}
        self._shown: set[Profile] = set()

    def _lottery(self, profile: Profile) -> Lottery:
        if profile in self.seen:
            return self.seen[profile]
        self.watch.tick(1)
        # A local witness involves two profiles at most. A global one would fill the memory.
        if len(self.seen) >= 2 and profile not in self._shown:
            return self.mechanism.lottery(profile, self.space.setting)
        self.seen[profile] = steady_lottery(self.mechanism, profile, self.space.setting)
        return self.seen[profile]

    def confirm(self, axiom: Axiom[Any], witness: Any) -> Counterexample | None:
        self.seen = {}
        self._shown = {event.profile for event, _ in getattr(witness, "points", ())}
        if isinstance(axiom, GlobalAxiom):
            self.watch.stage(f"replaying {axiom.name} on every profile", self.space.size)
        if not axiom.is_violation(self.case, witness):
            return None
        return Counterexample(axiom.name, witness, self.space, self.seen)

    def measure(self, measure: Measure[Any], witness: Any) -> tuple[Extended, Counterexample]:
        self.seen = {}
        value = measure.value(self.case, witness)
        return value, Counterexample(measure.name, witness, self.space, self.seen)


def judge(question: Question, asked: Property[Any], search: Search, watch: Watch) -> Result:
    try:
        return _judge(question, asked, search, watch)
    except Stopped as stop:
        return _judge(
            question, asked, Search(search.engine, search.method, stopped=str(stop)), watch
        )


def _judge(question: Question, asked: Property[Any], search: Search, watch: Watch) -> Result:
    complete = asked.name in search.complete
    finding = search.findings.get(asked.name, Finding())
    counts = question.count and complete and _is_counted(question, asked)
    result = partial(
        Result,
        mechanism=question.mechanism.name,
        property_name=asked.name,
        engine=search.engine,
        method=search.method,
        profiles=question.space.size if complete else None,
        evaluated=search.evaluated,
        assumptions=_assumptions(question, asked, search),
        violating_profiles=finding.violating if counts else None,
        reason=None if complete else search.stopped,
        _space=question.space,
        _limit=question.limit if isinstance(asked, Measure) else None,
    )
    # Only a replay over all profiles is long enough to answer to the time-out.
    replayer = Replayer(
        question.mechanism, question.space, watch if isinstance(asked, GlobalAxiom) else Watch()
    )
    if isinstance(asked, Measure):
        if finding.profile is None:
            return result(verdict="unknown")
        value, worst = replayer.measure(asked, asked.worst_at(replayer.case, finding.profile))
        if value != finding.value:
            raise Disagreement(question.mechanism, asked.name, finding.profile)
        exact = value if complete else None
        if question.limit is not None and not question.limit.admits(value):
            return result(verdict="refuted", counterexample=worst, worst_case=worst, _value=exact)
        if not complete:
            return result(verdict="unknown")
        verdict: Verdict = "measured" if question.limit is None else "holds"
        return result(verdict=verdict, worst_case=worst, _value=exact)
    assert isinstance(asked, Axiom)
    counterexample = _counterexample(replayer, asked, finding, complete)
    if counterexample is not None:
        return result(verdict="refuted", counterexample=counterexample)
    return result(verdict="holds" if complete else "unknown")


def _counterexample(
    replayer: Replayer, axiom: Axiom[Any], finding: Finding, complete: bool
) -> Counterexample | None:
    if isinstance(axiom, LocalAxiom):
        if finding.profile is None:
            return None
        witness = axiom.simplest_violation(replayer.case, finding.profile)
    else:
        assert isinstance(axiom, GlobalAxiom)
        candidates = enumerate(axiom.candidates(replayer.space.setting))
        witness = next((each for number, each in candidates if number not in finding.cleared), None)
        if witness is None or not complete:
            return None
    counterexample = None if witness is None else replayer.confirm(axiom, witness)
    if counterexample is None:
        raise Disagreement(replayer.mechanism, axiom.name, finding.profile)
    return counterexample


def _is_counted(question: Question, asked: Property[Any]) -> bool:
    bounded = isinstance(asked, Measure) and question.limit is not None
    return bounded or isinstance(asked, LocalAxiom)


def _assumptions(question: Question, asked: Property[Any], search: Search) -> tuple[str, ...]:
    found = list(question.assumptions)
    found += [
        f"the mechanism is {name}, as declared; that was spot-checked, not proved"
        for name in sorted(search.relies_on)
    ]
    compares_lotteries = isinstance(asked, Symmetry) or asked is NON_BOSSY
    if compares_lotteries and search.saw_lottery and not question.setting.one_share:
        found.append("two lotteries count as equal when every agent has the same marginals in both")
    if asked.needs_outcomes and search.saw_marginals:
        found.append("marginals stand for the lottery of their Birkhoff–von Neumann decomposition")
    if isinstance(asked, Symmetry) and not asked.keeps_domain(question.space):
        found.append("only renamings that keep the profile inside the domain are compared")
    return tuple(found)
