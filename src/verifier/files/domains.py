"""Domain files: lists of allowed rankings, in JSON or TOML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from small_cases.domains import Domain, ExplicitDomain
from small_cases.errors import InputError
from small_cases.validation import naming, table_with
from verifier.files.text import read_json, read_toml, require_format

FORMAT = 1


def read_domain(path: Path) -> ExplicitDomain:
    data = read_toml(path) if path.suffix.lower() == ".toml" else read_json(path)
    with naming(path):
        if not isinstance(data, Mapping):
            return ExplicitDomain.of(data)
        require_format(data, FORMAT, "the domain")
        table_with(data, "the domain", [], ["format", "rankings", "agents"])
        if ("rankings" in data) == ("agents" in data):
            raise InputError("give either 'rankings' (one list for all) or 'agents' (a list each)")
        return ExplicitDomain.of(data.get("rankings", data.get("agents")))


def domain_to_json(domain: Domain) -> Any:
    if not isinstance(domain, ExplicitDomain):
        return domain.name
    lists = [[list(ranking) for ranking in each] for each in domain.lists]
    return lists[0] if domain.shared else lists
