"""The exhaustive engine's entry point."""

from mechanisms.failures import MechanismError
from properties.base import Case
from properties.reductions import contradiction
from small_cases.errors import Stopped, brief
from small_cases.lotteries import Lottery
from small_cases.rankings import Profile
from verifier.exhaustive import reach
from verifier.exhaustive.plain import search_plainly
from verifier.exhaustive.plans import Plan
from verifier.pools import for_python_code
from verifier.questions import Question, Search
from verifier.render.words import Names
from verifier.sharding.runner import Runner
from verifier.watch import Watch


def search(question: Question, watch: Watch, runner: Runner | None = None) -> Search:
    plan = reach.best_plan(question)
    found = Search("exhaustive", str(plan), saw_lottery=question.mechanism.randomized)
    found.relies_on = plan.uses & question.declared
    try:
        watch.stage(question.label)
        for name in sorted(question.declared if question.symmetry else ()):
            list(
                for_python_code(question.mechanism)(
                    lambda each: _spot_check(question, each), [name], 1, watch
                )
            )
        if plan.kind == "plain":
            search_plainly(question, found, watch)
        else:
            _search_compiled(question, plan, found, runner or Runner(), watch)
    except Stopped as stop:
        found.stopped = str(stop)
    return found


def _search_compiled(
    question: Question, plan: Plan, found: Search, runner: Runner, watch: Watch
) -> None:
    from verifier.exhaustive.memos import memo_for
    from verifier.exhaustive.streamed import search_stream
    from verifier.exhaustive.tabulated import search_table

    memo = memo_for(plan, question, found, runner, watch)
    if plan.kind == "table":
        search_table(question, memo, found, runner, watch)
    else:
        search_stream(question, plan, memo, found, runner, watch)


def _spot_check(question: Question, name: str) -> None:
    def lottery(profile: Profile) -> Lottery:
        return question.mechanism.lottery(profile, question.setting)

    if question.setting.same_classes and (
        pair := contradiction(name, Case(question.space, lottery))
    ):
        numbers = Names(question.setting, list(map(str, range(question.setting.m))))
        lines = "".join(
            f"\n  at profile {brief(each)} it gives {numbers.lottery(lottery(each))}"
            for each in pair
        )
        error = MechanismError(
            f"{question.mechanism.name} is declared {name}, but it is not:{lines}"
        )
        error.profile = pair[0]
        raise error
