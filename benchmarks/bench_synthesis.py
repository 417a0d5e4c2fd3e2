"""Synthesis beside the textbook encoding, the choice of SAT solver, and the largest sizes."""

import tempfile
import time
from fractions import Fraction
from itertools import combinations, permutations, product

import z3
from measuring import command, heading, row, run_parts
from pysat.formula import CNF
from pysat.solvers import Solver

import verifier


def textbook_minimum(n, m):
    """A clause for each pair of profiles and outcomes that would violate pseudomonotonicity."""
    rankings = list(permutations(range(m)))
    profiles = {profile: k for k, profile in enumerate(product(rankings, repeat=n))}
    factors = {}
    with Solver(name="cadical195") as solver:
        for profile, k in profiles.items():
            solver.add_clause([k * m + a + 1 for a in range(m)])
            for a, b in combinations(range(m), 2):
                solver.add_clause([-(k * m + a + 1), -(k * m + b + 1)])
            ranks = [
                [sum(a in each[:r] for each in profile) for a in range(m)] for r in range(1, m + 1)
            ]
            for a in range(m):
                factors[k * m + a + 1] = max(
                    Fraction(max(row), row[a]) if row[a] else n + 1 for row in ranks
                )
            for agent, truth in enumerate(profile):
                for lie in rankings:
                    other = profiles[(*profile[:agent], lie, *profile[agent + 1 :])]
                    for better, worse in combinations(range(m), 2):
                        if lie != truth and lie[:better] == truth[:better]:
                            solver.add_clause(
                                [-(k * m + truth[worse] + 1), -(other * m + truth[better] + 1)]
                            )
        for bound in sorted(set(factors.values())):
            if solver.solve([-literal for literal, value in factors.items() if value > bound]):
                return bound
    return None


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def against_textbook():
    heading("The best pseudomonotone factor, both within one warm process")
    verifier.synthesize(3, 4, properties="strongly-truthful")
    verifier.synthesize(6, 3, properties="pseudomonotone", minimize=True)
    for n, m in ((3, 4), (5, 3)):
        theirs, expected = timed(textbook_minimum, n, m)
        ours, found = timed(verifier.synthesize, n, m, properties="pseudomonotone", minimize=True)
        whole = command(f"synthesize -n {n} -m {m} -p pseudomonotone --minimize").seconds
        text = (
            f"textbook {theirs:.2f} s, ours {ours:.2f} s ({theirs / ours:.0f} ×); ours with "
            f"start-up {whole:.1f} s"
        )
        row(f"n = {n}, m = {m}: {expected}", text, found.value == expected and theirs >= 5 * ours)


def solvers():
    heading("Loading and solving the whole formula at n = 3, m = 4, pseudomonotone, factor 3")
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/formula.dimacs"
        verifier.synthesize(3, 4, properties="pseudomonotone", at_most=3, dimacs=path)
        clauses, other = CNF(from_file=path).clauses, z3.SolverFor("QF_FD")
        row(
            "CaDiCaL",
            f"{timed(lambda: Solver(name='cadical195', bootstrap_with=clauses).solve())[0]:.1f} s",
        )
        row("Z3", f"{timed(lambda: (other.from_file(path), other.check()))[0]:.1f} s")


def reach():
    heading("--minimize, whole process")
    for setting, n, m in (("voting", 4, 4), ("matching", 3, 4), ("matching", 4, 4)):
        for name in ("pseudomonotone", "strongly-truthful"):
            run = command(
                f"synthesize -n {n} -m {m} --setting {setting} -p {name} --minimize --timeout 300"
            )
            found = run.output.get("value") or f"within {run.output['bounds']}"
            is_met = "value" in run.output and run.megabytes <= 4096
            row(
                f"{setting} {n} × {m}, {name}",
                f"{found}: {run.seconds:.0f} s, {run.megabytes:.0f} MB",
                is_met,
            )


if __name__ == "__main__":
    run_parts({"textbook": against_textbook, "solvers": solvers, "reach": reach})
