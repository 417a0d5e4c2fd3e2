"""How far Z3 reaches, beside the exhaustive engine."""

from measuring import command, heading, row, run_parts


def within_target(label, arguments):
    run = command(f"check {arguments} --timeout 120")
    results = run.output["results"]
    found = ", ".join(dict.fromkeys(f"{each['verdict']} (n = {each['n']})" for each in results))
    decided = all(each["verdict"] != "unknown" for each in results)
    row(
        label,
        f"{run.seconds:.1f} s, {run.megabytes:.0f} MB: {found}",
        decided and run.seconds <= 60 and run.megabytes <= 2048,
    )


def every_n():
    heading("Every n")
    for m in range(2, 8):
        within_target(
            f"plurality, m = {m}, pseudomonotone", f"plurality -n all -m {m} -p pseudomonotone"
        )
    for name in ("borda", "veto", "copeland", "minimax", "instant-runoff"):
        for m in (2, 3, 4):
            within_target(f"{name}, m = {m}, default properties", f"{name} -n all -m {m}")


def fixed_sizes():
    heading("Fixed sizes")
    within_target(
        "max-match 7 × 7, pseudomonotone", "max-match -n 7 -m 7 -p pseudomonotone --engine smt"
    )
    within_target(
        "max-match 6 × 6, factor at most 2",
        "max-match -n 6 -m 6 -p rank-factor --at-most 2 --engine smt",
    )
    heading("Both engines, pseudomonotonicity")
    for question in ("max-match -n 4 -m 4", "plurality -n 6 -m 4", "top-trading-cycles -n 4 -m 4"):
        for engine in ("exhaustive", "smt"):
            run = command(f"check {question} -p pseudomonotone --engine {engine}")
            row(f"{question}, {engine}", f"{run.seconds:.1f} s")


if __name__ == "__main__":
    run_parts({"all-n": every_n, "fixed": fixed_sizes})
