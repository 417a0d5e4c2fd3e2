"""Hands formulas to Z3 as SMT-LIB text, so that what is saved is exactly what was solved."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import z3

from small_cases.solving import Deadline, is_satisfiable
from verifier.smt.terms import Term, all_of, as_z3

BOOLEAN, INTEGER, MIXED = "QF_UF", "QF_LIA", "QF_LRA"
FORMAT = 1


@dataclass(frozen=True)
class Formula:
    logic: str
    declarations_and_assertions: str

    @classmethod
    def of(cls, logic: str, terms: Iterable[Term]) -> "Formula":
        goal = as_z3(all_of(map(as_z3, terms)))
        text = z3.Z3_benchmark_to_smtlib_string(
            goal.ctx_ref(), "", "", "unknown", "", 0, None, goal.ast
        )
        body = re.sub(r"^(;.*|\(set-info .*|\(check-sat\))\n?", "", text, flags=re.MULTILINE)
        return cls(logic, body)

    def asserting(self, claim: str) -> "Formula":
        return Formula(self.logic, f"{self.declarations_and_assertions}(assert {claim})\n")


@dataclass
class Prover:
    deadline: Deadline
    # Whether to keep the formulas that a verdict rests on, as file contents by name.
    keeps_evidence: bool = False
    evidence: dict[str, str] = field(default_factory=dict)

    def solve(
        self, formula: Formula, name: str | None, meaning: str = ""
    ) -> Mapping[str, int] | None:
        """A model, with 1 and 0 for truth values, or None if there is none. Raises OutOfTime."""
        # A context of its own makes the answer independent of everything solved before.
        context = z3.Context()
        solver = z3.SolverFor("QF_FD" if formula.logic == BOOLEAN else formula.logic, ctx=context)
        solver.from_string(formula.declarations_and_assertions)
        found = is_satisfiable(solver, self.deadline)
        if self.keeps_evidence and name is not None:
            self.evidence[name] = (
                f"; ordinal-verifier, format {FORMAT}\n; Satisfiable exactly if {meaning}.\n"
                f"(set-info :smt-lib-version 2.6)\n(set-logic {formula.logic})\n"
                f"(set-info :status {'sat' if found else 'unsat'})\n"
                f"{formula.declarations_and_assertions}(check-sat)\n"
            )
        return values_in(solver.model()) if found else None


_DEFINITION = re.compile(r"\(define-fun (\S+) \(\) (?:Int|Bool)\s+(true|false|\d+)\)")


def values_in(model: Term) -> dict[str, int]:
    """The model's truth values and natural numbers. Its text is far quicker to read than it."""
    truth = {"true": 1, "false": 0}
    pairs = _DEFINITION.findall(model.sexpr())
    return {name: truth[value] if value in truth else int(value) for name, value in pairs}
