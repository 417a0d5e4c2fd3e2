"""Splits a spreadsheet's text into rows of cells, and knows the words that its headers use."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from small_cases.errors import InputError
from verifier.files.preferences.ballots import fold, tidy

_WORDS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_ORDINALS = _WORDS.split()
_ORDINAL = rf"(\d+(?:st|nd|rd|th|\.)|{'|'.join(_ORDINALS)})"
_CHOICE = r"(?:choice|pref|preference|rank|ranking|pick|wish|position|place|priority)"
_CHOICE_HEADER = re.compile(
    rf"(?:.*\[)?(?:your )?(?:{_CHOICE}[ _#-]*(\d+)|{_ORDINAL}(?:[ _-]?{_CHOICE}\b.*?)?)\]?"
)
_RANK = re.compile(rf"#?(\d{{1,6}})(?:[.,]0+)?|{_ORDINAL}(?: {_CHOICE})?")
_PERSON = r"(?:voter|student|agent|respondent|response|participant|user|ballot|person|job)"
_NAMES = re.compile(rf"(?:(?:full|first|last|your|{_PERSON})[ _]?)?name|{_PERSON}|who")
_ASIDES = re.compile(
    rf"(?:{_PERSON}[ _]?)?(?:id|no\.?|nr\.?|number|#)|time ?stamp|"
    r"(?:start |end |completion )?(?:time|date)|"
    r"submitted(?: at| on)?|e-?mail(?: address)?|comments?|notes?|remarks?|unnamed: \d+|"
)
_COUNTS = re.compile(r"counts?|voters|votes|weight|frequency|multiplicity|number of voters")
_BLANKS = frozenset(["", "-", "–", "—", "n/a", "#n/a", "nan", "null"])


class Row(NamedTuple):
    line: int
    cells: list[str]


def rows_of(text: str) -> list[Row]:
    """The rows that are not blank, all of one length."""
    declared = re.match(r'\s*"?sep=(.)"?[ ]*\n', text, re.IGNORECASE)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    delimiter = declared[1] if declared else max(",;\t| ", key=lambda each: _fit(text, each))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            tidied = list(map(tidy, cells))
            if any(tidied) and not (
                tidied[0].startswith("#") and len(tidied[0]) > 1 and not any(tidied[1:])
            ):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: {error}. Is a quotation mark left open?") from None
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > 40_000_000:
        raise InputError(
            f"{len(rows):,} rows of up to {width:,} cells are too many; the limit is 40,000,000 "
            "cells"
        )
    return [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]


def _fit(text: str, delimiter: str) -> tuple[bool, int, int]:
    """The right delimiter splits the most rows, and most evenly. Spaces are the last resort."""
    try:
        sample = list(
            islice(
                csv.reader(
                    io.StringIO(text[: 1 << 20]), delimiter=delimiter, skipinitialspace=True
                ),
                200,
            )
        )
    except csv.Error:
        return False, 0, 0
    widths = Counter(len(cells) for cells in sample if len(cells) > 1)
    splits_most = 2 * widths.total() >= sum(map(any, sample)) and bool(widths)
    # Names hold commas far more often than they hold tabs or semicolons.
    return (
        splits_most and delimiter != " ",
        max(widths.values(), default=0) * splits_most,
        ",|;\t".find(delimiter),
    )


def is_blank(cell: str) -> bool:
    return fold(cell) in _BLANKS


def _number(match: re.Match[str] | None) -> int | None:
    if match is None:
        return None
    word = match[1] or match[2]
    return _ORDINALS.index(word) + 1 if word in _ORDINALS else int(re.sub(r"\D", "", word)[:9])


def rank_in(cell: str) -> int | None:
    """
    >>> rank_in("2"), rank_in("2nd choice"), rank_in("Second"), rank_in("Pizza")
    (2, 2, 2, None)
    """
    return _number(_RANK.fullmatch(fold(cell)))


def choice_number(header: str) -> int | None:
    """
    >>> choice_number("Choice 2"), choice_number("2nd choice"), choice_number("Project 2")
    (2, 2, None)
    """
    return _number(_CHOICE_HEADER.fullmatch(fold(header)))


def role_of(header: str) -> str | None:
    """ "names", "counts" or "aside", for a header that says its column holds no preferences."""
    roles = (("names", _NAMES), ("counts", _COUNTS), ("aside", _ASIDES))
    return next((role for role, words in roles if words.fullmatch(fold(header))), None)
