"""The one place where a file's bytes become text, JSON or TOML."""

import codecs
import json
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from small_cases.errors import InputError, brief

MOST_BYTES = 256 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with \\n line ends, whichever usual encoding it was saved in."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_BYTES >> 20} MB")
    for encoding in encodings_to_try(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if not text.strip():
                raise InputError(f"{path} is empty")
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path} is not a text file in UTF-8, UTF-16 or Windows-1252")


def read_lines(path: Path) -> Iterator[str]:
    """The lines of a file of any size, one at a time."""
    try:
        with path.open("rb") as file:
            encoding = encodings_to_try(file.read(4096))[0]
        with path.open(encoding=encoding, errors="replace") as text:
            while line := text.readline(MOST_BYTES):
                yield line.lstrip("\ufeff").rstrip("\x1a")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None


def encodings_to_try(start: bytes) -> list[str]:
    """The encodings that a file which starts with these bytes may be in, the likeliest first."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    sample = start[:4096]
    if b"\0" in sample:
        return ["utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def parse_json(text: str, source: object) -> Any:
    """JSON whose decimals stay exact. `source` names it in an error."""
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise InputError(f"{source} is nested too deeply") from None
    except ValueError as error:
        is_cut = text.lstrip()[:1] == "{" and text.count("{") > text.count("}")
        what = "truncated, or not valid JSON" if is_cut else "not valid JSON"
        raise InputError(f"{source} is {what}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {next(k for k in table if keys.count(k) > 1)!r} appears twice")
    return table


def read_json(path: Path) -> Any:
    return parse_json(read_text(path), path)


def read_toml(path: Path) -> dict[str, Any]:
    """TOML whose decimals stay exact."""
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def require_format(data: Mapping[str, Any], newest: int, what: str) -> None:
    """Refuse a file from a later release. A file without a version has version 1."""
    version = data.get("format", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{what} has the format {brief(version)}, which is no version number")
    if version > newest:
        raise InputError(
            f"{what} has format {version}, which is newer than this release reads (up to "
            f"{newest}). Upgrade ordinal-verifier"
        )
