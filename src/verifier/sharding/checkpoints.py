"""A checkpoint: a header line, and then a line for each finished shard.

Lines are only ever appended, and each carries a checksum. So a kill at any moment leaves at most
one damaged line, whose shard is simply done again.
"""

import json
import os
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from small_cases.errors import InputError
from verifier.files.text import require_format
from verifier.files.writing import write_text

FORMAT = 1
KIND = "ordinal-verifier checkpoint"


class Checkpoint:
    def __init__(self, file: BinaryIO, path: Path, header: object) -> None:
        self._file, self._path = file, path
        # Each checksum starts from the header's, so a line from another checkpoint is not intact.
        self._seed = zlib.crc32(json.dumps(header, sort_keys=True).encode())
        # Where each intact entry starts, so that none is held in memory.
        self._offsets: dict[tuple[str, int], int] = {}
        offset, line = file.tell(), b"\n"
        for line in file:
            if (entry := self._entry(line)) is not None:
                self._offsets[entry["phase"], entry["shard"]] = offset
            offset += len(line)
        if not line.endswith(b"\n"):
            file.write(b"\n")

    def phase_for(self, name: str, answers: str) -> str:
        """The name under which a phase is saved for a mechanism with this digest of answers."""
        full = f"{name}; {answers}"
        if any(phase != full and phase.startswith(f"{name}; ") for phase, _ in self._offsets):
            raise InputError(
                f"the mechanism's answers have changed since the checkpoint {self._path} was "
                "made. Delete it, or name another file"
            )
        return full

    def __contains__(self, shard: tuple[str, int]) -> bool:
        return shard in self._offsets

    def read(self, phase: str, number: int) -> Any:
        self._file.seek(self._offsets[phase, number])
        entry = self._entry(self._file.readline())
        assert entry is not None
        return entry["result"]

    def write(self, phase: str, number: int, result: object) -> None:
        text = json.dumps({"phase": phase, "shard": number, "result": result}).encode()
        try:
            self._file.seek(0, os.SEEK_END)
            self._file.write(b"%08x %s\n" % (zlib.crc32(text, self._seed), text))
            self._file.flush()
        except OSError as error:
            raise InputError(f"cannot write the checkpoint: {error.strerror}") from None

    def _entry(self, line: bytes) -> Any:
        checksum, _, text = line.rstrip().partition(b" ")
        is_intact = text and checksum == b"%08x" % zlib.crc32(text, self._seed)
        return json.loads(text) if is_intact else None


@contextmanager
def opened(path: Path, options: Mapping[str, Any], source: str) -> Iterator[Checkpoint]:
    """The checkpoint for these options and this mechanism source, made anew if there is none."""
    header = json.loads(
        json.dumps({"format": FORMAT, "kind": KIND, "options": options, "source": source})
    )
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        write_text(path, json.dumps(header) + "\n")
    try:
        file = path.open("r+b")
    except OSError as error:
        raise InputError(f"cannot open the checkpoint {path}: {error.strerror}") from None
    with file:
        _lock(file, path)
        yield Checkpoint(file, path, _same_header(file.readline(1 << 26), header, path))


def _lock(file: BinaryIO, path: Path) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            # Unlike flock, this lock is not inherited by workers, who may outlive a kill.
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"another run is using the checkpoint {path}") from None


def _same_header(line: bytes, wanted: Mapping[str, Any], path: Path) -> object:
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        found = None
    if (
        not isinstance(found, dict)
        or found.get("kind") != KIND
        or not isinstance(found.get("options"), dict)
    ):
        raise InputError(f"{path} is no checkpoint, and was left as it is")
    require_format(found, FORMAT, f"the checkpoint {path}")
    other = [key for key, value in wanted["options"].items() if found["options"].get(key) != value]
    if other:
        raise InputError(
            f"the checkpoint {path} was made for other options: {', '.join(other)}. Delete it, or "
            "name another file"
        )
    if found.get("source") != wanted["source"]:
        raise InputError(
            f"the mechanism's source has changed since the checkpoint {path} was made. Delete it, "
            "or name another file"
        )
    return found
