"""Tables with a column for each alternative, which holds its rank."""

import re
from collections import defaultdict
from collections.abc import Sequence

from more_itertools import powerset

from small_cases.errors import InputError, brief
from verifier.files.preferences.ballots import Ballots, by_name, fold
from verifier.files.preferences.cells import is_blank, is_id, rank_in
from verifier.files.preferences.headers import Table


def _ranked(table: Table, column: int) -> list[str]:
    return [value for value in table.values(column) if value != "NA"]


def is_mostly_ranks(table: Table, column: int) -> bool:
    values = _ranked(table, column)
    return 2 * sum(rank_in(value) is not None for value in values) > len(values)


def _are_rankings(table: Table, columns: Sequence[int], best: int) -> bool:
    ranks = list(range(best, best + len(columns)))
    return all(sorted(rank_in(row.cells[c]) or 0 for c in columns) == ranks for row in table.rows)


def alternatives_among(table: Table, doubtful: Sequence[int]) -> Sequence[int]:
    """Of the columns with a header such as Time or Weight, those that complete each ranking."""
    plain = [c for c in table.columns if c not in doubtful and is_mostly_ranks(table, c)]
    numeric = [c for c in doubtful if is_mostly_ranks(table, c) and not is_id(table.title(c))]
    fitting = [
        extra
        for extra in powerset(numeric[:8])
        if plain and _are_rankings(table, [*plain, *extra], best=1)
    ]
    if len(fitting) > 1:
        raise InputError(
            f"{table.label(fitting[1][-1])} may be an alternative, or not. List the alternatives "
            "with --alternatives"
        )
    return fitting[0] if fitting else ()


def _without_question(titles: list[str]) -> list[str]:
    """A form repeats its question: "Rank these [Pizza]", or "Rank these - Pizza"."""
    for pattern in (r"(.+) \[(.+)\]", r"(.+? .+?) - (.+)"):
        parts = [match for title in titles if (match := re.fullmatch(pattern, title))]
        if len(parts) == len(titles) and len({match[1] for match in parts}) == 1:
            return [match[2] for match in parts]
    return titles


def read_ranks(table: Table, listed: Sequence[str]) -> Ballots:
    if table.header is None:
        raise InputError(
            "a table of ranks needs a header that names the alternatives (--header-line)"
        )
    for column in list(table.columns):
        values, is_listed = _ranked(table, column), fold(table.title(column)) in map(fold, listed)
        if values and all(rank_in(value) is None for value in values):
            table.set_aside(column, table.role_by_content(column))
        elif not values and not is_listed and table.title(column).endswith("?"):
            table.set_aside(column, "aside")
            table.notes.append(f"{table.label(column)} is empty, and is ignored")
        elif not values and not is_listed:
            table.notes.append(
                f"nobody ranks {table.label(column)}. If it is no alternative, say --ignore-column"
            )
    titles = _without_question([table.title(column) for column in table.columns])
    from_zero = _are_rankings(table, table.columns, best=0)
    ballots = []
    for row in table.rows:
        tiers = defaultdict(list)
        for column, title in zip(table.columns, titles, strict=True):
            if not is_blank(cell := row.cells[column]) and cell != "NA":
                rank = rank_in(cell)
                if rank is None or not (from_zero or 1 <= rank <= len(titles)):
                    raise InputError(
                        f"line {row.line}: {brief(cell)} under {brief(title)} is no rank from 1 to "
                        f"{len(titles)}. "
                        "Leave an unranked cell empty. If the wrong columns were taken for the "
                        "alternatives, say --ignore-column or --alternatives"
                    )
                tiers[rank].append(title)
        ballots.append(table.ballot(row, [tiers[rank] for rank in sorted(tiers)]))
    alternatives = by_name(titles, f"line {table.header.line}")
    return Ballots(ballots, None if listed else alternatives, table.notes)
