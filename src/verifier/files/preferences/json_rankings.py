"""JSON: a list of rankings, by itself or with names."""

from collections.abc import Mapping
from decimal import Decimal

from small_cases.errors import InputError, brief
from small_cases.validation import list_of, table_with
from verifier.files.preferences.ballots import Ballot, Ballots, by_name, count_of
from verifier.files.text import require_format

FORMAT = 1


def read_json_rankings(data: object) -> Ballots:
    names = None
    if isinstance(data, Mapping) and data.keys() & {"profile", "rankings"}:
        require_format(data, FORMAT, "the file")
        table_with(
            data,
            "the file",
            [],
            ["format", "profile", "rankings", "alternatives", "names", "title"],
        )
        listed = data.get("alternatives", data.get("names"))
        if listed is not None:
            names = [_label(each, "alternatives", None) for each in list_of(listed, "alternatives")]
        data = data.get("profile", data.get("rankings"))
    if isinstance(data, Mapping):
        data = [{"name": name, "ranking": ranking} for name, ranking in data.items()]
    ballots = [
        _ballot(entry, f"ranking {k}", names)
        for k, entry in enumerate(list_of(data, "the profile"), start=1)
    ]
    return Ballots(ballots, None if names is None else by_name(names, "alternatives"))


def _ballot(entry: object, place: str, names: list[str] | None) -> Ballot:
    table = table_with(
        entry if isinstance(entry, Mapping) else {"ranking": entry},
        place,
        ["ranking"],
        ["count", "name"],
    )
    entries = [
        [_label(one, place, names) for one in each]
        if isinstance(each, list)
        else _label(each, place, names)
        for each in list_of(table["ranking"], place, may_be_empty=True)
    ]
    name = table.get("name")
    return Ballot(
        place, entries, count_of(table.get("count", 1), place), None if name is None else str(name)
    )


def _label(value: object, place: str, names: list[str] | None) -> str:
    """Where the alternatives are listed, a number is a position in that list, from 0."""
    if isinstance(value, str):
        return value
    if (
        isinstance(value, bool)
        or not isinstance(value, int | Decimal)
        or not 0 <= value < 10**9
        or value % 1
    ):
        raise InputError(f"{place}: {brief(value)} is neither a name nor a whole number")
    if names is not None and value >= len(names):
        raise InputError(f"{place}: unknown alternative {value}; numbers count from 0")
    return str(int(value)) if names is None else names[int(value)]
