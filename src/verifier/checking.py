"""`check`: ask about a mechanism at some sizes, and get a report."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from mechanisms.base import Mechanism, UndefinedSize
from mechanisms.combinations import Perturbed
from mechanisms.loading import MechanismLike, load
from properties.base import Measure, Property
from properties.catalogue import DEFAULTS, property_named
from properties.universal import UNIVERSALLY_TRUTHFUL
from small_cases.domains import ProfileSpace
from small_cases.errors import InputError, unknown_name
from small_cases.rationals import whole_number
from small_cases.settings import Setting
from verifier import scopes
from verifier.bounds import Bound
from verifier.judging import judge
from verifier.pools import usable_cores
from verifier.questions import Question, Search
from verifier.results import Report, Result
from verifier.watch import Watch, watching

ENGINES = ("auto", "exhaustive")


def check(
    mechanism: MechanismLike,
    n: scopes.Sizes | None = None,
    m: scopes.Sizes | None = None,
    *,
    properties: str | Iterable[str] | None = None,
    setting: str | Setting | None = None,
    market: scopes.MarketLike = None,
    domain: scopes.DomainLike = None,
    epsilon: object = None,
    at_most: object = None,
    count: bool = False,
    engine: str = "auto",
    symmetry: bool = True,
    workers: int | None = None,
    timeout: float | None = None,
    progress: bool = True,
) -> Report:
    """Decide properties of a mechanism for n agents and m outcomes or items.

    The arguments are those of `verifier check`. Bad input raises InputError, and a failing
    mechanism raises MechanismError; neither yields a verdict.

    >>> check("plurality", n=3, m=3)["rank-factor"].value
    3
    """
    from verifier.files.results import recipe_of

    if engine not in ENGINES:
        raise unknown_name("engine", str(engine), ENGINES)
    asked = _properties(properties)
    bound = None if at_most is None else Bound.of(at_most)
    if bound is not None and not any(isinstance(each, Measure) for each in asked):
        raise InputError(
            "a bound (--at-most) needs a measured property: add -p rank-factor or -p makespan"
        )
    allowed = scopes.domain_of(domain)
    setting = scopes.market_or(setting, market)
    loaded = load(mechanism)
    subject = loaded if epsilon is None else Perturbed.of(loaded, epsilon)
    defined, skipped = _where_defined(subject, scopes.settings(subject, setting, n, m))
    questions = []
    for each in defined:
        allowed.require(each)
        for one in asked:
            if misfit := one.misfit(each):
                raise InputError(f"{one.name} {misfit}")
        question = Question(
            subject,
            ProfileSpace(each, allowed),
            asked,
            named=properties is not None,
            limit=None if bound is None else bound.at(n=each.n, m=each.m),
            count=count,
            symmetry=symmetry,
            workers=usable_cores() if workers is None else whole_number(workers, "workers", 1),
        )
        questions.append(question.for_lotteries(None) if subject.randomized else question)
    with watching(timeout, progress) as watch:
        results = _answer(questions, watch)
    return Report(
        mechanism=subject.name, results=results, skipped=skipped, _recipe=recipe_of(subject)
    )


def _properties(names: str | Iterable[str] | None) -> tuple[Property[Any], ...]:
    if names is None:
        return DEFAULTS
    unique = dict.fromkeys([names] if isinstance(names, str) else names)
    if not unique:
        raise InputError("the list of properties is empty, so there is nothing to check")
    return tuple(property_named(str(name)) for name in unique)


def _where_defined(
    mechanism: Mechanism, settings: list[Setting]
) -> tuple[list[Setting], tuple[tuple[int, int, str], ...]]:
    defined, skipped = [], []
    for setting in settings:
        try:
            mechanism.require(setting)
            defined.append(setting)
        except UndefinedSize as error:
            skipped.append((setting.n, setting.m, str(error)))
    if not defined:
        raise UndefinedSize(skipped[0][2])
    return defined, tuple(skipped)


def _answer(questions: list[Question], watch: Watch) -> tuple[Result, ...]:
    from verifier import universal
    from verifier.exhaustive import engine, reach

    # Every size is vetted first, so that a range never fails after an hour of work.
    for question in map(_searched_part, questions):
        if question.properties:
            reach.require(question)
    results: list[Result] = []
    saw_lottery = False
    for question in questions:
        searched = _searched_part(question)
        search = engine.search(searched, watch) if searched.properties else Search("")
        saw_lottery |= search.saw_lottery
        for asked in (question.for_lotteries(None) if search.saw_lottery else question).properties:
            if asked is UNIVERSALLY_TRUTHFUL:
                results.append(universal.decide(question, watch))
            else:
                results.append(judge(question, asked, search, watch))
    # A mechanism that returns a lottery at one size is no SCF, whatever it does at the others.
    return tuple(
        each
        for each in results
        if not (saw_lottery and property_named(each.property_name).needs_scf)
    )


def _searched_part(question: Question) -> Question:
    """Universal truthfulness has a procedure of its own."""
    kept = tuple(each for each in question.properties if each is not UNIVERSALLY_TRUTHFUL)
    return replace(question, properties=kept)
