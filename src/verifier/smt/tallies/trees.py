"""A rule as a decision tree, whose tests are linear in the tally."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import z3

from small_cases.lotteries import Lottery
from small_cases.rankings import Ranking
from small_cases.rationals import Rational
from verifier.smt.tallies.counts import ONE, Form
from verifier.smt.terms import Term, both, either, negation, total

# A linear form with whole coefficients, as sorted pairs of a variable and its coefficient.
WholeForm = tuple[tuple[int, int], ...]


class Test(NamedTuple):
    """Whether the form is zero; or, if not `is_equation`, whether it is at least zero."""

    form: WholeForm
    is_equation: bool


@dataclass
class Node:
    """A test with two children, or a leaf. A leaf with no `result` cannot be reached."""

    test: Test | None = None
    children: dict[bool, "Node"] = field(default_factory=dict)
    result: int | None = None


@dataclass
class Tree:
    """Variable u is the count of rankings[u]. After those come the floors, each of a quotient."""

    rankings: Sequence[Ranking]
    root: Node = field(default_factory=Node)
    floors: list[tuple[WholeForm, int]] = field(default_factory=list)
    results: list[Lottery] = field(default_factory=list)
    paths: int = 0

    def forms(self) -> list[WholeForm]:
        tests = (node.test.form for node in self._nodes(self.root) if node.test is not None)
        return list(dict.fromkeys([*tests, *(form for form, _ in self.floors)]))

    def _nodes(self, node: Node) -> Iterator[Node]:
        yield node
        for child in node.children.values():
            yield from self._nodes(child)


def whole(form: Form) -> tuple[WholeForm, int]:
    """The form times the least number that makes it whole, and that number."""
    scale = math.lcm(*{weight.denominator for weight in form.values()})
    return tuple(
        sorted((variable, int(weight * scale)) for variable, weight in form.items())
    ), scale


def value_of(form: WholeForm, values: Mapping[int, Rational]) -> Rational:
    return sum(weight * values.get(variable, 0) for variable, weight in form)


class Instance:
    """The tree as Z3 terms, on one tally. `counts` has a term for some of the rankings."""

    def __init__(self, tree: Tree, counts: Mapping[int, Term], name: str) -> None:
        self.tree, self.counts, self.name = tree, counts, name
        self._tests: dict[Test, Term] = {}

    def linear(self, form: WholeForm) -> Term:
        terms = []
        for variable, weight in form:
            if variable == ONE:
                terms.append(z3.IntVal(weight))
            elif variable in self.counts or variable >= len(self.tree.rankings):
                term = self.counts[variable] if variable in self.counts else self._floor(variable)
                terms.append(term if weight == 1 else weight * term)
        return total(terms)

    def _floor(self, variable: int) -> Term:
        return z3.Int(f"{self.name}_floor_{variable - len(self.tree.rankings)}")

    def definitions(self) -> list[Term]:
        """What the floors are. These can always be met, in exactly one way."""
        definitions = []
        for variable, (form, divisor) in enumerate(self.tree.floors, len(self.tree.rankings)):
            rest = self.linear(form) - divisor * self._floor(variable)
            definitions += [rest >= 0, rest < divisor]
        return definitions

    def passes(self, test: Test) -> Term:
        if test not in self._tests:
            value = self.linear(test.form)
            self._tests[test] = value == 0 if test.is_equation else value >= 0
        return self._tests[test]

    def ends_in(self, is_wanted: Callable[[int | None], bool], node: Node | None = None) -> Term:
        """That the rule ends in a leaf whose result is wanted."""
        node = node or self.tree.root
        if node.test is None:
            return is_wanted(node.result)
        yes, no = (self.ends_in(is_wanted, node.children[side]) for side in (True, False))
        if yes is no:
            return yes
        test = self.passes(node.test)
        return either(both(test, yes), both(negation(test), no))
