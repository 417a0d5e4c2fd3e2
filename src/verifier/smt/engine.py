"""The SMT engine's entry point: solve in a process that can be stopped, then replay here."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from mechanisms.base import Rule
from mechanisms.combinations import Perturbed
from properties import incentives
from properties.base import Property
from properties.incentives import IncentiveAxiom, Misreport
from properties.rank_factor import RANK_FACTOR, factor
from small_cases.domains import ProfileSpace
from small_cases.errors import Stopped
from small_cases.rankings import Profile
from small_cases.rationals import INFINITY, Extended
from small_cases.solving import Deadline, OutOfTime
from small_cases.voting import Voting
from verifier.bounds import Limit
from verifier.files.writing import write_text
from verifier.judging import Disagreement, Replayer
from verifier.pools import stoppably
from verifier.questions import Question
from verifier.results import Result
from verifier.smt import support
from verifier.smt.method import Method, Traits, Undecided
from verifier.smt.profiles.circuits import ENCODINGS
from verifier.smt.profiles.encodings import Encoding
from verifier.smt.profiles.method import ProfileMethod
from verifier.smt.prover import Prover
from verifier.smt.tallies.method import TallyMethod
from verifier.watch import Watch

# Rankings times agents.
_MOST_WORK_TO_TIDY = 10_000


@dataclass(frozen=True)
class Lead:
    """What the solver found for one property. With no witness and no reason, it holds."""

    traits: Traits = field(default_factory=Traits)
    misreport: Misreport | None = None
    profile: Profile | None = None
    reason: str | None = None
    evidence: dict[str, str] = field(default_factory=dict)


def decide(question: Question, watch: Watch, patience: float | None = None) -> list[Result]:
    """`patience` limits the seconds where the user has set no time-out."""
    session = _Session(
        question, Deadline(patience if watch.timeout is None else watch.seconds_left)
    )
    leads: list[Lead] = []
    try:
        watch.stage(f"{question.label}: Z3")
        with closing(stoppably(session.lead, range(len(question.properties)), watch)) as found:
            leads.extend(found)
    except Stopped as stop:
        leads += [Lead(reason=str(stop))] * (len(question.properties) - len(leads))
    kept = question.properties
    if any(lead.traits.has_lotteries for lead in leads):
        kept = question.for_lotteries(None).properties
    return [
        _result(question, asked, lead)
        for asked, lead in zip(question.properties, leads, strict=True)
        if asked in kept
    ]


class _Session:
    """Builds the formula for the mechanism once, for all properties."""

    def __init__(self, question: Question, deadline: Deadline) -> None:
        self.question, self.deadline = question, deadline
        rule = support.base_of(question.mechanism)
        assert isinstance(rule, Rule)
        self.rule = rule
        self._leads: dict[str, Lead] = {}

    def _prover(self) -> Prover:
        return Prover(self.deadline, self.question.emit_smt is not None)

    @cached_property
    def _method(self) -> tuple[Method, dict[str, str]] | Undecided | OutOfTime:
        question, rule, prover = self.question, self.rule, self._prover()
        method: Method
        try:
            if support.uses_tally(question):
                voters = None if question.every_n else question.setting.n
                method = TallyMethod(
                    rule,
                    question.space.domain.rankings(0, question.setting.m),
                    voters,
                    self.deadline,
                )
            else:
                own = support.own_encoding(rule)
                method = ProfileMethod(
                    Encoding(rule, own or ENCODINGS[rule.function]),
                    question.space,
                    own is None,
                    question.symmetry,
                )
            method.vouch(prover)
        except (Undecided, OutOfTime) as failure:
            return failure
        return method, prover.evidence

    def lead(self, number: int) -> Lead:
        asked, traits = self.question.properties[number], Traits()
        try:
            if isinstance(self._method, Exception):
                raise self._method
            method, evidence = self._method
            traits = method.traits
            asked = self._reduced(asked, traits)
            if asked.name not in self._leads:
                lead = self._solve(method, asked)
                self._leads[asked.name] = replace(lead, evidence=evidence | lead.evidence)
            return self._leads[asked.name]
        except Undecided as failure:
            return Lead(traits, reason=str(failure))
        except OutOfTime as failure:
            return Lead(
                traits,
                reason="timed out" if self.deadline.passed else f"Z3 answered unknown: {failure}",
            )

    def _reduced(self, asked: Property[Any], traits: Traits) -> Property[Any]:
        """The property of the underlying rule that settles the one asked."""
        if isinstance(self.question.mechanism, Perturbed):
            if traits.has_lotteries or asked not in (
                incentives.LEX_TRUTHFUL,
                incentives.WEAKLY_TRUTHFUL,
            ):
                raise Undecided(
                    "of an ε-construction, Z3 decides only lex-truthfulness, and only if the rule "
                    "is deterministic"
                )
            return incentives.PSEUDOMONOTONE
        if traits.has_lotteries and asked.needs_scf:
            raise Undecided("it returns lotteries")
        return (
            incentives.STRONGLY_TRUTHFUL
            if asked in support.TRUTHFULNESS and not traits.has_lotteries
            else asked
        )

    def _solve(self, method: Method, asked: Property[Any]) -> Lead:
        prover, limit = self._prover(), self.question.limit
        if isinstance(asked, IncentiveAxiom):
            return Lead(
                method.traits, misreport=method.misreport(asked, prover), evidence=prover.evidence
            )
        if limit is None:
            return Lead(
                method.traits, profile=self._worst_profile(method, prover), evidence=prover.evidence
            )
        if self.question.every_n and limit.value is None:
            raise Undecided(
                f"the bound {limit.text} depends on n, so the claim is not linear arithmetic"
            )
        return Lead(
            method.traits, profile=method.exceeding(limit, prover), evidence=prover.evidence
        )

    def _worst_profile(self, method: Method, prover: Prover) -> Profile:
        """Ask for a worse profile until there is none; every other time, for a much worse one."""
        setting = self.question.setting

        def value_at(profile: Profile) -> Extended:
            return factor(
                self.rule.lottery(profile, setting).histogram(profile), setting.maxrank(profile)
            )

        def above(bound: Fraction) -> Profile | None:
            prover.evidence.clear()
            profile = method.exceeding(Limit(str(bound), bound), prover)
            if profile is not None and value_at(profile) <= bound:
                raise Disagreement(self.rule, RANK_FACTOR.name, profile)
            return profile

        ceiling: Extended = INFINITY
        worst = above(Fraction(0))
        assert worst is not None
        while (value := value_at(worst)) != INFINITY:
            if (worse := above(Fraction(value))) is None:
                break
            worst = worse
            if (value := value_at(worst)) != INFINITY:
                leap = Fraction(2 * value if ceiling == INFINITY else (value + ceiling) / 2)
                worse = above(leap)
                worst, ceiling = (worst, leap) if worse is None else (worse, ceiling)
        return worst


def _result(question: Question, asked: Property[Any], lead: Lead) -> Result:
    mechanism, space = question.mechanism, question.space
    profile = lead.misreport.profile if lead.misreport else lead.profile
    if question.every_n and profile is not None:
        space = ProfileSpace(Voting(len(profile), space.setting.m), space.domain)
    assumptions = (*question.assumptions, *lead.traits.assumptions)
    if isinstance(mechanism, Perturbed) and lead.reason is None:
        theorem = "3.6" if space.setting.one_share else "3.7"
        assumptions += (
            f"Theorem {theorem}: the ε-construction of a pseudomonotone rule is lex-truthful",
        )
    result = partial(
        Result,
        mechanism=mechanism.name,
        property_name=asked.name,
        engine="smt",
        method=lead.traits.method,
        profiles=None if question.every_n or lead.reason or space.log_size > 1000 else space.size,
        every_n=question.every_n,
        assumptions=assumptions,
        _space=space,
        _limit=question.limit if asked is RANK_FACTOR else None,
    )
    _save_evidence(question, asked, lead)
    if lead.reason is not None:
        return result(verdict="unknown", reason=lead.reason)
    if profile is None:
        return result(verdict="holds")
    replayer = Replayer(mechanism, space, Watch())
    if lead.misreport is None:
        value, worst = replayer.measure(RANK_FACTOR, RANK_FACTOR.worst_at(replayer.case, profile))
        if question.limit is None:
            return result(verdict="measured", worst_case=worst, _value=value)
        if question.limit.admits(value):
            raise Disagreement(mechanism, asked.name, profile)
        return result(verdict="refuted", counterexample=worst)
    assert isinstance(asked, IncentiveAxiom)
    if isinstance(mechanism, Perturbed):
        base = Replayer(mechanism.base, space, Watch())
        if base.confirm(incentives.PSEUDOMONOTONE, lead.misreport) is None:
            raise Disagreement(mechanism.base, incentives.PSEUDOMONOTONE.name, profile)
    for witness in _tidied(lead.misreport, space):
        if asked.is_violation(replayer.case, witness):
            return result(verdict="refuted", counterexample=replayer.confirm(asked, witness))
    if not isinstance(mechanism, Perturbed):
        raise Disagreement(mechanism, asked.name, profile)
    reason = (
        f"{mechanism.base.name} is not pseudomonotone, which does not settle this property at this "
        "ε"
    )
    return result(verdict="unknown", reason=reason, profiles=None, _space=question.space)


def _tidied(found: Misreport, space: ProfileSpace) -> Iterator[Misreport]:
    """The agent's misreports with the fewest swaps first, if that is cheap; and the one found."""
    if space.domain.count(found.agent, space.setting.m) * space.setting.n <= _MOST_WORK_TO_TIDY:
        yield from incentives.nearest_misreports(space, found.profile, found.agent)
    yield found


def _save_evidence(question: Question, asked: Property[Any], lead: Lead) -> None:
    if question.emit_smt is not None:
        size = f"n-{'all' if question.every_n else question.setting.n}-m-{question.setting.m}"
        for name, text in lead.evidence.items():
            write_text(Path(question.emit_smt) / f"{asked.name}-{size}-{name}.smt2", text)
