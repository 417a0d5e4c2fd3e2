"""Exports the formula for other SAT solvers."""

from pathlib import Path

from verifier.files.writing import replacing
from verifier.synthesis.cells import Cells
from verifier.synthesis.encoding import Encoding
from verifier.synthesis.goals import Goal

FORMAT = 1


def write_dimacs(goal: Goal, path: Path) -> None:
    cells = Cells(goal.space)
    encoding = Encoding(goal, cells)
    arrays = list(encoding.clauses())
    _, views, classes = cells.shape
    header = (
        f"c ordinal-verifier, format {FORMAT}\n"
        f"c Variable (p * {views} + v) * {classes} + c + 1: at the p-th profile in lexicographic "
        "order,\n"
        "c agent v receives c. In voting v is 0; in a market c = m is nothing. The rest are "
        "auxiliary.\n"
        f"p cnf {encoding.variables} {sum(map(len, arrays))}\n"
    )
    with replacing(path) as file:
        file.write(header.encode())
        for clauses in arrays:
            file.write(
                "".join(" ".join(map(str, row)) + " 0\n" for row in clauses.tolist()).encode()
            )
