"""Writes a profile as a PrefLib file."""

from collections import Counter
from itertools import groupby

from small_cases.rankings import Profile

FORMAT = 1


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
