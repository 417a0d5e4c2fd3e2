"""PrefLib files of strict, complete orders (.soc)."""

import re
from collections import Counter
from itertools import groupby
from pathlib import Path

from small_cases.errors import InputError, brief
from small_cases.rankings import Profile, Ranking
from small_cases.tally import Electorate
from small_cases.validation import naming
from verifier.files.text import read_text

FORMAT = 1
_NAME = re.compile(r"#\s*ALTERNATIVE NAME\s+(\d{1,9})\s*:(.*)", re.IGNORECASE)
_TOTAL = re.compile(r"#\s*NUMBER (VOTERS|ALTERNATIVES)\s*:\s*(\d{1,18})", re.IGNORECASE)
_ORDER = re.compile(r"(\d{1,18})\s*:(.*)")


def read_preflib(path: Path) -> tuple[Electorate, tuple[str, ...]]:
    """The voters in the order of the file, and the names of the alternatives."""
    lines = list(enumerate(map(str.strip, read_text(path).split("\n")), start=1))
    named = dict(sorted((int(m[1]), m[2].strip()) for _, line in lines if (m := _NAME.match(line))))
    if not named:
        raise InputError(f"{path} is no PrefLib file: it has no '# ALTERNATIVE NAME' lines")
    numbers = {str(label): number for number, label in enumerate(named)}
    runs = []
    for number, line in lines:
        if line and not line.startswith("#"):
            with naming(f"{path}, line {number}"):
                runs.append(_order(line, numbers))
    voters = Electorate(runs)
    for number, line in lines:
        if match := _TOTAL.match(line):
            found = len(voters) if match[1].upper() == "VOTERS" else len(named)
            if found != int(match[2]):
                raise InputError(
                    f"{path}, line {number}: the header promises {match[2]} {match[1].lower()}, "
                    f"but there are {found}"
                )
    if not voters:
        raise InputError(f"{path} has no voters")
    return voters, tuple(named.values())


def _order(line: str, numbers: dict[str, int]) -> tuple[Ranking, int]:
    match = _ORDER.fullmatch(line)
    if match is None:
        raise InputError(f"expected 'count: order', not {brief(line)}")
    labels = [label.strip() for label in match[2].split(",")]
    if "{" in line or len(labels) < len(numbers):
        raise InputError("ties and unranked alternatives are outside the model")
    for position, label in enumerate(labels):
        if label not in numbers or label in labels[:position]:
            raise InputError(f"alternative {brief(label)} is unknown or repeated")
    return tuple(numbers[label] for label in labels), int(match[1])


def soc_text(name: str, profile: Profile, merged: bool) -> str:
    """The profile as a PrefLib file. Unless `merged`, the lines keep the order of the agents."""
    runs = (
        Counter(profile).most_common()
        if merged
        else [(r, len(list(same))) for r, same in groupby(profile)]
    )
    m = len(profile[0])
    header = {
        "FILE NAME": name,
        "TITLE": "A test case",
        "DESCRIPTION": f"ordinal-verifier, format {FORMAT}. Alternative k + 1 is number k.",
        "DATA TYPE": "soc",
        "MODIFICATION TYPE": "synthetic",
        "NUMBER ALTERNATIVES": m,
        "NUMBER VOTERS": len(profile),
        "NUMBER UNIQUE ORDERS": len(set(profile)),
    } | {f"ALTERNATIVE NAME {c + 1}": c for c in range(m)}
    lines = [f"# {key}: {value}" for key, value in header.items()]
    lines += [f"{count}: {','.join(str(c + 1) for c in ranking)}" for ranking, count in runs]
    return "\n".join(lines) + "\n"
