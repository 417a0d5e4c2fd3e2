"""Values from a separate, naive implementation."""

import pytest

from support import KNOWN, check_by


def cases():
    for entry in KNOWN["voting"] + KNOWN["matching"]:
        label = "-".join(str(entry.get(key, "")) for key in ("mechanism", "n", "m", "epsilon"))
        yield pytest.param(entry, "compiled", id=f"{label}compiled")
        if entry["n"] * entry["m"] <= 9:
            yield pytest.param(entry, "plain", id=f"{label}plain")


@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize(("entry", "search"), list(cases()))
def test_counts_and_factor_are_the_known_ones(entry, search, symmetry):
    report = check_by(
        search,
        entry["mechanism"],
        entry["n"],
        entry["m"],
        epsilon=entry.get("epsilon"),
        count=True,
        symmetry=symmetry,
    )
    *axioms, factor = report.to_dict()["results"]
    assert {each["property"]: each["violating_profiles"] for each in axioms} == entry[
        "violating_profiles"
    ]
    assert all((each["verdict"] == "holds") == (each["violating_profiles"] == 0) for each in axioms)
    assert factor["value"] == entry["rank_factor"]
