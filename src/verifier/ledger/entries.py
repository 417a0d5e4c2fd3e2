"""A row of the ledger, and what running it yields."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from verifier.displayed import Displayed
from verifier.render.blocks import Chart

Status: TypeAlias = Literal["confirmed", "wrong as printed", "asymptotic", "failed"]
FORMAT = 1


@dataclass
class Entry:
    """One run of a row. The status follows from what its checks recorded."""

    id: str
    title: str
    claim: str
    documented: Status
    correction: str = ""
    computed: list[str] = field(default_factory=list)
    witnesses: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)

    def confirm(self, holds: object, text: str) -> None:
        """Record something that must be true if the (corrected) statement is."""
        (self.computed if holds else self.failures).append(text)

    def refute(self, contradicts: object, text: str) -> None:
        """Record a computation that is meant to contradict the printed statement."""
        (self.witnesses if contradicts else self.failures).append(text)

    @property
    def status(self) -> Status:
        if self.failures or not self.computed + self.witnesses:
            return "failed"
        if self.witnesses:
            return "wrong as printed"
        return "asymptotic" if self.documented == "asymptotic" else "confirmed"

    @property
    def as_documented(self) -> bool:
        return self.status == self.documented


@dataclass(frozen=True)
class Row:
    id: str
    title: str
    claim: str
    documented: Status
    correction: str
    compute: Callable[[Entry], None]

    def run(self) -> Entry:
        entry = Entry(self.id, self.title, self.claim, self.documented, self.correction)
        self.compute(entry)
        return entry


def row(
    title: str, claim: str, documented: Status = "confirmed", *, id: str = "", correction: str = ""
) -> Callable[[Callable[[Entry], None]], Row]:
    """Decorator: the function computes the row. By default its id is the title's last word."""
    return lambda compute: Row(
        id or title.split()[-1], title, claim, documented, correction, compute
    )


def listing(values: Iterable[object]) -> str:
    return ", ".join(map(str, values))


@dataclass(frozen=True, repr=False)
class Ledger(Displayed):
    entries: tuple[Entry, ...]

    @property
    def exit_status(self) -> int:
        return 0 if all(entry.as_documented for entry in self.entries) else 1

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {key: value for key, value in vars(entry).items() if key != "charts"}
            | {"status": entry.status, "as_documented": entry.as_documented}
            for entry in self.entries
        ]
        return {"format": FORMAT, "rows": rows}
