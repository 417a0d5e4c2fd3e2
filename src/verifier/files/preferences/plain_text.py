"""Plain text, one ranking a line: `3: a > b = c`, or `Ann: a > {b, c}`."""

import re
from collections.abc import Sequence

from small_cases.errors import InputError, brief
from verifier.files.preferences.ballots import Ballot, Ballots, count_of, fold, tidy

# A > that closes something like <b> belongs to a name.
_PIECE = re.compile(r"(?:<[^<>\s]*>|[^>≻])*")
_NUMBER = re.compile(r"[-+]?[\d.,' ]+")


def read_text_rankings(lines: Sequence[tuple[int, str]]) -> Ballots:
    rows = [(number, _pieces(line)) for number, line in lines if not line.startswith("#")]
    later = {fold(piece) for _, pieces in rows for piece in pieces[1:]}
    ballots: list[Ballot] = []
    notes = []
    for number, (first, *rest) in rows:
        place = f"line {number}"
        prefix, colon, top = first.partition(":")
        if not colon or fold(first) in later:
            prefix, top = "", first
        is_count = bool(_NUMBER.fullmatch(prefix))
        if not ballots and not rest and not is_count and later and fold(top) not in later:
            notes.append(f"{place} is a title")
            continue
        pieces = [top, *rest] if rest or top.strip() else []
        if not all(map(tidy, pieces)):
            raise InputError(f"{place}: a name is missing in {brief('>'.join([first, *rest]))}")
        count = count_of(prefix, place) if is_count else 1
        ballots.append(
            Ballot(place, list(map(_entry, pieces)), count, None if is_count else tidy(prefix))
        )
    return Ballots(ballots, notes=notes)


def _pieces(line: str) -> list[str]:
    pieces, start = [], 0
    while start <= len(line):
        match = _PIECE.match(line, start)
        assert match is not None
        pieces.append(match[0].strip())
        start = match.end() + 1
    return pieces


def _entry(piece: str) -> str | list[str]:
    piece = piece.strip()
    tied = (
        piece[1:-1].split(",")
        if piece.startswith("{") and piece.endswith("}")
        else re.split("[=~]", piece)
    )
    return (
        tied
        if len(tied) > 1 and all(map(tidy, tied))
        else piece.strip("{}")
        if piece[0] == "{"
        else piece
    )
