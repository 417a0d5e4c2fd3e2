"""Finds a table's titles and header, and keeps track of what each column is for."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from small_cases.errors import InputError, brief
from verifier.files.preferences.ballots import Ballot, count_of, fold
from verifier.files.preferences.cells import (
    Row,
    choice_number,
    is_blank,
    rank_in,
    role_of,
)


@dataclass
class Table:
    header: Row | None
    rows: list[Row]
    # The columns of preferences, and those with another role.
    columns: list[int]
    roles: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def title(self, column: int) -> str:
        return self.header.cells[column] if self.header else ""

    def values(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows if not is_blank(row.cells[column])]

    def set_aside(self, column: int, role: str) -> None:
        self.columns.remove(column)
        is_first = self.roles.setdefault(role, column) == column
        if self.values(column):
            use = {"names": "names the agents", "counts": "counts the voters"}.get(
                role if is_first else "", "is ignored"
            )
            self.notes.append(f"{self.label(column)} {use}")

    def label(self, column: int) -> str:
        return f"column {brief(self.title(column)) if self.title(column) else column + 1}"

    def role_by_content(self, column: int) -> str:
        values = self.values(column)
        are_words = not any(re.search(r"\d\d[-/:.]\d\d", value) for value in values)
        return "names" if are_words and len(set(values)) == len(self.rows) else "aside"

    def ballot(self, row: Row, entries: Sequence[str | Sequence[str]]) -> Ballot:
        place = f"line {row.line}"
        count = count_of(row.cells[self.roles["counts"]], place) if "counts" in self.roles else 1
        return Ballot(
            place, entries, count, row.cells[self.roles["names"]] if "names" in self.roles else None
        )


def split(rows: list[Row], layout: str | None, header_line: int | None) -> Table:
    if not rows:
        raise InputError("there are no preferences in it")
    if header_line is None:
        above = _rows_above_the_data(rows, layout)
        header = (
            above.pop()
            if above and (sum(map(bool, above[-1].cells)) > 1 or len(rows[0].cells) == 1)
            else None
        )
    else:
        header = next((row for row in rows if row.line == header_line), None)
        above = [row for row in rows if row.line < header_line]
        if header_line and header is None:
            raise InputError(f"line {header_line} is blank or missing, so it is no header")
    # Files that were pasted together repeat their header.
    data = [
        row
        for row in rows[len(above) + bool(header) :]
        if header is None or header_line or row.cells != header.cells
    ]
    if not data:
        raise InputError(
            "there is a header, but no preferences. If the header is another line, say "
            "--header-line"
        )
    return Table(
        header,
        data,
        list(range(len(rows[0].cells))),
        notes=[f"line {row.line} is a title" for row in above],
    )


def _rows_above_the_data(rows: list[Row], layout: str | None) -> list[Row]:
    """Titles and a header share no cell with the rows below, as any two rankings do."""
    if rows[0].cells == ["", *map(str, range(len(rows[0].cells) - 1))]:  # As pandas writes it.
        return rows[:1]
    for k, (row, below) in enumerate(pairwise([*rows[:20], Row(0, [])])):
        if (
            (below.line or len(rows) == 1 + k <= 2)
            and _names_choices(row)
            and not _names_choices(below)
            and (k == 0 or _is_foreign(row, rows[:k]))
        ):
            return rows[: k + 1]
    above: list[Row] = []
    while len(above) + 1 < len(rows) and _is_foreign(
        rows[len(above)], rows[len(above) + 1 : len(above) + 500]
    ):
        if len(above) >= 20 or (
            above and sum(rank_in(cell) is not None for cell in rows[len(above)].cells) > 1
        ):
            break
        above.append(rows[len(above)])
    if not above:
        later = {
            fold(cell) for row in rows[1:500] if row.cells != rows[0].cells for cell in row.cells
        }
        has_names = any(
            role_of(cell) == "names" and fold(cell) not in later for cell in rows[0].cells
        )
        return rows[:1] if layout == "ranks" or has_names else []
    last, data = above[-1], rows[len(above) :]
    has_ranks = any(sum(rank_in(cell) is not None for cell in row.cells) > 1 for row in data[:50])
    shared = Counter(fold(cell) for row in data for cell in row.cells if cell).most_common(1)[0][1]
    is_plain_title = sum(map(bool, last.cells)) == 1 and (
        len(last.cells) > 1 or role_of(last.cells[0])
    )
    is_sure = (
        has_ranks
        or any(cell and role_of(cell) for cell in last.cells)
        or (shared >= len(data) > 1 and (is_plain_title or sum(map(bool, last.cells)) > 1))
    )
    if not is_sure:
        raise InputError(
            f"line {last.line} shares nothing with the rows below, so it may be a header or a "
            "ballot. "
            f"Say --header-line {last.line}, or --header-line 0 if there is no header"
        )
    return above


def _names_choices(row: Row) -> bool:
    return sum(choice_number(cell) is not None for cell in row.cells) > 1


def _is_foreign(row: Row, others: Sequence[Row]) -> bool:
    own = {fold(cell) for cell in row.cells if not is_blank(cell)}
    return all(
        own.isdisjoint(map(fold, other.cells)) for other in others if other.cells != row.cells
    ) and any(other.cells != row.cells for other in others)
