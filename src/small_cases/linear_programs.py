"""Linear programs with exact, verified optima.

HiGHS finds an optimal vertex in floats. The vertex and its dual are rebuilt in fractions and
accepted only if both are feasible with equal values, which proves them optimal. Otherwise Z3
solves the program in exact arithmetic.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from small_cases.rationals import Rational
from small_cases.solving import Deadline, interruptibly, is_satisfiable

Row: TypeAlias = Mapping[int, Rational]
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Optimum:
    value: Fraction
    # A value for each variable, and a price for each constraint.
    primal: tuple[Fraction, ...]
    dual: tuple[Fraction, ...]


class LinearProgram:
    """Maximise objective · x over x ≥ 0. The program must be feasible and bounded.

    >>> program = LinearProgram([1, 1])
    >>> program.at_most({0: 3, 1: 1}, 1)
    >>> program.at_most({0: 1, 1: 4}, 1)
    >>> program.maximize().value
    Fraction(5, 11)
    """

    def __init__(self, objective: Sequence[Rational]) -> None:
        self.objective = list(objective)
        self.rows: list[Row] = []
        self.bounds: list[Rational] = []

    def at_most(self, row: Row, bound: Rational) -> None:
        self.rows.append({variable: weight for variable, weight in row.items() if weight})
        self.bounds.append(bound)

    def at_least(self, row: Row, bound: Rational) -> None:
        self.at_most({variable: -weight for variable, weight in row.items()}, -bound)

    def maximize(self, deadline: Deadline | None = None) -> Optimum:
        for primal, dual in self._candidates(deadline or Deadline(None)):
            if self.is_optimal(primal, dual):
                return Optimum(
                    Fraction(_dot(enumerate(self.objective), primal)), tuple(primal), tuple(dual)
                )
        raise AssertionError("the linear program is infeasible or unbounded")

    def is_optimal(self, primal: Sequence[Fraction], dual: Sequence[Fraction]) -> bool:
        """Weak duality, in exact arithmetic."""
        constraints = zip(self.rows, self.bounds, strict=True)
        prices = zip(self._columns(), self.objective, strict=True)
        return (
            all(value >= 0 for value in (*primal, *dual))
            and all(_dot(row.items(), primal) <= bound for row, bound in constraints)
            and all(_dot(column.items(), dual) >= gain for column, gain in prices)
            and _dot(enumerate(self.objective), primal) == _dot(enumerate(self.bounds), dual)
        )

    def guess_selection(self, seconds: float) -> list[int]:
        """The ones of a good 0/1 solution. It came through floats, so the caller must check it."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        costs, matrix, bounds = self._in_floats()
        limits = LinearConstraint(matrix, ub=bounds)
        options = {"time_limit": seconds}
        found = interruptibly(
            lambda: milp(
                costs, constraints=limits, integrality=1, bounds=Bounds(0, 1), options=options
            )
        )
        return [] if found.x is None else [k for k, value in enumerate(found.x) if value > 0.5]

    def _columns(self) -> list[dict[int, Rational]]:
        columns: list[dict[int, Rational]] = [{} for _ in self.objective]
        for number, row in enumerate(self.rows):
            for variable, weight in row.items():
                columns[variable][number] = weight
        return columns

    def _in_floats(self) -> tuple[Any, Any, Any]:
        import numpy as np
        from scipy.sparse import csr_array

        starts = np.cumsum([0, *map(len, self.rows)])
        variables = np.array([variable for row in self.rows for variable in row], np.int32)
        weights = np.array([weight for row in self.rows for weight in row.values()], float)
        matrix = csr_array(
            (weights, variables, starts.astype(np.int32)), (len(self.rows), len(self.objective))
        )
        return -np.array(self.objective, float), matrix, np.array(self.bounds, float)

    def _candidates(self, deadline: Deadline) -> Iterator[tuple[list[Fraction], list[Fraction]]]:
        if not self.objective:
            yield [], [Fraction(0)] * len(self.rows)
        from scipy.optimize import linprog

        costs, matrix, bounds = self._in_floats()
        options = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        if deadline.left is not None:
            options["time_limit"] = deadline.left
        method = "highs-ds" if matrix.nnz < 20_000 else "highs-ipm"
        found = interruptibly(
            lambda: linprog(costs, matrix, bounds, method=method, options=options)
        )
        if found.status == 0:
            prices = -found.ineqlin.marginals
            yield _nearby_fractions(found.x), _nearby_fractions(prices)
            yield (
                _vertex(self.rows, self.bounds, found.x, found.ineqlin.residual),
                _vertex(self._columns(), self.objective, prices, found.lower.marginals),
            )
        yield from self._solve_exactly(deadline)

    def _solve_exactly(self, deadline: Deadline) -> Iterator[tuple[list[Fraction], list[Fraction]]]:
        import z3

        def dot(weights: Any, variables: Any) -> Any:
            return z3.Sum([z3.RealVal(0), *(z3.RealVal(str(w)) * variables[k] for k, w in weights)])

        x, y = z3.RealVector("x", len(self.objective)), z3.RealVector("y", len(self.rows))
        solver = z3.SolverFor("QF_LRA")
        solver.add([each >= 0 for each in x + y])
        for row, bound in zip(self.rows, self.bounds, strict=True):
            solver.add(dot(row.items(), x) <= z3.RealVal(str(bound)))
        for column, gain in zip(self._columns(), self.objective, strict=True):
            solver.add(dot(column.items(), y) >= z3.RealVal(str(gain)))
        solver.add(dot(enumerate(self.objective), x) >= dot(enumerate(self.bounds), y))
        if is_satisfiable(solver, deadline):
            model = solver.model()
            primal, dual = ([model.eval(v, True).as_fraction() for v in each] for each in (x, y))
            yield primal, dual


def _dot(weights: Any, values: Sequence[Fraction]) -> Rational:
    total: Rational = sum(weight * values[k] for k, weight in weights if values[k])
    return total


def _nearby_fractions(values: Any) -> list[Fraction]:
    zero = Fraction(0)
    return [
        Fraction(v).limit_denominator(10**5) if v > _TOLERANCE else zero for v in values.tolist()
    ]


def _vertex(
    rows: Sequence[Row], bounds: Sequence[Rational], guess: Any, slack: Any
) -> list[Fraction]:
    """The exact point with the zeros of `guess` on the constraints that have no slack."""
    from sympy import QQ
    from sympy.polys.matrices.sdm import sdm_irref

    last = len(guess)
    system = {}
    for number, (row, bound) in enumerate(zip(rows, bounds, strict=True)):
        if abs(slack[number]) <= _TOLERANCE * (1 + abs(float(bound))):
            entries = {k: w for k, w in row.items() if guess[k] > _TOLERANCE} | {last: bound}
            if equation := {k: QQ(w.numerator, w.denominator) for k, w in entries.items() if w}:
                system[number] = equation
    point = [Fraction(0)] * last
    for equation in sdm_irref(system)[0].values():
        if (pivot := min(equation)) < last and last in equation:
            point[pivot] = Fraction(int(equation[last].numerator), int(equation[last].denominator))
    return point
