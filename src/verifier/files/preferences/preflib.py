"""PrefLib's .soc, .soi, .toc and .toi, in today's format and the one before 2022."""

import re
from collections.abc import Sequence

from small_cases.errors import InputError, brief
from verifier.files.preferences.ballots import Ballot, Ballots, count_of, tidy

Lines = Sequence[tuple[int, str]]
_NAME = re.compile(r"#\s*ALTERNATIVE\s+NAME\s+(\d{1,9})\s*:(.*)", re.IGNORECASE)
_TOTAL = re.compile(r"#\s*NUMBER\s+(VOTERS|ALTERNATIVES|UNIQUE\s+ORDERS)\s*:(.*)", re.IGNORECASE)
_ENTRY = re.compile(r"\{([^{}]*)\}|([^{},\s]+)")
_LEGACY_TOTALS = re.compile(r"(\d+)\s*,\s*(\d+)\s*,\s*(\d+)")


def is_current(lines: Lines) -> bool:
    return any(_NAME.match(line) or _TOTAL.match(line) for _, line in lines[:100])


def is_legacy(lines: Lines) -> bool:
    if not re.fullmatch(r"\d{1,5}", lines[0][1], re.ASCII) or len(lines) < int(lines[0][1]) + 2:
        return False
    return bool(_LEGACY_TOTALS.fullmatch(lines[int(lines[0][1]) + 1][1]))


def read_preflib(lines: Lines) -> Ballots:
    return _legacy(lines) if lines[0][1].isdigit() else _current(lines)


def _current(lines: Lines) -> Ballots:
    names, totals, ballots = [], [], []
    for number, line in lines:
        if match := _NAME.match(line):
            names.append((number, match[1], match[2]))
        elif match := _TOTAL.match(line):
            totals.append((number, tidy(match[1]).lower(), count_of(match[2], f"line {number}")))
        elif not line.startswith("#"):
            ballots.append(_ballot(number, line, ":"))
    if not names:
        raise InputError("this is no PrefLib file: it has no '# ALTERNATIVE NAME' lines")
    return _checked(names, ballots, totals)


def _legacy(lines: Lines) -> Ballots:
    first, m = lines[0][0], count_of(lines[0][1], f"line {lines[0][0]}")
    header = _LEGACY_TOTALS.fullmatch(lines[m + 1][1]) if len(lines) > m + 1 else None
    if header is None:
        raise InputError(
            f"line {first} promises {m} alternatives, but the line of totals does not follow that "
            "many"
        )
    names = [(number, *line.partition(",")[::2]) for number, line in lines[1 : m + 1]]
    number = lines[m + 1][0]
    totals = [
        (number, what, count_of(header[k], f"line {number}"))
        for k, what in ((2, "voters"), (3, "unique orders"))
    ]
    return _checked(names, [_ballot(number, line, ",") for number, line in lines[m + 2 :]], totals)


def _ballot(number: int, line: str, separator: str) -> Ballot:
    place = f"line {number}"
    count, found, order = line.partition(separator)
    if (not found and separator == ":") or set(
        _ENTRY.sub("", order) if "{" in order or "}" in order else ""
    ) - set(", \t"):
        raise InputError(
            f"{place}: expected a count, {separator!r} and an order, not {brief(line)}"
        )
    entries: list[str | Sequence[str]] = []
    for tie, single in _ENTRY.findall(order):
        entries += [single] if single else [tie.split(",")] if tie.strip() else []
    return Ballot(place, entries, count_of(count, place))


def _checked(
    names: Sequence[tuple[int, str, str]], ballots: list[Ballot], totals: list[tuple[int, str, int]]
) -> Ballots:
    by_id: dict[int, str] = {}
    for number, label, name in names:
        if (key := count_of(label, f"line {number}")) in by_id:
            raise InputError(f"line {number}: alternative {key} is named twice")
        by_id[key] = tidy(name) or str(key)
    cast = [ballot for ballot in ballots if ballot.voters]
    # Real files differ on whether a repeated order, or one with count 0, is counted.
    orders = [
        len(kind(str(ballot.entries) for ballot in some))
        for some in (ballots, cast)
        for kind in (list, set)
    ]
    found = {
        "voters": [sum(ballot.voters for ballot in ballots)],
        "alternatives": [len(by_id)],
        "unique orders": orders,
    }
    for number, what, promised in totals:
        if promised not in found[what]:
            raise InputError(
                f"line {number}: the header promises {promised:,} {what}, but there are "
                f"{found[what][0]:,}"
            )
    return Ballots(ballots, {str(key): by_id[key] for key in sorted(by_id)})
