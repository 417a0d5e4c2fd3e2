"""What the benchmarks share: timing a whole `verifier` process, and printing a row."""

import json
import os
import platform
import shlex
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Measured:
    seconds: float
    # The peak of the largest single process.
    megabytes: float
    output: dict


def command(arguments: str, repeats: int = 1, as_json: bool = True) -> Measured:
    """The median of some runs of `verifier ARGUMENTS --json`."""
    runs = sorted((_once(arguments, as_json) for _ in range(repeats)), key=lambda run: run.seconds)
    return runs[len(runs) // 2]


def _once(arguments: str, as_json: bool) -> Measured:
    words = [sys.executable, "-m", "verifier", *shlex.split(arguments), *["--json"] * as_json]
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, cwd=ROOT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode == 2:
            raise SystemExit(f"failed: verifier {arguments}")
        output.seek(0)
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return Measured(
            seconds, usage.ru_maxrss / per_megabyte, json.load(output) if as_json else {}
        )


def heading(title: str) -> None:
    print(f"\n{title}", flush=True)


def row(label: str, text: str, target_met: bool | None = None) -> None:
    mark = {None: "", True: "  [target met]", False: "  [TARGET MISSED]"}[target_met]
    print(f"  {label:<45} {text}{mark}", flush=True)


def run_parts(parts: dict) -> None:
    """Run the parts that the command line names, or all of them."""
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or parts:
        parts[name]()
