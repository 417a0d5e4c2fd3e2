"""The one place where a file's bytes become text, JSON or TOML."""

import codecs
import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any

from small_cases.errors import InputError, brief

MOST_BYTES = 256 << 20
MOST_NESTING = 64
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with \\n line ends, whichever usual encoding it was saved in."""
    return read_with_encoding(path, None, MOST_BYTES, has_names=False)[0]


def read_with_encoding(
    path: Path, encoding: str | None, most_bytes: int, has_names: bool
) -> tuple[str, str | None]:
    """The text, and a note if its encoding was a guess. That matters only if it `has_names`."""
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > most_bytes else file.read(most_bytes + 1)
        if max(len(data), path.stat().st_size) > most_bytes:
            raise InputError(f"{path} is larger than the limit of {most_bytes >> 20} MB")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(
            f"{path} is a workbook or an archive. Save or unpack it as text, such as CSV"
        )
    encodings = [encoding] if encoding else encodings_to_try(data)
    try:
        text, note = data.decode(encodings[0]), None
    except LookupError:
        raise InputError(f"unknown encoding {brief(encoding)}") from None
    except UnicodeError as error:
        is_partly_utf8 = not data.decode(errors="ignore").isascii()
        text, note = (
            data.decode("cp1252", errors="replace"),
            "as Windows-1252. If names look wrong, say --encoding",
        )
        if len(encodings) == 1 or (has_names and (is_partly_utf8 or "\ufffd" in text)):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            advice = " Save it as UTF-8, or say --encoding" if has_names else ""
            raise InputError(
                f"{path}, line {line}: this is not valid {encodings[0]}.{advice}"
            ) from None
    text = (
        text.replace("\ufeff", "")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
        .rstrip("\x1a\0")
    )
    if "\0" in text:
        raise InputError(
            f"{path}, line {text.count(chr(10), 0, text.index(chr(0))) + 1}: a NUL byte, so this "
            "is no text file"
        )
    if not text.strip():
        raise InputError(f"{path} is empty")
    return text, note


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
    if 8 * sample.count(0) > len(sample):
        return ["utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def parse_json(text: str, source: object) -> Any:
    """JSON whose decimals stay exact. `source` names it in an error."""
    _require_shallow(text, source)
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except ValueError as error:
        is_cut = text.lstrip()[:1] == "{" and text.count("{") > text.count("}")
        what = "truncated, or not valid JSON" if is_cut else "not valid JSON"
        raise InputError(f"{source} is {what}: {error}") from None


def _require_shallow(text: str, source: object) -> None:
    if text.count("[") + text.count("{") > MOST_NESTING:
        brackets = re.sub(r'"(?:[^"\\\n]|\\.)*+"?|[^\[\]{}"]+', "", text)
        if any(
            depth > MOST_NESTING
            for depth in accumulate(1 if each in "[{" else -1 for each in brackets)
        ):
            raise InputError(f"{source} is nested more than {MOST_NESTING} deep")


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
    _require_shallow(re.sub("#.*", "", text), path)
    try:
        return tomllib.loads(text, parse_float=Decimal)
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
