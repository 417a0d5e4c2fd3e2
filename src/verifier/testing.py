"""Helpers for users' own test suites."""

import os
from pathlib import Path
from typing import Any

from mechanisms.loading import MechanismLike
from verifier.checking import check
from verifier.fixtures.reading import Case, FixtureFile
from verifier.results import Report

__all__ = ["Case", "assert_holds", "load_cases"]


def assert_holds(mechanism: MechanismLike, *sizes: Any, **options: Any) -> Report:
    """`verifier.check`, but anything refuted or unknown raises AssertionError with the report."""
    __tracebackhide__ = True
    report = check(mechanism, *sizes, **{"progress": False, **options})
    if not report:
        failed = {result.property_name for result in report if not result}
        results = tuple(result for result in report if result.property_name in failed)
        raise AssertionError(f"\n{Report(mechanism=report.mechanism, results=results)}")
    if report.verdict == "measured":
        raise AssertionError("nothing was claimed: a measured property needs at_most")
    return report


def load_cases(path: str | os.PathLike[str]) -> list[Case]:
    """The cases of a fixture file, for `pytest.mark.parametrize("case", ..., ids=str)`."""
    return list(FixtureFile(Path(path)))
