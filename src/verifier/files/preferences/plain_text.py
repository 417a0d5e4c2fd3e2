"""Plain text, one ranking a line: `3: a > b = c`, or `Ann: a > {b, c}`."""

import re
from collections.abc import Sequence

from small_cases.errors import InputError, brief
from verifier.files.preferences.ballots import Ballot, Ballots, count_of, fold, tidy

# A > that closes something like <b> belongs to a name.
_PIECE = re.compile(r"(?:<[^<>\s]*>|[^>≻])*")
_COUNT = re.compile(r"([-+]?[\d.,' ]+)(?:[x×*]|voters?|votes?|agents?|ballots?|times)? *", re.I)
_CLOCK = re.compile(r"\d\d?:\d\d(?![\d:])")


def is_counted_list(lines: Sequence[str]) -> bool:
    """Whether each line is like `3: a, b, c`."""
    return any("," in line for line in lines) and all(
        re.fullmatch(r"(\d+ *:|[^,:;\t]+: )[^:>≻]*", line) and not _CLOCK.match(line)
        for line in lines
    )


def read_text_rankings(lines: Sequence[tuple[int, str]]) -> Ballots:
    plain = [line for _, line in lines if not line.startswith("#")]
    if is_counted_list(plain):
        lines = [(number, re.sub(r",(?![^{}]*\})", ">", line)) for number, line in lines]
    split = [(number, _pieces(line)) for number, line in lines]
    later = {fold(each) for _, (first, *rest) in split if first[:1] != "#" for each in rest}
    rows = [(number, pieces) for number, pieces in split if not _is_comment(pieces, later)]
    ballots: list[Ballot] = []
    notes = []
    for number, (first, *rest) in rows:
        place = f"line {number}"
        prefix, colon, top = first.partition(":")
        if (
            not colon
            or fold(first) in later
            or (_CLOCK.match(first) and any(map(_CLOCK.match, rest)))
        ):
            prefix, top = "", first
        is_count = _COUNT.fullmatch(prefix)
        if any(piece.startswith("=") for piece in rest):
            raise InputError(f"{place}: >= leaves the order open. Write > or =")
        if not ballots and not rest and not is_count and later and fold(top) not in later:
            notes.append(f"{place} is a title")
            continue
        pieces = [top, *rest] if rest or top.strip() else []
        if not all(map(tidy, pieces)):
            raise InputError(f"{place}: a name is missing in {brief('>'.join([first, *rest]))}")
        count = count_of(is_count[1], place) if is_count else 1
        ballots.append(
            Ballot(place, list(map(_entry, pieces)), count, None if is_count else tidy(prefix))
        )
    return Ballots(ballots, notes=notes)


def _is_comment(pieces: list[str], names: set[str]) -> bool:
    first, *rest = pieces
    if not first.startswith("#"):
        return False
    return fold(first) not in names and not (rest and first[1:2].isdigit())


def _pieces(line: str) -> list[str]:
    for arrow in ("->", "=>"):
        if line.count(arrow) == line.count(">"):
            line = line.replace(arrow, ">")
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
