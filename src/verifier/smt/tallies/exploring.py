"""Runs a tally rule on symbolic counts, down every feasible branch, and so builds its tree.

Each run follows one concrete tally. At a new test, Z3 looks for a tally that goes the other way,
and that one is run later. The rule is also run on each of those tallies for real, and must take
the same steps to the same answer.
"""

import math
import traceback
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from types import CodeType
from typing import Any, NoReturn

import z3

from mechanisms.base import Rule
from mechanisms.failures import MechanismError, users_line
from mechanisms.repeats import generator_states, steady_lottery
from small_cases.errors import InvalidAnswer
from small_cases.lotteries import Lottery, read_answer
from small_cases.rankings import Ranking
from small_cases.solving import Deadline, is_satisfiable
from small_cases.tally import Electorate, Tally
from small_cases.voting import Voting
from verifier.smt.method import Undecided
from verifier.smt.prover import values_in
from verifier.smt.tallies import tracing
from verifier.smt.tallies.counts import ONE, Count, Form
from verifier.smt.tallies.trees import Instance, Node, Test, Tree, value_of, whole
from verifier.smt.terms import negation, total

MOST_PATHS = 10_000
MOST_TESTS_ON_A_PATH = 300
_MOST_VOTERS = 2**62
Counts = dict[int, int]


class _Abandoned(BaseException):
    """Unwinds the rule. Catching it changes nothing, since the cause is already on record."""


class _SymbolicTally(Tally):
    """Computes each summary once for all runs. For a fixed number of voters, `n` is an int."""

    def __init__(self, m: int, counts: dict[Ranking, Any], voters: int | None) -> None:
        super().__init__(m, counts)
        self._voters = voters
        self._known: dict[object, Any] = {}

    def _once(self, key: object, compute: Callable[[], Any]) -> Any:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    @property
    def n(self) -> Any:
        return self._voters or self._once("n", lambda: sum(self._counts.values()))

    def tops(self, among: Container[int] | None = None) -> list[int]:
        kept = tuple(a for a in range(self.m) if among is None or a in among)
        return list(self._once(kept, partial(super().tops, kept)))

    def positions(self) -> list[list[int]]:
        return [list(row) for row in self._once("positions", super().positions)]

    def margins(self) -> list[list[int]]:
        return [list(row) for row in self._once("margins", super().margins)]


@contextmanager
def blaming_kept_counts() -> Iterator[None]:
    """A real run that trips over a symbolic count, kept from before, is no error of the rule."""
    try:
        yield
    except MechanismError as error:
        if isinstance(error.__cause__, _Abandoned):
            raise Undecided(str(error.__cause__)) from None
        raise


def explore(
    rule: Rule, rankings: Sequence[Ranking], voters: int | None, deadline: Deadline
) -> Tree:
    """The rule's tree for this many voters, or for any number. Raises Undecided."""
    return _Explorer(rule, rankings, voters, deadline).explore()


class _Explorer:
    def __init__(
        self, rule: Rule, rankings: Sequence[Ranking], voters: int | None, deadline: Deadline
    ) -> None:
        self.rule, self.voters, self.deadline = rule, voters, deadline
        self.m = len(rankings[0])
        self.tree = Tree(rankings)
        self.function = partial(rule.function, **rule.options)
        counts = {ranking: Count(self, {u: 1}) for u, ranking in enumerate(rankings)}
        self.tally = _SymbolicTally(self.m, counts, voters)
        self.variables = {u: z3.Int(f"count_{u}") for u in range(len(rankings))}
        self.instance = Instance(self.tree, self.variables, "tally")
        self.size = total(self.variables.values())
        self.solver = z3.SolverFor("QF_LIA")
        self.solver.add([each >= 0 for each in self.variables.values()])
        self.solver.add(self.size == voters if voters else self.size >= 1)
        self.waiting: list[Counts] = [{0: voters or 1}]
        self.fault: str | None = None
        # The state of the current run.
        self.values: dict[int, Any] = {}
        self.node = self.tree.root
        self.decided: dict[Test, bool] = {}
        # How deep on its path each test lies that no earlier run has met.
        self.fresh: list[int] = []
        self.last_line = ""
        self.is_symbolic = False

    def explore(self) -> Tree:
        while self.waiting:
            self.tree.paths += 1
            if self.tree.paths > MOST_PATHS:
                raise Undecided(
                    f"{self.rule.name} has too many branches: over {MOST_PATHS:,}{self.last_line}"
                )
            self.fresh = []
            self._run(self.waiting.pop())
            conditions = self._conditions()
            for depth in self.fresh:
                other_way = [*conditions[:depth], negation(conditions[depth])]
                if is_satisfiable(self.solver, self.deadline, *other_way):
                    self.waiting.append(self._counts_in_model())
        return self.tree

    def _conditions(self) -> list[Any]:
        tests = ((self.instance.passes(test), side) for test, side in self.decided.items())
        return [term if side else negation(term) for term, side in tests]

    def _counts_in_model(self) -> Counts:
        values = values_in(self.solver.model())
        found = {u: values.get(f"count_{u}", 0) for u in self.variables}
        return {u: count for u, count in found.items() if count}

    def _electorate(self, counts: Counts) -> Electorate:
        if sum(counts.values()) > _MOST_VOTERS:
            raise Undecided(f"{self.rule.name} has a branch that only over 2^62 voters reach")
        return Electorate((self.tree.rankings[u], count) for u, count in counts.items())

    def _run(self, counts: Counts) -> None:
        voters = self._electorate(counts)
        setting = Voting(len(voters), self.m)
        states = generator_states(self.rule)
        # This raises the rule's own errors, and warms any cache that would change its steps.
        lottery = self.rule.lottery(voters, setting)
        real = tracing.traced(self.function, Tally.of(voters))
        self.values, self.node, self.decided = {ONE: 1, **counts}, self.tree.root, {}
        for variable, (form, divisor) in enumerate(self.tree.floors, len(self.tree.rankings)):
            self.values[variable] = value_of(form, self.values) // divisor
        self.is_symbolic = True
        symbolic = tracing.traced(self.function, self.tally)
        self.is_symbolic = False
        self.last_line = _line(symbolic.steps[-1] if symbolic.steps else None)
        mismatch = self._mismatch(real, symbolic, lottery)
        if generator_states(self.rule) != states:
            mismatch = f"{self.rule.name} draws random numbers{self.last_line}"
        if self.fault or mismatch:
            steady_lottery(self.rule, voters, setting)
            raise Undecided(self.fault or mismatch)
        known = self.tree.results
        self.node.result = next(
            (k for k, each in enumerate(known) if each.is_same_answer(lottery)), len(known)
        )
        if self.node.result == len(known):
            known.append(lottery)

    def _mismatch(
        self, real: tracing.Trace, symbolic: tracing.Trace, lottery: Lottery
    ) -> str | None:
        name = self.rule.name
        if symbolic.error is not None:
            if isinstance(symbolic.error, TypeError) and "Rational" in str(symbolic.error):
                where = _innermost(traceback.extract_tb(symbolic.error.__traceback__))
                return (
                    f"{name} makes a Fraction of a count. To scale one, write count * Fraction(1, "
                    f"2); a probability cannot depend on counts{where}"
                )
            kind, frames = (
                type(symbolic.error).__name__,
                traceback.extract_tb(symbolic.error.__traceback__),
            )
            return (
                f"{name} raises {kind} on symbolic counts, so it does more than add, scale and "
                f"compare them{_innermost(frames)}"
            )
        if real.steps != symbolic.steps or self.node.test is not None:
            where = _line(tracing.last_common_step(real, symbolic))
            return (
                f"{name} takes other steps on symbolic counts than on ints: it tests their type, "
                f"catches an error or keeps state{where}"
            )
        if step := tracing.identity_test(symbolic):
            return f"{name} uses `is`, which cannot be followed on numbers. Use =={_line(step)}"
        answer = symbolic.answer
        parts = answer.values() if isinstance(answer, dict) else [answer]
        if any(isinstance(each, Count) and each._constant() is None for each in parts):
            return f"{name} returns a count as an outcome or a probability{self.last_line}"
        try:
            if read_answer(answer, lottery.setting).is_same_answer(lottery):
                return None
        except (InvalidAnswer, _Abandoned):
            pass
        return f"{name} answers differently on symbolic counts than on ints{self.last_line}"

    def refuse(self, what: str) -> NoReturn:
        self.fault = (
            self.fault or f"{self.rule.name} uses {what}{_innermost(traceback.extract_stack())}"
        )
        raise _Abandoned(self.fault)

    def floor(self, form: Form) -> Form:
        quotient = whole(form)
        if quotient[1] == 1:
            return form
        if quotient not in self.tree.floors:
            self.tree.floors.append(quotient)
            self.solver.add(self.instance.definitions()[-2:])
        variable = len(self.tree.rankings) + self.tree.floors.index(quotient)
        self.values[variable] = value_of(quotient[0], self.values) // quotient[1]
        return {variable: 1}

    def is_zero(self, form: Form) -> bool:
        terms = whole(form)[0]
        sign = -1 if terms and terms[-1][1] < 0 else 1
        return self._decide(Test(tuple((v, sign * weight) for v, weight in terms), True))

    def is_positive(self, form: Form, or_zero: bool) -> bool:
        """In integers, f > 0 is f - 1 >= 0, and f >= 0 is the opposite of -f - 1 >= 0."""
        terms = dict(whole(form)[0])
        constant = terms.pop(ONE, 0) - (not or_zero)
        if not terms:
            return constant >= 0
        flipped = terms[max(terms)] < 0
        divisor = math.gcd(*terms.values()) * (-1 if flipped else 1)
        constant = (-constant - 1 if flipped else constant) // abs(divisor)
        test = Test(
            ((ONE, constant), *((v, weight // divisor) for v, weight in terms.items())), False
        )
        return self._decide(test) != flipped

    def _decide(self, test: Test) -> bool:
        if not self.is_symbolic:
            self.refuse("state from an earlier call")
        value = value_of(test.form, self.values)
        side = value == 0 if test.is_equation else value >= 0
        if test in self.decided or all(variable == ONE for variable, _ in test.form):
            return side
        if len(self.decided) >= MOST_TESTS_ON_A_PATH:
            self.refuse(
                f"too many branches: over {MOST_TESTS_ON_A_PATH} in a row, as in a loop that a "
                "count controls"
            )
        if self.node.test is None and self.node.result is None:
            self.node.test, self.node.children = test, {True: Node(), False: Node()}
            self.fresh.append(len(self.decided))
        if self.node.test != test:
            self.refuse("state from an earlier call")
        self.decided[test], self.node = side, self.node.children[side]
        return side


def _innermost(frames: Sequence[traceback.FrameSummary]) -> str:
    """The user's line, or for a built-in rule nothing: the frames outside it are not the rule's."""
    start = max((k for k, frame in enumerate(frames) if frame.name == "traced"), default=0)
    return users_line(
        [frame for frame in frames[start:] if tracing.belongs_to_rule(frame.filename)]
    )


def _line(step: tuple[CodeType, int] | None) -> str:
    return "" if step is None else users_line([traceback.FrameSummary(*tracing.line_of(step))])
