"""Market files, and markets inside other files."""

from pathlib import Path
from typing import Any

from small_cases.errors import unknown_name
from small_cases.markets import Market
from small_cases.matroid_markets import MatroidMarket
from small_cases.scheduling import Scheduling
from small_cases.validation import naming, table_with
from verifier.files.text import read_json, read_toml, require_format

FORMAT = 1
_KEYS = {"matroid": ["agents", "items"], "scheduling": ["machines", "makespan", "times"]}


def read_market(path: Path) -> Market:
    data = read_json(path) if path.suffix.lower() == ".json" else read_toml(path)
    with naming(path):
        return market_from_json(data)


def market_from_json(data: object) -> Market:
    table = table_with(data, "the market", [])
    require_format(table, FORMAT, "the market")
    table_with(table, "the market", ["kind"], ["format", *_KEYS["matroid"], *_KEYS["scheduling"]])
    kind = str(table["kind"]).strip().lower()
    if kind not in _KEYS:
        raise unknown_name("kind", kind, _KEYS)
    table_with(table, f"the {kind} market", _KEYS[kind], ["kind", "format"])
    build = MatroidMarket if kind == "matroid" else Scheduling
    return build(*(table[key] for key in _KEYS[kind]))


def market_to_json(market: MatroidMarket | Scheduling) -> dict[str, Any]:
    if isinstance(market, MatroidMarket):
        items = [matroid.description() for matroid in market.matroids]
        return {"kind": market.kind, "agents": market.n, "items": items}
    times = [str(row[0]) if market.is_parallel else list(map(str, row)) for row in market.times]
    return {
        "kind": market.kind,
        "machines": market.m,
        "makespan": str(market.makespan),
        "times": times,
    }
