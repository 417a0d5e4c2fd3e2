"""The user's own source files that some code may import, found without running it."""

import dis
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType

from mechanisms.failures import is_library

_IMPORTS_BY_TEXT = {"import_module", "__import__"}


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


class SourceFiles:
    """Grows by whole top-level modules and packages, with all that they import in turn."""

    def __init__(self) -> None:
        # By the path below the folder that they are imported from.
        self.contents: dict[str, bytes] = {}
        self._sought: set[tuple[str, Path]] = set()

    def add_imports_of(self, code: CodeType, folder: Path) -> None:
        for name in _imported_names(code):
            self.add_module(name, folder)

    def add_module(self, name: str, folder: Path) -> None:
        top = name.partition(".")[0]
        if (top, folder) in self._sought or not top.isidentifier():
            return
        self._sought.add((top, folder))
        for home, path in _files_of(top, folder):
            with suppress(OSError):
                self.add_file(path.relative_to(home).as_posix(), path.read_bytes(), folder)

    def add_file(self, name: str, source: bytes, folder: Path) -> None:
        self.contents.setdefault(name, source)
        with suppress(SyntaxError, ValueError):  # Compiled, or broken and so never imported.
            self.add_imports_of(compile(source, name, "exec", dont_inherit=True), folder)


def _imported_names(code: CodeType) -> Iterator[str]:
    parts = list(nested(code))
    by_text = any(_IMPORTS_BY_TEXT.intersection(part.co_names) for part in parts)
    for part in parts:
        for step in dis.get_instructions(part):
            if step.opname == "IMPORT_NAME" or (by_text and step.opname == "LOAD_CONST"):
                yield step.argval if isinstance(step.argval, str) else ""


def _files_of(top: str, folder: Path) -> Iterator[tuple[Path, Path]]:
    """Each file of the user's module of this name, with the folder that it is imported from."""
    spec = PathFinder.find_spec(top, [str(folder), *sys.path])
    if spec is None or top == "__main__":
        return
    for place in map(Path, spec.submodule_search_locations or [spec.origin or ""]):
        if not is_library(str(place)):
            files = sorted(place.rglob("*.py")) if place.is_dir() else [place]
            yield from ((place.parent, path) for path in files)
