"""Importing this module fails, with an explanation, if a user's file hides one of our packages."""

import importlib.util
import os
import sys
from pathlib import Path


def _require_our_packages() -> None:
    if sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv) :][:1] == ["verifier"]:
        # `python -m verifier` should behave like the command, which ignores the current folder.
        sys.path[:] = [entry for entry in sys.path if entry != os.getcwd()] or sys.path
    home = Path(__file__).resolve().parent.parent
    for name in ("small_cases", "mechanisms", "properties"):
        spec = importlib.util.find_spec(name)
        if spec is not None and spec.origin and Path(spec.origin).resolve().parent != home / name:
            raise ImportError(
                f"{spec.origin} shadows the package {name!r} of ordinal-verifier. Rename it, or "
                f"check it with the command line (verifier check {name}.py:FUNCTION ...), where "
                "its name does no harm."
            )


_require_our_packages()
