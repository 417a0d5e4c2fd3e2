"""Keeps a command from writing over a file that it reads, or twice to one file."""

import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from small_cases.errors import InputError


def files_named(*arguments: str | Path | None, command: str | None = None) -> Iterator[Path]:
    """The files that these mechanisms, paths and command line may stand for."""
    words = [str(each) for each in arguments if each is not None]
    with suppress(ValueError):  # A broken command line is reported where it is started.
        words += shlex.split(command or "")
    for word in words:
        place = word.rpartition(":")[0]
        yield from map(Path, (word, place, f"{place.replace('.', '/')}.py"))


def require_separate(outputs: Iterable[Path | None], inputs: Iterable[Path]) -> None:
    written = [path for path in outputs if path is not None]
    for path in inputs:
        for output in written:
            if _are_one_file(output, path):
                raise InputError(f"{output} is an input, and would be overwritten")
    for number, output in enumerate(written):
        if output.resolve() in (each.resolve() for each in written[:number]):
            raise InputError(f"{output} is named twice, and would be overwritten")


def _are_one_file(output: Path, source: Path) -> bool:
    try:
        return output.is_file() and output.samefile(source.expanduser())
    except (OSError, ValueError, RuntimeError):
        return False
