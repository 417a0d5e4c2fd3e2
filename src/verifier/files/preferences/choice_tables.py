"""Tables whose rows list choices in order: a cell for each, or all in one cell."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from small_cases.errors import InputError
from verifier.files.preferences.ballots import Ballots, fold, tidy
from verifier.files.preferences.cells import (
    Row,
    choice_number,
    hints_at_a_choice,
    is_blank,
)
from verifier.files.preferences.headers import Table


def numbered_choices(table: Table) -> dict[int, int]:
    """Which choice each column is headed as, if the header numbers the choices."""
    numbered = {c: k for c in table.columns if (k := choice_number(table.title(c))) is not None}
    return numbered if len(set(numbered.values())) > 1 else {}


def read_choices(table: Table, listed: Sequence[str]) -> Ballots:
    numbered = numbered_choices(table)
    for first, second in pairwise(sorted(numbered, key=numbered.__getitem__)):
        if numbered[first] == numbered[second]:
            raise InputError(
                f"{table.label(first)} and {table.label(second)} are both choice "
                f"{numbered[first]}. "
                "If the table holds several questions, keep one with --ignore-column"
            )
    if numbered:
        others = [column for column in table.columns if column not in numbered]
    else:
        others = [column for column in table.columns if _stands_apart(table, column)]
    found = {fold(each) for c in table.columns if c not in others for each in table.values(c)}
    found.update(map(fold, listed))
    for column in others:
        _require_no_preferences(table, column, numbered, found)
        table.set_aside(column, table.role_by_content(column))
    order = sorted(table.columns, key=lambda column: numbered.get(column, column))
    choices = [[row.cells[c] for c in order if not is_blank(row.cells[c])] for row in table.rows]
    if "NA" not in listed and _pads_with_na(choices):
        table.notes.append("NA is an empty cell. If it is an alternative, say --alternatives")
        choices = [[each for each in row if each != "NA"] for row in choices]
    ballots = [table.ballot(row, own) for row, own in zip(table.rows, choices, strict=True)]
    return Ballots(ballots, notes=table.notes)


def _require_no_preferences(
    table: Table, column: int, numbered: dict[int, int], found: set[str]
) -> None:
    values = list(map(fold, table.values(column)))
    numbers = sorted(numbered.values())
    has_gap = bool(numbers) and numbers[-1] > len(numbers)
    if values and (
        has_gap
        or hints_at_a_choice(table.title(column))
        or 2 * sum(each in found for each in values) > len(values)
    ):
        raise InputError(
            f"{table.label(column)} may hold choices, but is not headed like 'Choice 2'. "
            "Rename it, or say --ignore-column"
        )
    if table.header is None and all(map(str.isdecimal, values)) and not _are_ids(values):
        raise InputError(
            f"line {table.rows[0].line}: the numbers in {table.label(column)} may count the "
            "voters, or name them. Add a header that calls it 'count', or say --ignore-column "
            f"{column + 1}"
        )


def _are_ids(numbers: list[str]) -> bool:
    lengths = set(map(len, numbers))
    in_turn = any(numbers == [str(k + start) for k in range(len(numbers))] for start in (0, 1))
    return in_turn or (len(lengths) == 1 and min(lengths) > 4 and len(set(numbers)) == len(numbers))


def _stands_apart(table: Table, column: int) -> bool:
    """Its values occur in no other column, and all differ or are the only numbers."""
    values = set(map(fold, table.values(column)))
    if len(table.rows) < 2 or len(table.columns) < 3:
        return False
    are_numbers = table.header is None and all(map(str.isdecimal, values))
    if len(values) < len(table.rows) and not are_numbers:
        return False
    others = {fold(each) for c in table.columns if c != column for each in table.values(c)}
    return values.isdisjoint(others) and (
        len(values) == len(table.rows) or not any(map(str.isdecimal, others))
    )


def _pads_with_na(choices: list[list[str]]) -> bool:
    """R writes NA in the unused cells at the end of a row."""
    counts = [row.count("NA") for row in choices]
    return (
        bool(set(counts) - {0})
        and set(counts) != {1}
        and all(
            "NA" not in row[: len(row) - count] for row, count in zip(choices, counts, strict=True)
        )
    )


def packed_columns(rows: Sequence[Row]) -> dict[int, str]:
    """The columns whose cells hold whole rankings, each with the mark between its names."""
    sample, found = rows[:200], {}
    for column in range(len(rows[0].cells) if rows else 0):
        for mark in ",;>":
            cells = (fold(row.cells[column]) for row in sample if mark in row.cells[column])
            orders = [own for cell in cells if len(own := unpacked(cell, mark)) > 1]
            if 2 * len(orders) < len(sample):
                continue
            # One name with the mark in it keeps its order, and is seldom in three parts.
            is_reordered = len(set(orders)) > len(set(map(frozenset, orders)))
            uses = Counter(name for own in orders for name in own)
            is_shared = len(orders[0]) > 2 and 2 * len(uses) <= uses.total() + len(orders[0])
            is_alone = not any(
                mark in cell for row in sample for c, cell in enumerate(row.cells) if c != column
            )
            if is_reordered or (mark != "," and is_shared and is_alone):
                found[column] = mark
    return found


def unpacked(cell: str, mark: str) -> tuple[str, ...]:
    return tuple(filter(None, map(tidy, cell.split(mark))))


def read_packed(table: Table, packed: dict[int, str]) -> Ballots:
    column, *more = packed
    if more:
        raise InputError(
            f"{table.label(column)} and {table.label(more[0])} both hold rankings. Keep one with "
            "--ignore-column"
        )
    for other in [each for each in table.columns if each != column]:
        table.set_aside(other, table.role_by_content(other))
    table.notes.append(f"{table.label(column)} holds each whole ranking")
    cells = ("" if is_blank(row.cells[column]) else row.cells[column] for row in table.rows)
    rankings = (unpacked(cell, packed[column]) for cell in cells)
    ballots = [table.ballot(row, own) for row, own in zip(table.rows, rankings, strict=True)]
    return Ballots(ballots, notes=table.notes)
