"""The exhaustive engine's entry point."""

from small_cases.errors import Stopped
from verifier.exhaustive import reach
from verifier.exhaustive.plain import search_plainly
from verifier.questions import Question, Search
from verifier.watch import Watch


def search(question: Question, watch: Watch) -> Search:
    found = Search("exhaustive", saw_lottery=question.mechanism.randomized)
    try:
        watch.stage(question.label)
        if reach.goes_plainly(question):
            search_plainly(question, found, watch)
        else:
            from verifier.exhaustive.tabulated import search_table

            search_table(question, found, watch)
    except Stopped as stop:
        found.stopped = str(stop)
    return found
