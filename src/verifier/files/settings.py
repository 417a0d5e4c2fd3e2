"""Settings inside other files."""

from collections.abc import Mapping
from typing import Any

from mechanisms.base import Mechanism
from small_cases.errors import InputError
from small_cases.matching import Seats
from small_cases.matroid_markets import MatroidMarket
from small_cases.rationals import whole_number
from small_cases.scheduling import Scheduling
from small_cases.settings import Setting
from small_cases.validation import table_with
from small_cases.voting import IndifferenceClasses
from verifier.files.markets import market_from_json, market_to_json
from verifier.scopes import setting_type


def setting_to_json(setting: Setting) -> dict[str, Any]:
    data: dict[str, Any] = {"setting": setting.kind, "n": setting.n, "m": setting.m}
    if isinstance(setting, IndifferenceClasses):
        data["classes"] = [[list(part) for part in each] for each in setting.classes]
    if isinstance(setting, MatroidMarket | Scheduling):
        data["market"] = market_to_json(setting)
    if isinstance(setting, Seats):
        data["capacities"] = list(setting.capacities)
    return data


def setting_from_json(data: Mapping[str, Any], mechanism: Mechanism | None) -> Setting:
    """The inverse of `setting_to_json`. Without the key "setting", the mechanism decides."""
    table_with(data, "the setting", ["n", "m"])
    n, m = whole_number(data["n"], "n", 1), whole_number(data["m"], "m", 1)
    kind = data.get("setting")
    setting: Setting
    if "capacities" in data:
        raise InputError("items with several seats ('capacities') are only for `run` and `best`")
    if "market" in data:
        setting = market_from_json(data["market"])
    elif kind == IndifferenceClasses.kind:
        setting = IndifferenceClasses(table_with(data, "the setting", ["classes"])["classes"])
    else:
        setting = setting_type(mechanism, None if kind is None else str(kind))(n, m)
    if (setting.n, setting.m) != (n, m):
        raise InputError(f"n = {n} and m = {m} do not match the setting that is described")
    return setting
