"""Finds a deterministic rule with CaDiCaL, or the profiles that rule one out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product
from math import prod
from typing import Any, TypeVar

import numpy as np
from pysat.solvers import Solver

from properties.base import GlobalAxiom
from properties.constraints import AtProfile, Clauses, Constraint, constraints_among
from properties.pareto import PARETO
from properties.rank_factor import RANK_FACTOR
from properties.symmetry import ANONYMOUS, NEUTRAL
from small_cases.domains import ExplicitDomain, ProfileSpace
from small_cases.errors import Stopped, VerifierError
from small_cases.rankings import Profile
from verifier.exhaustive.layout import Array
from verifier.synthesis.cells import Cells
from verifier.synthesis.encoding import Encoding
from verifier.synthesis.goals import Goal

SOLVER = "cadical195"
MOST_CLAUSES = 25_000_000
MOST_COUNTED = 100_000
Key = TypeVar("Key")


def _loaded(encoding: Encoding) -> Any:
    solver, loaded = Solver(name=SOLVER), 0
    for clauses in encoding.clauses():
        loaded += len(clauses)
        if loaded > MOST_CLAUSES:
            raise Stopped(
                "no symmetric rule or small part settles it, and the whole formula has over "
                f"{MOST_CLAUSES:,} clauses"
            )
        add = solver.solver.add_clause
        for start in range(0, len(clauses), 100_000):
            for clause in clauses[start : start + 100_000].tolist():
                add(clause)
    return solver


def _rule(encoding: Encoding) -> Array | None:
    with _loaded(encoding) as solver:
        return encoding.classes_in(solver.get_model()) if solver.solve() else None


def hopeless_profile(goal: Goal, cells: Cells) -> Profile | None:
    """A profile at which no outcome at all keeps within the bound."""
    needed = cells.needed(goal)
    fine = np.any([(histogram >= needed).all(axis=0) for histogram in cells.histograms()], axis=0)
    return None if fine.all() else goal.space[int(fine.argmin())]


def solve(goal: Goal, cells: Cells) -> Array | list[Constraint]:
    """A rule as [profile, view] → class, or a minimal set of constraints that no rule meets.

    Two shortcuts come first. A symmetric rule is a rule, and its formula is far smaller. And what
    is impossible on a part of the domain is impossible on all of it.
    """
    space = goal.space
    if (profile := hopeless_profile(goal, cells)) is not None:
        return [Constraint(RANK_FACTOR, AtProfile(profile))]
    symmetry = ANONYMOUS if space.setting.one_share else NEUTRAL
    if (
        symmetry.keeps_domain(space)
        and (rule := _rule(Encoding(goal, cells, symmetry))) is not None
    ):
        return rule
    local = tuple(each for each in goal.properties if not isinstance(each, GlobalAxiom))
    for part in _parts(space):
        smaller, its_cells = replace(goal, space=part, properties=local), Cells(part)
        if _rule(Encoding(smaller, its_cells)) is None:
            return _core(smaller, its_cells)
    rule = _rule(Encoding(goal, cells))
    return _core(goal, cells) if rule is None else rule


def _parts(space: ProfileSpace) -> Iterator[ProfileSpace]:
    """Ever larger parts of the domain: rankings with a fixed, or an ascending, tail."""
    m, parts = space.setting.m, set()
    for k, fixed in product(range(1, m), (True, False)):
        lists = tuple(
            tuple(r for r in own if list(r[k:]) == sorted(range(k, m) if fixed else r[k:]))
            for own in space.reports
        )
        if 0 < prod(map(len, lists)) <= space.size // 2:
            parts.add(lists)
    ordered = sorted(parts, key=lambda lists: (prod(map(len, lists)), lists))
    return (ProfileSpace(space.setting, ExplicitDomain(lists, shared=False)) for lists in ordered)


def _core(goal: Goal, cells: Cells) -> list[Constraint]:
    """First the profiles that matter, by the fast formula; then the plain constraints on them."""
    encoding = Encoding(goal, cells, guarded=True)
    assert encoding.guards is not None
    with _loaded(encoding) as solver:
        numbers = _minimal(
            solver, dict(zip(encoding.guards.tolist(), range(goal.space.size), strict=True))
        )
    profiles = [goal.space[number] for number in sorted(numbers)]
    clauses, switches = Clauses(goal.space, goal.admits), {}
    with Solver(name=SOLVER) as solver:
        for asked in (*goal.properties, *[RANK_FACTOR] * (goal.limit is not None)):
            for constraint in constraints_among(asked, goal.space, profiles):
                switches[switch := clauses.fresh()] = constraint
                solver.append_formula([[-switch, *clause] for clause in clauses.of(constraint)])
        solver.append_formula(clauses.basic)
        return _minimal(solver, switches)


def _minimal(solver: Any, switches: dict[int, Key]) -> list[Key]:
    """Drop each switch in turn, and keep it only if the rest can then be met."""
    if solver.solve(list(switches)):
        raise VerifierError(
            "the formula and the plain definitions disagree, which is a fault in the verifier"
        )
    needed: list[int] = []
    open_ones = sorted(set(solver.get_core() or ()))
    while open_ones:
        last = open_ones.pop()
        if solver.solve(needed + open_ones):
            needed.append(last)
        else:
            kept = set(solver.get_core() or ())
            open_ones = [each for each in open_ones if each in kept]
    return [switches[each] for each in sorted(needed)]


def count_rules(goal: Goal, cells: Cells, keep_going: Callable[[], bool]) -> tuple[int, bool]:
    """How many rules there are, and whether that is all of them or only a lower bound."""
    if set(goal.properties) <= {PARETO}:
        return _count_independently(goal), True
    encoding = Encoding(goal, cells)
    found, literals = 0, encoding.literal.ravel().tolist()
    with _loaded(encoding) as solver:
        while solver.solve():
            if found >= MOST_COUNTED or not keep_going():
                return found, False
            found, model = found + 1, solver.get_model()
            solver.add_clause([-each for each in literals if model[each - 1] > 0])
    return found, True


def _count_independently(goal: Goal) -> int:
    """No constraint links two profiles, so their choices multiply."""
    clauses = Clauses(goal.space, goal.admits)

    def choices(profile: Profile) -> Iterable[int]:
        sets = [
            clauses.allowed(Constraint(asked, AtProfile(profile)))
            for asked in (RANK_FACTOR, *goal.properties)
        ]
        return set(sets[0]).intersection(*sets)

    return prod(len(list(choices(profile))) for profile in goal.space)
