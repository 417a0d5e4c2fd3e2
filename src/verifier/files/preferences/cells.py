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
# Words that mean a choice wherever they stand in a header.
_WISH = r"(?:choice|preference|wish|pick|priority|wahl|wunsch|choix|vœu|voeu|opción|scelta|keuze)"
_IN_A_QUESTION = re.compile(rf"\b(?:{_WISH}[ _#-]*(\d+)\b|{_ORDINAL}[ _-]?{_WISH}\b)")
_HINT = re.compile(rf"\b(?:{_WISH}|favou?rite)\W*$|^{_ORDINAL}\W*\w*$")
_END_OF_SCALE = r"(?: ?[-–=:(] ?(?:best|worst|most|least|high|low|top|favou?rite)[\w ]*\)?)?"
_RANK = re.compile(rf"(?:#?(\d{{1,6}})(?:[.,]0+)?|{_ORDINAL}(?: {_CHOICE})?){_END_OF_SCALE}")
_PERSON = r"(?:voter|student|agent|respondent|response|participant|user|ballot|person|job)"
_NAMES = re.compile(rf"(?:(?:full|first|last|your|{_PERSON})[ _]?)?name|{_PERSON}|who")
_IDS = rf"(?:{_PERSON}[ _]?)?(?:id|no\.?|nr\.?|number|#)|unnamed: \d+|"
_ASIDES = re.compile(
    rf"{_IDS}|time ?stamp|"
    r"(?:start |end |completion )?(?:time|date)|"
    r"submitted(?: at| on)?|e-?mail(?: address)?|comments?|notes?|remarks?"
)
_COUNTS = re.compile(
    r"counts?|n|(?:number of )?(?:voters|votes|ballots)|weight|freq(?:uency)?|multiplicity"
)
_END = "\uffff"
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
    # If a quotation mark is left open, the line added here ends up inside its cell.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise csv.Error("a cell runs on into the rows below")
            tidied = list(map(tidy, cells))
            if any(tidied) and cells != [_END] and not _is_remark(tidied):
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


def _is_remark(cells: list[str]) -> bool:
    is_comment = cells[0].startswith("#") and len(cells[0]) > 1 and not any(cells[1:])
    return is_comment or cells[0].startswith('{"ImportId"')  # Qualtrics' row of column ids.


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds the end of the file, or a line much like its row."""
    own = set(map(fold, cells)) - {""}
    lines = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    return any(
        parts == [_END]
        or (len(parts) >= len(cells) and len(own.intersection(map(fold, parts))) > 1)
        for parts in lines
    )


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
    words = re.sub(r"\btop(?= choice)", "first", fold(header))
    return _number(_CHOICE_HEADER.fullmatch(words) or _IN_A_QUESTION.search(words))


def hints_at_a_choice(header: str) -> bool:
    """
    >>> list(map(hints_at_a_choice, ["Last choice", "3rd choise", "Age"]))
    [True, True, False]
    """
    return bool(_HINT.search(fold(header)))


def role_of(header: str) -> str | None:
    """ "names", "counts" or "aside", for a header that says its column holds no preferences."""
    roles = (("names", _NAMES), ("counts", _COUNTS), ("aside", _ASIDES))
    return next((role for role, words in roles if words.fullmatch(fold(header))), None)


def is_id(header: str) -> bool:
    return bool(re.fullmatch(_IDS, fold(header)))
