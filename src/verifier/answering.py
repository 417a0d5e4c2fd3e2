"""Chooses an engine for each question, and collects the results."""

from dataclasses import replace
from pathlib import Path

from properties.catalogue import property_named
from properties.universal import UNIVERSALLY_TRUTHFUL
from small_cases.errors import InputError, OutOfReach
from verifier import universal
from verifier.exhaustive import engine as exhaustive
from verifier.exhaustive import reach
from verifier.judging import judge
from verifier.questions import Question
from verifier.results import Result
from verifier.sharding.runner import Runner, runner_for
from verifier.smt import support
from verifier.watch import Watch

# `auto` enumerates unless that takes longer than this, since only enumeration never gives up.
# Where it chooses Z3, it gives it as long.
_PATIENCE_SECONDS = 600


def answer(
    questions: list[Question],
    engine: str,
    watch: Watch,
    checkpoint: Path | None = None,
    scheduler: str | None = None,
) -> tuple[Result, ...]:
    # Every size is vetted first, so that a range never fails after an hour of work.
    reasons = [_reason_for_smt(question, engine) for question in questions]
    results: list[Result] = []
    saw_lottery = False
    with runner_for(questions, checkpoint, scheduler) as runner:
        for question, reason in zip(questions, reasons, strict=True):
            found = (
                _by_enumeration(question, watch, runner)
                if reason is None
                else _by_smt(question, reason, watch)
            )
            saw_lottery |= len(found) < len(question.properties)
            results += found
    # A mechanism that returns a lottery at one size is no SCF, whatever it does at the others.
    return tuple(
        each
        for each in results
        if not (saw_lottery and property_named(each.property_name).needs_scf)
    )


def _reason_for_smt(question: Question, engine: str) -> str | None:
    """None for enumeration. Otherwise why `auto` chose Z3, or "" if it had no choice."""
    if engine == "smt" or question.every_n or question.emit_smt is not None:
        if question.is_long or question.assumed:
            raise InputError(
                "--checkpoint, --scheduler and --assume are for the exhaustive engine only"
            )
        if engine == "exhaustive":
            raise InputError("-n all and --emit-smt need the SMT engine, not the exhaustive one")
        if obstacle := support.obstacle(question):
            raise InputError(f"the SMT engine cannot take this: {obstacle}")
        return ""
    searched = _searched_part(question)
    if question.is_long and searched.properties != question.properties:
        raise InputError("--checkpoint and --scheduler do not apply to universally-truthful")
    if not searched.properties:
        return None
    cost = reach.cost(searched)
    if cost.fits and cost.seconds <= _PATIENCE_SECONDS:
        return None
    can_solve = (
        engine == "auto"
        and question.symmetry
        and not question.is_long
        and support.obstacle(question) is None
    )
    if can_solve and support.is_promising(question):
        return f"enumeration {'would be slow' if cost.fits else 'is out of reach'}"
    try:
        reach.require(searched)
    except OutOfReach as error:
        raise OutOfReach(f"{error} --engine smt may reach it.") if can_solve else error from None
    return None


def _by_smt(question: Question, reason: str, watch: Watch) -> list[Result]:
    from verifier.smt.engine import decide

    results = decide(question, watch, _PATIENCE_SECONDS if reason else None)
    if not reason:
        return results
    if (
        any(each.verdict == "unknown" for each in results)
        and not watch.is_over
        and reach.cost(question).fits
    ):
        return _by_enumeration(question, watch)
    return [
        replace(each, method=f"{each.method or 'Z3'}, chosen because {reason}") for each in results
    ]


def _by_enumeration(question: Question, watch: Watch, runner: Runner | None = None) -> list[Result]:
    searched, results = _searched_part(question), {}
    if searched.properties:
        search = exhaustive.search(searched, watch, runner)
        remaining = searched.for_lotteries(None) if search.saw_lottery else searched
        results = {
            asked.name: judge(question, asked, search, watch) for asked in remaining.properties
        }
    if UNIVERSALLY_TRUTHFUL in question.properties:
        results[UNIVERSALLY_TRUTHFUL.name] = universal.decide(question, watch)
    return [results[asked.name] for asked in question.properties if asked.name in results]


def _searched_part(question: Question) -> Question:
    """Universal truthfulness has a procedure of its own."""
    kept = tuple(each for each in question.properties if each is not UNIVERSALLY_TRUTHFUL)
    return replace(question, properties=kept)
