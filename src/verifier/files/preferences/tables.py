"""CSV and TSV with one agent a row: its choices in order, or a rank under each alternative.

Nothing is guessed in silence: what the cells leave open is an error with its flag, or a note.
"""

import re
from collections import Counter
from collections.abc import Sequence

from small_cases.errors import InputError, plural, unknown_name
from verifier.files.preferences.ballots import Ballots, fold
from verifier.files.preferences.cells import (
    Row,
    role_of,
    rows_of,
)
from verifier.files.preferences.choice_tables import (
    numbered_choices,
    packed_columns,
    read_choices,
    read_packed,
    unpacked,
)
from verifier.files.preferences.headers import Table, split
from verifier.files.preferences.rank_tables import alternatives_among, is_mostly_ranks, read_ranks

_LAYOUTS = {
    "choices": (read_choices, "each row lists its choices in order"),
    "ranks": (read_ranks, "each column is an alternative, and holds its rank"),
}


def read_table(
    text: str,
    layout: str | None,
    header_line: int | None,
    ignore: Sequence[str],
    listed: Sequence[str],
) -> Ballots:
    """`layout` is "choices", "ranks" or None. `header_line` is 0 for a table without a header."""
    rows = rows_of(text)
    packed = {} if layout == "ranks" else packed_columns(rows)
    if packed and header_line is None:
        header_line = _line_above_rankings(rows, packed)
    table = split(rows, layout, header_line)
    _ignore(table, ignore)
    packed = {
        c: mark for c, mark in packed.items() if c in table.columns and not numbered_choices(table)
    }
    _assign_roles(table, layout, listed, packed)
    if packed:
        return _without_empty_rows(read_packed(table, packed))
    read, note = _LAYOUTS[layout or _layout_of(table)]
    found = read(table, listed)
    found.notes.append(note)
    return _without_empty_rows(found)


def _line_above_rankings(rows: list[Row], packed: dict[int, str]) -> int:
    """The last of the rows at the top that share no name with the rankings; 0 if there is none."""
    column, mark = next(iter(packed.items()))
    names = Counter(
        name for row in rows[:200] for name in set(unpacked(fold(row.cells[column]), mark))
    )
    above = [0]
    for row in rows[:-1]:
        own = unpacked(fold(row.cells[column]), mark)
        if any(names[name] > 1 for name in own) or (above[-1] and not own):
            break
        above.append(row.line)
        if any(cell and role_of(cell) for cell in row.cells):
            break
    return above[-1]


def _ignore(table: Table, ignore: Sequence[str]) -> None:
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


def _assign_roles(
    table: Table, layout: str | None, listed: Sequence[str], packed: dict[int, str]
) -> None:
    if table.header is None:
        roles = {column: "aside" for column in table.columns if not table.values(column)}
    else:
        roles = {c: role for c in table.columns if (role := role_of(table.title(c)))}
    kept: Sequence[int] = list(packed)
    if listed:
        kept = [*kept, *(c for c in roles if fold(table.title(c)) in map(fold, listed))]
    elif table.header and layout != "choices" and not packed and not numbered_choices(table):
        kept = alternatives_among(table, list(roles))
    for column, role in roles.items():
        if column not in kept:
            table.set_aside(column, role)


def _layout_of(table: Table) -> str:
    if numbered_choices(table):
        return "choices"
    numeric = [column for column in table.columns if is_mostly_ranks(table, column)]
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


def _without_empty_rows(read: Ballots) -> Ballots:
    """A footer or an unanswered form is no voter, and --complete must not make it one."""
    if empty := [ballot.place for ballot in read.ballots if not ballot.entries]:
        more = f", like {plural(len(empty) - 1, 'other')}" * (len(empty) > 1)
        read.notes.append(f"{empty[0]} ranks nothing and is skipped{more}")
        read.ballots = [ballot for ballot in read.ballots if ballot.entries]
    return read
