"""The ledger of the paper's statements."""

from collections import Counter

from verifier.ledger.entries import Entry, Ledger, Status
from verifier.render.blocks import Block, Heading, Notes, Prose, Table

MARKS: dict[Status, str] = {
    "confirmed": "✓",
    "wrong as printed": "✗",
    "asymptotic": "=",
    "failed": "?",
}
MEANINGS: dict[Status, str] = {
    "confirmed": "confirmed in the scope below",
    "wrong as printed": "wrong as printed",
    "asymptotic": "asymptotic; its finite part was checked",
    "failed": "a check failed",
}


def details(entry: Entry) -> list[tuple[str, str]]:
    parts = [
        ("Claim", [entry.claim]),
        ("Computed", entry.computed),
        ("Witness", entry.witnesses),
        ("Corrected", [entry.correction] if entry.witnesses else []),
        ("Unchecked", entry.unchecked),
        ("FAILED", entry.failures),
    ]
    return [(label, "\n".join(lines)) for label, lines in parts if lines]


def summary(ledger: Ledger) -> str:
    counts = Counter(entry.status for entry in ledger.entries)
    surprises = [entry.id for entry in ledger.entries if not entry.as_documented]
    verdict = f"NOT as documented: {', '.join(surprises)}." if surprises else "All as documented."
    totals = ", ".join(f"{count} {status}" for status, count in counts.items())
    return f"{totals}. {verdict} A finite check is no proof of a theorem."


def ledger_blocks(ledger: Ledger) -> list[Block]:
    blocks: list[Block] = []
    for each in ledger.entries:
        blocks += [
            Heading(f"{each.title}: {MEANINGS[each.status]}", MARKS[each.status]),
            Notes(details(each)),
            *each.charts,
        ]
    if len(ledger.entries) > 1:
        rows = [[each.title, f"{MARKS[each.status]} {each.status}"] for each in ledger.entries]
        blocks += [Heading("The ledger"), Table([["statement", "status"], *rows], kind="grid")]
    return [*blocks, Prose(summary(ledger), indented=False)]
