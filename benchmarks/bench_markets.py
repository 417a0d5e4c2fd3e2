"""The algorithms for matroid and scheduling markets, on single profiles and exhaustively."""

import random
import time
from fractions import Fraction

from measuring import command, heading, row, run_parts

import verifier
from verifier.ledger.samples import random_profile


def timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def matroid_market(generator, n, m):
    seats = n // m

    def item(kind):
        if kind == 0:
            return {"type": "uniform", "capacity": seats}
        if kind == 1:
            blocks = [list(range(block, n, 5)) for block in range(5)]
            return {"type": "partition", "blocks": blocks, "capacities": [seats // 5] * 5}
        return {
            "type": "graphic",
            "edges": [generator.sample(range(seats + 1), 2) for _ in range(n)],
        }

    return verifier.MatroidMarket(n, [item(number % 3) for number in range(m)])


def scheduling_market(generator, n, m, parallel):
    """About half of the jobs fit."""

    def one_time():
        return Fraction(generator.randint(1, 100) * 4 * m, n)

    return verifier.Scheduling(
        m, 100, [one_time() if parallel else [one_time() for _ in range(m)] for _ in range(n)]
    )


def single_profiles():
    generator = random.Random(0)
    verifier.run("unrelated-rounding", [(0,)], market=verifier.Scheduling(1, 1, [1]))
    heading("matroid-max-match with maxrank, 20 items, within one process")
    for n in (200, 2000):
        market, profile = matroid_market(generator, n, 20), random_profile(generator, n, 20)
        seconds, _ = timed(
            lambda p=profile, k=market: verifier.run("matroid-max-match", p, market=k)
        )
        row(f"{n} agents", f"{seconds:.3f} s")
    heading("Scheduling on 10 machines, within one process")
    for n in (100, 1000):
        profile = random_profile(generator, n, 10)
        for name in ("parallel-buckets", "parallel-rounding", "unrelated-rounding"):
            market = scheduling_market(generator, n, 10, name.startswith("parallel"))
            row(
                f"{name}, {n} jobs",
                f"{timed(verifier.built_in(name).lottery, profile, market)[0]:.3f} s",
            )
        seconds, bounds = timed(market.maxrank_bounds, profile, 10)
        gaps = [high - low for low, high in bounds]
        row(
            f"maxrank, {n} unrelated jobs, 10 s limit",
            f"{seconds:.1f} s, {gaps.count(0)} of 10 exact, gap ≤ {max(gaps)}",
        )


def exhaustive():
    heading("Default check, 5 agents and 3 items, whole process")
    for name, market in [
        ("matroid-max-match", "seminars"),
        ("parallel-buckets", "jobs"),
        ("parallel-rounding", "jobs"),
        ("unrelated-rounding", "jobs"),
    ]:
        row(name, f"{command(f'check {name} --market examples/{market}.toml', 3).seconds:.1f} s")


def ledger():
    heading("verifier paper, whole process")
    row("all rows", f"{command('paper').seconds:.0f} s")


if __name__ == "__main__":
    run_parts({"single": single_profiles, "exhaustive": exhaustive, "paper": ledger})
