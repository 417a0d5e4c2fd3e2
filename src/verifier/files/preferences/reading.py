"""Tells what kind of preference file it is, and reads it."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from small_cases.errors import InputError, unknown_name
from small_cases.validation import naming
from verifier.files.preferences import preflib
from verifier.files.preferences.ballots import Ballots, Preferences, by_name, fold, strict_rankings
from verifier.files.preferences.json_rankings import read_json_rankings
from verifier.files.preferences.plain_text import is_counted_list, read_text_rankings
from verifier.files.preferences.tables import read_table
from verifier.files.text import parse_json, read_with_encoding

FORMATS = ("preflib", "choices", "ranks", "text", "json")
MOST_BYTES = 64 << 20


@dataclass(frozen=True)
class PreferenceFile:
    """A preference file, with the answers to whatever it leaves ambiguous."""

    path: str | os.PathLike[str]
    format: str | None = None
    encoding: str | None = None
    # 0 for a table without a header.
    header_line: int | None = None
    ignore_columns: Sequence[str] = ()
    # The alternatives in the order that numbers them, where the file itself lists none.
    alternatives: Sequence[str] | None = None


def read_preferences(file: PreferenceFile, complete: bool) -> Preferences:
    path = Path(file.path)
    text, note = read_with_encoding(path, file.encoding, MOST_BYTES, has_names=True)
    with naming(path):
        ballots = _ballots(file, text)
        ballots.notes += [note] if note else []
        if file.alternatives is not None:
            if ballots.alternatives is not None:
                raise InputError("it lists its own alternatives, so leave out --alternatives")
            ballots.alternatives = by_name(file.alternatives, "--alternatives")
        return strict_rankings(ballots, complete)


def _ballots(file: PreferenceFile, text: str) -> Ballots:
    lines = [
        (number, line) for number, line in enumerate(map(str.strip, text.split("\n")), 1) if line
    ]
    kind = (
        _kind(Path(file.path).suffix.lower(), text, lines)
        if file.format is None
        else fold(file.format)
    )
    if kind is not None and kind not in FORMATS:
        raise unknown_name("format", kind, FORMATS)
    if kind in (None, "choices", "ranks"):
        return read_table(
            text, kind, file.header_line, file.ignore_columns, file.alternatives or ()
        )
    if file.header_line is not None or file.ignore_columns:
        raise InputError(
            f"--header-line and --ignore-column are for tables, and this was read as {kind}"
        )
    if kind == "json":
        return read_json_rankings(parse_json(text, "it"))
    return preflib.read_preflib(lines) if kind == "preflib" else read_text_rankings(lines)


def _kind(suffix: str, text: str, lines: preflib.Lines) -> str | None:
    """None is a table, of either layout."""
    if suffix == ".json" or (
        suffix not in (".csv", ".tsv") and re.match(r'\s*(\{\s*"|\[\s*[\[{])', text)
    ):
        return "json"
    if (
        suffix in (".soc", ".soi", ".toc", ".toi")
        or preflib.is_current(lines)
        or preflib.is_legacy(lines)
    ):
        return "preflib"
    sample = [
        re.sub(r"<[^<>\s]*>", "", line[:2000])
        for _, line in lines[:200]
        if not line.startswith("#")
    ]
    if is_counted_list(sample):
        return "text"
    arrows = sum(">" in line or "≻" in line for line in sample)
    if suffix in (".csv", ".tsv"):
        return "text" if arrows and not any(re.search("[,;\t]", line) for line in sample) else None
    return "text" if arrows else None
