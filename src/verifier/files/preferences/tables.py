"""CSV and TSV with one agent a row: its choices in order, or a rank under each alternative.

Nothing is guessed in silence: what the cells leave open is an error with its flag, or a note.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from small_cases.errors import InputError, brief, unknown_name
from verifier.files.preferences.ballots import Ballot, Ballots, by_name, count_of, fold
from verifier.files.preferences.cells import Row, choice_number, is_blank, rank_in, role_of, rows_of


@dataclass
class _Table:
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
            self.notes.append(
                f"column {brief(self.title(column)) if self.title(column) else column + 1} {use}"
            )

    def ballot(self, row: Row, entries: Sequence[str | Sequence[str]]) -> Ballot:
        place = f"line {row.line}"
        count = count_of(row.cells[self.roles["counts"]], place) if "counts" in self.roles else 1
        return Ballot(
            place, entries, count, row.cells[self.roles["names"]] if "names" in self.roles else None
        )


def read_table(
    text: str, layout: str | None, header_line: int | None, ignore: Sequence[str]
) -> Ballots:
    """`layout` is "choices", "ranks" or None. `header_line` is 0 for a table without a header."""
    table = _split(rows_of(text), layout, header_line)
    for wanted in ignore:
        titles = [table.title(c) for c in range(len(table.rows[0].cells))]
        found = [c for c in table.columns if fold(wanted) == fold(titles[c])] or [
            c for c in table.columns if wanted == str(c + 1)
        ]
        if not found:
            raise unknown_name(
                "column", wanted, [title or str(c + 1) for c, title in enumerate(titles)]
            )
        table.set_aside(found[0], "aside")
    for column in list(table.columns):
        role = (
            role_of(table.title(column))
            if table.header
            else None
            if table.values(column)
            else "aside"
        )
        if role is not None:
            table.set_aside(column, role)
    return _ranks(table) if (layout or _layout_of(table)) == "ranks" else _choices(table)


def _split(rows: list[Row], layout: str | None, header_line: int | None) -> _Table:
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
        raise InputError("there is a header, but no preferences")
    return _Table(
        header,
        data,
        list(range(len(rows[0].cells))),
        notes=[f"line {row.line} is a title" for row in above],
    )


def _rows_above_the_data(rows: list[Row], layout: str | None) -> list[Row]:
    """Titles and a header share no cell with the rows below, as any two rankings do."""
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
        return (
            rows[:1]
            if layout == "ranks" or any(role_of(cell) == "names" for cell in rows[0].cells)
            else []
        )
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


def _layout_of(table: _Table) -> str:
    if sum(choice_number(table.title(column)) is not None for column in table.columns) > 1:
        return "choices"
    numeric = [column for column in table.columns if _is_mostly_ranks(table, column)]
    if len(numeric) < 2:
        return "choices"
    titles = [fold(table.title(column)) for column in numeric]
    if table.header and not all(
        re.fullmatch(r"(option|column|col|q)?[ _]?\d+", title) for title in titles
    ):
        return "ranks"
    if not table.header and any("0" in table.values(column) for column in numeric):
        return "choices"
    raise InputError(
        f"line {table.rows[0].line}: these numbers may be alternatives in order of choice, or the "
        "rank of each column. Say --format choices or --format ranks"
    )


def _is_mostly_ranks(table: _Table, column: int) -> bool:
    values = table.values(column)
    return 2 * sum(rank_in(value) is not None for value in values) > len(values)


def _choices(table: _Table) -> Ballots:
    numbered = {c: k for c in table.columns if (k := choice_number(table.title(c))) is not None}
    if len(numbered) > 1:
        others = [column for column in table.columns if column not in numbered]
    else:
        others = [column for column in table.columns if _identifies_rows(table, column)]
    found = {
        fold(value)
        for column in table.columns
        if column not in others
        for value in table.values(column)
    }
    for column in others:
        values = list(map(fold, table.values(column)))
        if values and found.issuperset(values):
            raise InputError(
                f"column {brief(table.title(column))} holds alternatives, but is not headed as a "
                "choice. Rename it, or say --ignore-column"
            )
        table.set_aside(column, _role_by_content(table, column))
    order = sorted(
        table.columns, key=lambda column: numbered.get(column, 0) if len(numbered) > 1 else column
    )
    ballots = [
        table.ballot(row, [row.cells[c] for c in order if not is_blank(row.cells[c])])
        for row in table.rows
    ]
    return Ballots(ballots, notes=table.notes)


def _identifies_rows(table: _Table, column: int) -> bool:
    """Its values all differ, and occur in no other column."""
    values = set(map(fold, table.values(column)))
    if not len(values) == len(table.rows) > 1 or len(table.columns) < 3:
        return False
    others = (value for other in table.columns if other != column for value in table.values(other))
    return values.isdisjoint(map(fold, others))


def _role_by_content(table: _Table, column: int) -> str:
    values = table.values(column)
    are_words = not any(re.search(r"\d\d[-/:.]\d\d", value) for value in values)
    return "names" if are_words and len(set(values)) == len(table.rows) else "aside"


def _ranks(table: _Table) -> Ballots:
    if table.header is None:
        raise InputError(
            "a table of ranks needs a header that names the alternatives (--header-line)"
        )
    for column in list(table.columns):
        if table.values(column) and all(rank_in(value) is None for value in table.values(column)):
            table.set_aside(column, _role_by_content(table, column))
    titles = [table.title(column) for column in table.columns]
    # A form repeats its question: "Rank these [Pizza]".
    bracketed = [re.fullmatch(r"(.+) \[(.+)\]", title) for title in titles]
    if all(bracketed) and len({match[1] for match in bracketed if match}) == 1:
        titles = [match[2] for match in bracketed if match]
    from_zero = all(
        sorted(rank_in(row.cells[c]) or 0 for c in table.columns) == list(range(len(titles)))
        for row in table.rows
    )
    ballots = []
    for row in table.rows:
        tiers = defaultdict(list)
        for column, title in zip(table.columns, titles, strict=True):
            if not is_blank(cell := row.cells[column]):
                rank = rank_in(cell)
                if rank is None or not (from_zero or 1 <= rank <= len(titles)):
                    raise InputError(
                        f"line {row.line}: {brief(cell)} under {brief(title)} is no rank from 1 to "
                        f"{len(titles)}. "
                        "Leave an unranked cell empty; if the column is no alternative, say "
                        "--ignore-column"
                    )
                tiers[rank].append(title)
        ballots.append(table.ballot(row, [tiers[rank] for rank in sorted(tiers)]))
    return Ballots(ballots, by_name(titles, f"line {table.header.line}"), table.notes)
