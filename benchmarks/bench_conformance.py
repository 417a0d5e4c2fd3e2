"""The line protocol against a plain pipe, and the memory of writing a million fixtures."""

import json
import subprocess
import tempfile
import time

from measuring import ROOT, command, heading, row, run_parts

import verifier
from small_cases.domains import ProfileSpace


def protocol():
    heading("examples/borda.js on the 7,962,624 profiles of n = 5, m = 4, whole process")
    with tempfile.TemporaryFile("w+") as requests:
        for profile in ProfileSpace(verifier.Voting(5, 4)):
            print(json.dumps({"profile": profile}, separators=(",", ":")), file=requests)
        requests.seek(0)
        start = time.perf_counter()
        subprocess.run(
            ["node", "examples/borda.js"],
            stdin=requests,
            stdout=subprocess.DEVNULL,
            cwd=ROOT,
            check=True,
        )
        piped = time.perf_counter() - start
    row("piped from a file", f"{piped:.1f} s")
    ours = command("check --command 'node examples/borda.js' -n 5 -m 4 -p pseudomonotone").seconds
    row("check --command", f"{ours:.1f} s, {piped / ours:.0%} of that rate", ours <= 2 * piped)


def million():
    heading("A million fixtures of max-match at n = m = 5, as JSON Lines")
    with tempfile.TemporaryDirectory() as folder:
        run = command(
            f"fixtures max-match -n 5 -m 5 --sample 1000000 -o {folder}/f.jsonl", as_json=False
        )
    # The parent and its two workers.
    row(
        "writing",
        f"{run.seconds:.0f} s, 3 processes of at most {run.megabytes:.0f} MB",
        3 * run.megabytes <= 200,
    )


if __name__ == "__main__":
    run_parts({"protocol": protocol, "million": million})
