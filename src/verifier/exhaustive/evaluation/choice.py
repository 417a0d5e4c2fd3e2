"""Picks the fastest evaluator for a mechanism. To speed up a built-in, list it here."""

from collections.abc import Callable

from mechanisms import matching as plain_matching
from mechanisms import voting as plain_voting
from mechanisms.base import Mechanism, Rule
from mechanisms.combinations import Mixture, Perturbed
from mechanisms.programs import Program
from mechanisms.tables import TableRule
from small_cases.matching import Matching
from verifier.exhaustive.evaluation import matching, voting
from verifier.exhaustive.evaluation.base import PYTHON_BLOCK, Evaluator
from verifier.exhaustive.evaluation.blends import blended
from verifier.exhaustive.evaluation.programs import PROGRAM_BLOCK, ProgramEvaluator
from verifier.exhaustive.evaluation.python import PythonEvaluator
from verifier.exhaustive.evaluation.tables import looked_up
from verifier.exhaustive.layout import Layout
from verifier.questions import Question

# Keyed by the function itself, so that a user's rule can never be mistaken for a built-in.
COMPILED: dict[object, Callable[..., Evaluator | None]] = {
    plain_voting.dictator: voting.dictator,
    plain_voting.scoring: voting.scoring,
    plain_voting.plurality: voting.plurality,
    plain_voting.borda: voting.borda,
    plain_voting.veto: voting.veto,
    plain_voting.copeland: voting.copeland,
    plain_voting.minimax: voting.minimax,
    plain_voting.instant_runoff: voting.instant_runoff,
    plain_voting.median: voting.median,
    plain_voting.random_dictator: voting.random_dictator,
    plain_voting.rank_buckets: voting.rank_buckets,
    plain_matching.max_match: matching.max_match,
    plain_matching.matroid_max_match: matching.max_match,
    plain_matching.random_max_match: matching.random_max_match,
    plain_matching.serial_dictatorship: matching.serial_dictatorship,
    plain_matching.random_serial_dictatorship: matching.random_serial_dictatorship,
    plain_matching.top_trading_cycles: matching.top_trading_cycles,
    plain_matching.probabilistic_serial: matching.probabilistic_serial,
}


def evaluator_for(question: Question, layout: Layout) -> Evaluator:
    setting = question.setting

    def in_python(mechanism: Mechanism, outcomes: bool) -> Evaluator:
        if isinstance(mechanism, Program):
            return Evaluator(ProgramEvaluator(mechanism, layout, outcomes), PROGRAM_BLOCK, True)
        return Evaluator(PythonEvaluator(mechanism, layout, outcomes), PYTHON_BLOCK, True)

    def fastest(mechanism: Mechanism, outcomes: bool) -> Evaluator:
        """`outcomes`: whether the scans need more of a lottery than its shares reveal."""
        if (
            isinstance(mechanism, TableRule)
            and mechanism.space == layout.space
            and not (outcomes and mechanism.randomized)
            and setting.same_classes
        ):
            return looked_up(mechanism, layout)
        if outcomes and (mechanism.randomized or not isinstance(mechanism, Rule)):
            return in_python(mechanism, outcomes)
        if type(mechanism) is Perturbed and getattr(mechanism.base, "perturbation", None) is None:
            base = fastest(mechanism.base, False)
            return blended(layout, [(1 - mechanism.epsilon, base)], mechanism.epsilon)
        if type(mechanism) is Mixture:
            return blended(layout, [(w, fastest(part, False)) for w, part in mechanism.parts])
        compiled = None
        if (
            isinstance(mechanism, Rule)
            and mechanism.kinds
            and setting.kind in ("voting", Matching.kind)
        ):
            build = next((b for plain, b in COMPILED.items() if plain is mechanism.function), None)
            compiled = None if build is None else build(layout, **mechanism.options)
        return compiled or in_python(mechanism, outcomes)

    asks_outcomes = any(each.needs_outcomes for each in question.properties)
    return fastest(
        question.mechanism, not setting.same_classes or (asks_outcomes and not setting.one_share)
    )
