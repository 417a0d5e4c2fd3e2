"""What the benchmarks share: timing a whole `verifier` process, and printing a row."""

import json
import os
import platform
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A process inherits its parent's peak memory, so the command is started from a small one.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
seconds = time.perf_counter() - start
print(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss, file=sys.stderr)
"""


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
    launch = [sys.executable, "-c", _LAUNCHER, *words]
    done = subprocess.run(launch, capture_output=True, text=True, cwd=ROOT, check=True)
    *errors, last = done.stderr.splitlines()
    status, seconds, peak = map(float, last.split())
    if status not in (0, 1, 3):
        raise SystemExit("\n".join([f"failed: verifier {arguments}", *errors]))
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return Measured(seconds, peak / per_megabyte, json.loads(done.stdout) if as_json else {})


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
