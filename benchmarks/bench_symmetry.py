"""The largest sizes, against the peers and against our own unreduced search."""

from functools import cache

from measuring import command, heading, row, run_parts

FACTOR = "-p rank-factor"
# Each target, and the largest like question that the unreduced search answers in seconds.
TARGETS = [
    ("max-match", f"-p pseudomonotone {FACTOR}", "-n 5 -m 5", "-n 5 -m 4"),
    ("probabilistic-serial", f"-p lex-truthful {FACTOR}", "-n 5 -m 5", "-n 5 -m 4"),
    ("random-serial-dictatorship", f"-p lex-truthful {FACTOR}", "-n 5 -m 5", "-n 5 -m 4"),
    ("plurality", "--count", "-n 10 -m 4", "-n 6 -m 4"),
    ("borda", "--count", "-n 10 -m 4", "-n 6 -m 4"),
    ("examples/rules.py:black", "--count", "-n 30 -m 3", "-n 7 -m 3"),
]


@cache
def measured(arguments):
    run = command(f"check {arguments} --engine exhaustive")
    return run, run.output["results"][0]["profiles"] / run.seconds


def targets():
    import peers

    theirs = {peer: peers.rate(peer, "borda", 10, 4) for peer in peers.PEERS}
    heading("The peers on Borda at n = 10, m = 4. They have no matching mechanisms")
    for peer, rate in theirs.items():
        row(peer, f"{rate:,.0f} profiles/s")
    for mechanism, asked, size, smaller in TARGETS:
        heading(f"{mechanism} {size} {asked}")
        run, rate = measured(f"{mechanism} {size} {asked}")
        unreduced = measured(f"{mechanism} {smaller} {asked} --no-symmetry")[1]
        results = run.output["results"]
        row(
            ", ".join(each.get("value", each["verdict"]) for each in results),
            f"{run.seconds:.1f} s, {run.megabytes:.0f} MB",
            run.seconds <= 300 and 3 * run.megabytes <= 4096,
        )
        row(
            f"{results[0]['profiles']:.2g} covered",
            f"{rate:.2g}/s, {rate / theirs['svvamp']:.2g} × svvamp, {rate / unreduced:.2g} × "
            f"unreduced ({smaller})",
        )
        row(
            f"{results[0]['evaluated']:.2g} evaluated",
            f"{results[0]['evaluated'] / run.seconds:.2g}/s",
        )


def workers():
    heading("One worker against two, whole process, medians of three")
    question = f"max-match -n 5 -m 5 -p pseudomonotone {FACTOR}"
    one, two = (
        command(f"check {question} --engine exhaustive --workers {k}", repeats=3).seconds
        for k in (1, 2)
    )
    row("max-match -n 5 -m 5", f"{one:.1f} s and {two:.1f} s: {one / two:.2f} ×", one >= 1.7 * two)


def factors():
    heading("Exact factors at n = m = 2, 3, 4, 5")
    for name in ("probabilistic-serial", "random-serial-dictatorship"):
        runs = (measured(f"{name} -n {n} -m {n} -p lex-truthful {FACTOR}")[0] for n in range(2, 6))
        row(name, ", ".join(run.output["results"][1]["value"] for run in runs))


if __name__ == "__main__":
    run_parts({"targets": targets, "workers": workers, "factors": factors})
