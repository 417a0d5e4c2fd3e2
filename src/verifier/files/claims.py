"""Reads the witnesses of a result file. They are claims until `replay` has judged them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from mechanisms.base import Mechanism
from properties.base import Measure, Property
from properties.catalogue import property_named
from properties.symmetry import Symmetry
from properties.universal import MOST_PROFILES, UNIVERSALLY_TRUTHFUL, Event, Separation
from small_cases.domains import ExplicitDomain, ProfileSpace
from small_cases.errors import InputError, InvalidAnswer, unknown_name
from small_cases.rankings import as_permutation
from small_cases.rationals import Extended, extended, rational
from small_cases.settings import Setting
from small_cases.validation import list_of, naming, number_within, table_with
from verifier.bounds import Bound, Limit
from verifier.files.results import FORMAT
from verifier.files.settings import setting_from_json
from verifier.files.text import require_format
from verifier.scopes import NAMED_DOMAINS


@dataclass(frozen=True)
class Claim:
    asked: Property[Any]
    space: ProfileSpace
    witness: Any
    # For a measure: the bound that the witness exceeds, or else the value that it attains.
    limit: Limit | None = None
    value: Extended | None = None


@dataclass(frozen=True)
class SavedReport:
    mechanism: str
    built_in: bool
    epsilon: object
    results: list[Any]
    ties: Any
    rationalize: Any

    @classmethod
    def of(cls, data: object) -> "SavedReport":
        require_format(table_with(data, "the result file", ["format"]), FORMAT, "the result file")
        table = table_with(data, "the result file", ["mechanism", "results"])
        if not isinstance(table["mechanism"], str) or not isinstance(table["results"], list):
            raise InputError("in the result file, 'mechanism' must be text and 'results' a list")
        is_built_in = table.get("built_in", True) is True
        return cls(
            table["mechanism"],
            is_built_in,
            table.get("epsilon"),
            table["results"],
            table.get("ties") and str(table["ties"]),
            table.get("rationalize"),
        )

    def claims(self, mechanism: Mechanism, market: Setting | None) -> list[Claim]:
        found = []
        for number, entry in enumerate(self.results):
            with naming(f"results[{number}]"):
                result = table_with(entry, "the result", ["property", "verdict"])
                if result["verdict"] == "refuted" or "worst_case" in result:
                    found.append(_claim(result, mechanism, market))
        return found


def _claim(result: Mapping[str, Any], mechanism: Mechanism, market: Setting | None) -> Claim:
    asked = property_named(str(result["property"]))
    space = space_from_json(result, mechanism, market)
    if misfit := asked.misfit(space.setting):
        raise InputError(f"{asked.name} {misfit}")
    key = "counterexample" if result["verdict"] == "refuted" else "worst_case"
    witness = witness_from_json(asked, table_with(result, "the result", [key])[key], space)
    if not isinstance(asked, Measure):
        if key == "worst_case":
            raise InputError(f"{asked.name} has no worst case")
        return Claim(asked, space, witness)
    if key == "counterexample":
        bound = Bound.of(table_with(result, "the result", ["at_most"])["at_most"])
        return Claim(asked, space, witness, limit=bound.at(n=space.setting.n, m=space.setting.m))
    value = table_with(result, "the result", ["value"])["value"]
    return Claim(asked, space, witness, value=extended(value, "value"))


def space_from_json(
    data: Mapping[str, Any], mechanism: Mechanism | None, market: Setting | None = None
) -> ProfileSpace:
    setting = market or setting_from_json(data, mechanism)
    listed = data.get("domain", "full")
    if isinstance(listed, str) and listed not in NAMED_DOMAINS:
        raise unknown_name("domain", listed, NAMED_DOMAINS)
    domain = NAMED_DOMAINS[listed] if isinstance(listed, str) else ExplicitDomain.of(listed)
    domain.require(setting)
    return ProfileSpace(setting, domain)


def witness_from_json(asked: Property[Any], value: object, space: ProfileSpace) -> Any:
    if asked is UNIVERSALLY_TRUTHFUL and isinstance(value, Mapping) and "events" in value:
        return _separation(value["events"], space)
    names = [field.name for field in fields(asked.witness_type)]
    data = table_with(value, "the counterexample", names)
    setting = space.setting
    parts: dict[str, Any] = {}
    for name in names:
        entry = data[name]
        match name:
            case "profile":
                parts[name] = space.profile(entry)
            case "agent":
                parts[name] = number_within(entry, name, 0, setting.n - 1)
            case "rank":
                parts[name] = None if entry is None else number_within(entry, name, 1, setting.m)
            case "misreport":
                parts[name] = space.ranking(entry, parts["agent"], "the misreport")
            case "permutation":
                assert isinstance(asked, Symmetry)
                parts[name] = as_permutation(entry, asked.degree(setting), "the permutation")
            case _:
                parts[name] = _outcome(entry, name, space)
    return asked.witness_type(**parts)


def _separation(entries: object, space: ProfileSpace) -> Separation:
    if space.log_size > 6 or space.size > MOST_PROFILES:
        raise InputError(f"a separating certificate may span at most {MOST_PROFILES} profiles")
    points = []
    for entry in list_of(entries, "events", may_be_empty=True):
        data = table_with(entry, "an event", ["profile", "agent", "result", "points"])
        agent, result = data["agent"], data["result"]
        if agent is None:
            result = _outcome(result, "result", space)
        else:
            agent = number_within(agent, "agent", 0, space.setting.n - 1)
            result = (
                None if result is None else number_within(result, "result", 0, space.setting.m - 1)
            )
        points.append(
            (
                Event(space.profile(data["profile"]), agent, result),
                rational(data["points"], "points"),
            )
        )
    return Separation(tuple(points))


def _outcome(value: object, what: str, space: ProfileSpace) -> Any:
    try:
        return space.setting.outcome(value)
    except InvalidAnswer as fault:
        raise InputError(f"{what!r} is {fault}") from None
