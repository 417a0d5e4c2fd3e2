"""What every reader yields, and its way into the paper's model of strict, complete rankings."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from more_itertools import duplicates_everseen

from small_cases.errors import InputError, brief, plural
from small_cases.rankings import Ranking
from small_cases.tally import Electorate

MOST_ALTERNATIVES = 2000
MOST_ENTRIES = 20_000_000
MOST_VOTERS = 10**18
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


class Ballot(NamedTuple):
    """`entries` are labels, best first; a list among them is a tie. `place` is as in "line 3"."""

    place: str
    entries: Sequence[str | Sequence[str]]
    voters: int = 1
    agent: str | None = None

    @property
    def labels(self) -> Sequence[str]:
        return list(chain.from_iterable([e] if isinstance(e, str) else e for e in self.entries))


@dataclass
class Ballots:
    ballots: list[Ballot]
    # Each alternative's name by its label, in order; None where only the ballots reveal them.
    alternatives: dict[str, str] | None = None
    # The decisions that the reader took, for the user to see.
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Preferences:
    rankings: Electorate
    names: tuple[str, ...]
    agents: tuple[str, ...] | None
    notes: tuple[str, ...]
    # How many agents' ballots had ties or gaps that were filled.
    completed: int


@lru_cache(maxsize=1 << 16)
def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


@lru_cache(maxsize=1 << 16)
def fold(text: str) -> str:
    """Labels that differ only in spaces, letter case or width are the same."""
    return re.sub(r"^(\d+)\.0+$", r"\1", unicodedata.normalize("NFKC", tidy(text)).casefold())


def count_of(text: object, place: str) -> int:
    digits = re.sub(r"\.0{1,2}$", "", str(text).strip())
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 18):
        raise InputError(f"{place}: the count {brief(text)} must be a whole number below 10^18")
    return int(digits)


def by_name(names: Iterable[str], place: str) -> dict[str, str]:
    names = list(map(tidy, names))
    for name in duplicates_everseen(names, key=fold):
        raise InputError(f"{place}: the alternative {brief(name)} is named twice")
    return {name: name for name in names}


def strict_rankings(read: Ballots, complete: bool) -> Preferences:
    alternatives = read.alternatives or _found_in(read.ballots, complete)
    m = len(alternatives)
    if m > MOST_ALTERNATIVES or m * len(read.ballots) > MOST_ENTRIES:
        raise InputError(
            f"{m:,} alternatives on {len(read.ballots):,} ballots are too many. The limits are "
            f"{MOST_ALTERNATIVES:,} alternatives, and {MOST_ENTRIES:,} for their product"
        )
    numbers = {fold(label): number for number, label in enumerate(alternatives)}
    orders = [_order(ballot, numbers) for ballot in read.ballots]
    runs, completed = [], 0
    for ballot, order in zip(read.ballots, orders, strict=True):
        if len(ballot.entries) < m or len(order) < m:
            if ballot.voters and not complete:
                raise _outside_the_model(ballot, order, list(alternatives.values()))
            order += tuple(sorted(set(range(m)).difference(order)))
            completed += ballot.voters
        runs.append((order, ballot.voters))
    voters = sum(count for _, count in runs)
    if not 0 < voters <= MOST_VOTERS or not m:
        raise InputError(
            "there are more than 10^18 voters" if voters and m else "there are no preferences in it"
        )
    is_named = all(ballot.agent and ballot.voters == 1 for ballot in read.ballots)
    agents = tuple(ballot.agent or "" for ballot in read.ballots) if is_named else None
    again = islice(duplicates_everseen(agents or (), key=fold), 1)
    notes = (
        *read.notes,
        *(f"several agents are called {brief(each)}; all count" for each in again),
    )
    return Preferences(Electorate(runs), tuple(alternatives.values()), agents, notes, completed)


def _order(ballot: Ballot, numbers: dict[str, int]) -> Ranking:
    """The alternatives that the ballot ranks, with ties by number."""
    order: list[int] = []
    try:
        for entry in ballot.entries:
            if isinstance(entry, str):
                order.append(numbers[fold(entry)])
            else:
                order += sorted(numbers[fold(label)] for label in entry)
    except KeyError:
        label = next(each for each in ballot.labels if fold(each) not in numbers)
        raise InputError(f"{ballot.place}: unknown alternative {brief(tidy(label))}") from None
    if len(set(order)) < len(order):
        label = next(duplicates_everseen(ballot.labels, key=fold))
        raise InputError(f"{ballot.place}: the alternative {brief(tidy(label))} is repeated")
    return tuple(order)


def _outside_the_model(ballot: Ballot, order: Ranking, names: list[str]) -> InputError:
    unranked = [name for number, name in enumerate(names) if number not in order]
    what = (
        f"leaves {plural(len(unranked), 'alternative')} unranked, such as {brief(unranked[0])}"
        if unranked
        else "has a tie"
    )
    return InputError(
        f"{ballot.place}: this ballot {what}. Ties and unranked alternatives are outside the "
        "paper's model. --complete breaks ties by number and puts the unranked last"
    )


def _found_in(ballots: Sequence[Ballot], complete: bool) -> dict[str, str]:
    """The alternatives in natural order, so that the order of the rows cannot change a tie."""
    spellings = Counter(map(tidy, chain.from_iterable(ballot.labels for ballot in ballots)))
    names: dict[str, str] = {}
    uses: Counter[str] = Counter()
    for spelling, times in spellings.most_common():
        names.setdefault(fold(spelling), spelling)
        uses[fold(spelling)] += times
    if len(names) <= MOST_ALTERNATIVES:
        _refuse_strays(ballots, uses, complete)

    def natural(key: str) -> list[tuple[int, str]]:
        return [(len(part) * (k % 2), part) for k, part in enumerate(re.split(r"0*(\d+)", key))]

    return {names[key]: names[key] for key in sorted(names, key=lambda key: (natural(key), key))}


def _refuse_strays(ballots: Sequence[Ballot], uses: Counter[str], complete: bool) -> None:
    """A name on one ballot alone is a slip if the others agree without it, or nearly spell it."""
    if len(ballots) < 3:
        return
    usual = [key for key, times in uses.items() if times >= len(ballots) - 1]
    rare = {key for key, times in uses.items() if times == 1}
    last = ballots[-1].labels
    if len(last) == 1 and fold(last[0]) in rare and all(len(b.labels) > 1 for b in ballots[:-1]):
        raise InputError(
            f"{ballots[-1].place}: {brief(last[0])} may be a footer, or an alternative that no "
            "other ballot has. Delete the line, or list the alternatives with --alternatives"
        )
    if not rare or not usual:
        return
    for ballot in ballots:
        keys = list(map(fold, ballot.labels))
        for key in rare.intersection(keys):
            missing = [each for each in usual if each not in keys]
            is_typo = (
                len(key) > 3
                and not re.search(r"\d", key)
                and difflib.get_close_matches(key, missing, cutoff=0.75)
            )
            if is_typo or (not complete and len(usual) + len(rare) == len(uses)):
                raise InputError(
                    f"{ballot.place}: unknown alternative "
                    f"{brief(tidy(ballot.labels[keys.index(key)]))}, which no other "
                    "ballot has. If it is real, list them all with --alternatives, and add "
                    "--complete"
                )
