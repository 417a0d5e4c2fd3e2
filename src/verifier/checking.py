"""`check`: ask about a mechanism at some sizes, and get a report."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mechanisms.base import Mechanism
from mechanisms.combinations import Perturbed
from mechanisms.functions import symmetries_named
from mechanisms.loading import MechanismLike
from properties.base import Measure, Property
from properties.catalogue import DEFAULTS, property_named
from properties.incentives import LEX_TRUTHFUL
from small_cases.errors import InputError, unknown_name
from small_cases.rationals import whole_number
from small_cases.settings import Setting
from verifier import scopes
from verifier.bounds import Bound
from verifier.combining import subject_of
from verifier.files.writing import make_folder
from verifier.pools import usable_cores
from verifier.questions import Question
from verifier.results import Report
from verifier.watch import watching

ENGINES = ("auto", "exhaustive", "smt")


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
    assume: str | Iterable[str] = (),
    workers: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    emit_smt: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Report:
    """Decide properties of a mechanism for n agents and m outcomes or items.

    The arguments are those of `verifier check`. Bad input raises InputError, and a failing
    mechanism raises MechanismError; neither yields a verdict.

    >>> check("plurality", n=3, m=3)["rank-factor"].value
    3
    """
    from verifier.answering import answer
    from verifier.files.results import recipe_of

    if engine not in ENGINES:
        raise unknown_name("engine", str(engine), ENGINES)
    if assume and not symmetry:
        raise InputError("--assume and --no-symmetry contradict each other")
    asked = _properties(properties)
    bound = None if at_most is None else Bound.of(at_most)
    if bound is not None and not any(isinstance(each, Measure) for each in asked):
        raise InputError(
            "a bound (--at-most) needs a measured property: add -p rank-factor or -p makespan"
        )
    setting = scopes.market_or(setting, market)
    subject = subject_of(mechanism, epsilon)
    every_n = isinstance(n, str) and n.strip().lower() == "all"
    if every_n:
        asked = _for_every_n(asked, properties is not None, bound is not None, subject, setting)
    spaces, skipped = scopes.spaces(subject, setting, 1 if every_n else n, m, domain)
    questions = []
    for space in spaces:
        each = space.setting
        for one in asked:
            if misfit := one.misfit(each):
                raise InputError(f"{one.name} {misfit}")
        question = Question(
            subject,
            space,
            asked,
            named=properties is not None,
            limit=None if bound is None else bound.at_size(None if every_n else each.n, each.m),
            every_n=every_n,
            emit_smt=None if emit_smt is None else Path(emit_smt),
            count=count,
            symmetry=symmetry,
            assumed=symmetries_named(assume),
            is_long=checkpoint is not None or scheduler is not None,
            workers=usable_cores() if workers is None else whole_number(workers, "workers", 1),
        )
        questions.append(question.for_lotteries(None) if subject.randomized else question)
    if emit_smt is not None:
        make_folder(Path(emit_smt))
    with watching(timeout, progress, subject) as watch:
        results = answer(
            questions, engine, watch, None if checkpoint is None else Path(checkpoint), scheduler
        )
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


def _for_every_n(
    asked: tuple[Property[Any], ...],
    named: bool,
    bounded: bool,
    mechanism: Mechanism,
    setting: object,
) -> tuple[Property[Any], ...]:
    if (setting or next(iter(mechanism.kinds), "voting")) != "voting":
        raise InputError("-n all is for voting rules that are written with @verifier.tally_rule")
    measures = [each for each in asked if isinstance(each, Measure)]
    if named and measures and not bounded:
        raise InputError(f"with -n all, {measures[0].name} needs a bound: add --at-most")
    if not named and isinstance(mechanism, Perturbed):
        asked = (LEX_TRUTHFUL, *measures)
    return tuple(each for each in asked if bounded or each not in measures)
