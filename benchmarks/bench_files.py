"""`run` on large files, whole process."""

import random
import tempfile
from pathlib import Path

from measuring import command, heading, row, run_parts


def seconds(mechanism, lines):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "profile.txt").write_text("\n".join(lines))
        return command(f"run {mechanism} {folder}/profile.txt", repeats=5).seconds


def rankings(count, m):
    generator = random.Random(0)
    # Everyone leans towards the same items, so that they are contested.
    orders = (
        sorted(range(m), key=lambda item: item + m * generator.random()) for _ in range(count)
    )
    return [">".join(map(str, order)) for order in orders]


def files():
    heading("verifier run")
    row("start-up: 1 agent, 2 items", f"{seconds('max-match', ['a > b']):.2f} s")
    for voters in (1, 1700, 10**10):
        lines = [f"{voters}: {order}" for order in rankings(108, 6)]
        row(
            f"instant-runoff, 108 lines, {108 * voters:,} voters",
            f"{seconds('instant-runoff', lines):.2f} s",
        )
    for n in (1000, 10_000):
        row(
            f"max-match with maxrank, {n:,} × 100",
            f"{seconds('max-match', rankings(n, 100)):.2f} s",
        )


if __name__ == "__main__":
    run_parts({"files": files})
