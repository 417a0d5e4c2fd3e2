"""Writes a file whole or not at all."""

import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from small_cases.errors import InputError

# The partial files of this process, for an exit that skips all clean-up to remove.
UNFINISHED: set[Path] = set()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the body finishes."""
    try:
        if path.exists() and not path.is_file() and not path.is_dir():  # Such as /dev/null.
            with path.open("wb") as device:
                yield device
            return
        target = path.resolve()
        partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
        UNFINISHED.add(partial)
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
            UNFINISHED.discard(partial)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def json_text(data: object) -> str:
    """Indented, but with each list of plain values on one line."""
    flat_list = re.compile(r'\[\n\s+((?:(?:-?\d+|null|"[\d/-]+"),?\n\s*)++)\]')
    return (
        flat_list.sub(lambda match: f"[{' '.join(match[1].split())}]", json.dumps(data, indent=2))
        + "\n"
    )


def write_json(path: Path, data: object) -> None:
    write_text(path, json_text(data))


def require_writable(path: Path) -> None:
    """Fail now, and not after the long work whose result is to go there."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.exists() and not os.access(path.resolve().parent, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: its folder is missing or read-only")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
