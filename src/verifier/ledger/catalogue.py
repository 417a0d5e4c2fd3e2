"""The rows of the ledger, in the order of the paper."""

from collections.abc import Iterable

from small_cases.errors import unknown_name
from verifier.ledger import appendix, general, matching, scheduling, truthfulness
from verifier.ledger.entries import Ledger, Row
from verifier.watch import watching

ROWS = {
    each.id: each
    for section in (truthfulness, matching, scheduling, general, appendix)
    for each in vars(section).values()
    if isinstance(each, Row)
}


def run_ledger(ids: Iterable[str] | None = None) -> Ledger:
    chosen = list(ROWS) if ids is None else list(dict.fromkeys(each.upper() for each in ids))
    for each in chosen:
        if each not in ROWS:
            raise unknown_name("row", each, ROWS)
    entries = []
    with watching(None, progress=True) as watch:
        for done, each in enumerate(chosen):
            watch.stage(ROWS[each].title, len(chosen))
            watch.tick(done)
            entries.append(ROWS[each].run())
    return Ledger(tuple(entries))
