"""Properties of a tally rule, as formulas over the numbers of voters.

Rankings that no test of the rule tells apart form one *type*, with a single variable. That is
what brings plurality with 7 outcomes from 5,040 variables down to 7.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement, islice, pairwise, product
from operator import eq
from typing import NamedTuple

import z3

from mechanisms.base import Rule
from properties.incentives import PSEUDOMONOTONE, Deviation, IncentiveAxiom, Misreport
from small_cases.errors import plural
from small_cases.rankings import Profile, Ranking
from small_cases.solving import Deadline
from small_cases.tally import Electorate
from small_cases.voting import Voting
from verifier.bounds import Limit
from verifier.smt.method import Traits, Undecided
from verifier.smt.prover import INTEGER, Formula, Prover
from verifier.smt.tallies.counts import ONE
from verifier.smt.tallies.exploring import blaming_kept_counts, explore
from verifier.smt.tallies.trees import Instance, WholeForm
from verifier.smt.terms import Term, any_of, as_z3, both, total

MOST_LISTED_VOTERS = 1_000_000
_SAMPLES = 120


class _Pattern(NamedTuple):
    """From any ranking of `truths`, to any of `lies`, moving from a result `before` to `after`."""

    before: frozenset[int]
    after: int
    truths: Sequence[int]
    lies: Sequence[int]


class TallyMethod:
    def __init__(
        self, rule: Rule, rankings: Sequence[Ranking], voters: int | None, deadline: Deadline
    ) -> None:
        self.rule, self.rankings, self.voters = rule, rankings, voters
        with blaming_kept_counts():
            self.tree = explore(rule, rankings, voters, deadline)
            self.results = range(len(self.tree.results))
            self.type_of = self._types(self.tree.forms())
            self.types = sorted(set(self.type_of))
            self._compare_with_function()
        scope = "every number of voters" if voters is None else "this number of voters"
        self.traits = Traits(
            f"Z3 on the rule's {plural(self.tree.paths, 'symbolic path')}, for {scope}",
            has_lotteries=not all(each.is_sure for each in self.tree.results),
        )

    def _types(self, forms: Sequence[WholeForm]) -> list[int]:
        """For each ranking, the first that has the same weight in every form."""
        signatures: list[list[tuple[int, int]]] = [[] for _ in self.rankings]
        for number, form in enumerate(forms):
            for variable, weight in form:
                if variable != ONE and variable < len(signatures):
                    signatures[variable].append((number, weight))
        first: dict[object, int] = {}
        return [first.setdefault(tuple(each), u) for u, each in enumerate(signatures)]

    def _counts(self, name: str, types: Sequence[int]) -> dict[int, Term]:
        return {u: z3.Int(f"{name}_{u}") for u in types}

    def _electorate_terms(self, counts: Mapping[int, Term], others: int = 0) -> list[Term]:
        voters = z3.Int("voters")
        size = voters == self.voters if self.voters else voters >= 1
        return [
            size,
            voters == total(counts.values()) + others,
            *(each >= 0 for each in counts.values()),
        ]

    def _compare_with_function(self) -> None:
        """The formula itself, on small and on seeded tallies, against the real function."""
        counts = self._counts("count", self.types)
        instance = Instance(self.tree, counts, "tally")
        ends = [as_z3(instance.ends_in(partial(eq, k))) for k in self.results]
        solver = z3.SolverFor("QF_LIA")
        solver.add(instance.definitions())
        for sample in self._sample_tallies():
            voters = Electorate((self.rankings[u], count) for u, count in sample.items())
            real = self.rule.lottery(voters, Voting(len(voters), len(self.rankings[0])))
            by_type: Counter[int] = Counter()
            for u, count in sample.items():
                by_type[self.type_of[u]] += count
            solver.check([term == by_type[u] for u, term in counts.items()])
            model = solver.model()
            found = [
                self.tree.results[k] for k in self.results if z3.is_true(model.eval(ends[k], True))
            ]
            if len(found) != 1 or not found[0].is_same_answer(real):
                raise Undecided(
                    f"the formula for {self.rule.name} disagrees with the function at {voters}"
                )

    def _sample_tallies(self) -> Iterator[Counter[int]]:
        every, generator = range(len(self.rankings)), random.Random(0)
        for n in (1, 2, 3):
            if self.voters in (None, n):
                yield from map(
                    Counter, islice(combinations_with_replacement(every, n), _SAMPLES // 3)
                )
        for _ in range(_SAMPLES):
            n = self.voters or generator.randint(1, generator.choice([8, 40, 10**4]))
            cuts = [0, *sorted(generator.randint(0, n) for _ in range(generator.randint(0, 11))), n]
            sample: Counter[int] = Counter()
            for low, high in pairwise(cuts):
                sample[generator.choice(every)] += high - low
            yield sample

    def vouch(self, prover: Prover) -> None:
        counts = self._counts("count", self.types)
        tally = Instance(self.tree, counts, "tally")
        missed = tally.ends_in(lambda result: result is None)
        formula = Formula.of(
            INTEGER, [*self._electorate_terms(counts), *tally.definitions(), missed]
        )
        if (
            prover.solve(formula, "coverage", "some tally takes a path that was not explored")
            is not None
        ):
            raise Undecided(f"some branch of {self.rule.name} was not explored")

    def _patterns(self, axiom: IncentiveAxiom) -> Iterator[_Pattern]:
        lotteries, every = self.tree.results, range(len(self.rankings))
        if axiom is not PSEUDOMONOTONE:
            # The other axioms do not look at the misreport, only at its result.
            for before, after in product(self.results, repeat=2):
                moves = (
                    Deviation(0, each, each, lotteries[before], lotteries[after])
                    for each in self.rankings
                )
                truths = [
                    u for u, move in enumerate(moves) if before != after and axiom.breaks(move)
                ]
                yield _Pattern(frozenset([before]), after, truths, every)
            return
        starting: dict[Ranking, list[int]] = defaultdict(list)
        for u, ranking in enumerate(self.rankings):
            for k in range(len(ranking)):
                starting[ranking[:k]].append(u)
        result_of = {lottery.received(0): k for k, lottery in enumerate(lotteries)}
        # The voter gains the last outcome of `top`, and keeps those before it where they are.
        for top, truths in starting.items():
            if top and top[-1] in result_of:
                worse = frozenset(k for outcome, k in result_of.items() if outcome not in top)
                yield _Pattern(worse, result_of[top[-1]], truths, starting[top[:-1]])

    def misreport(self, axiom: IncentiveAxiom, prover: Prover) -> Misreport | None:
        others, truth, lie = (self._counts(name, self.types) for name in ("others", "truth", "lie"))
        honest, gamed = (
            Instance(self.tree, {u: others[u] + own[u] for u in self.types}, name)
            for own, name in ((truth, "honest"), (lie, "gamed"))
        )
        was, becomes = (
            [each.ends_in(partial(eq, k)) for k in self.results] for each in (honest, gamed)
        )
        by_type: dict[tuple[frozenset[int], int, frozenset[int], frozenset[int]], _Pattern] = {}
        for pattern in self._patterns(axiom):
            truths, lies = (frozenset(self.type_of[u] for u in each) for each in pattern[2:])
            by_type.setdefault((pattern.before, pattern.after, truths, lies), pattern)
        is_truth, is_lie = ({u: term == 1 for u, term in own.items()} for own in (truth, lie))
        cases, definitions = [z3.Bool(f"case_{k}") for k in range(len(by_type))], []
        for case, (before, after, truths, lies) in zip(cases, by_type, strict=True):
            occurs = both(
                any_of(was[k] for k in sorted(before)),
                becomes[after],
                any_of(is_truth[u] for u in sorted(truths)),
                len(lies) == len(self.types) or any_of(is_lie[u] for u in sorted(lies)),
            )
            definitions.append(case == as_z3(occurs))
        one_voter = [
            term
            for own in (truth, lie)
            for term in (total(own.values()) == 1, *(each >= 0 for each in own.values()))
        ]
        terms = [
            *self._electorate_terms(others, 1),
            *one_voter,
            *honest.definitions(),
            *gamed.definitions(),
        ]
        formula = Formula.of(INTEGER, [*terms, *definitions, any_of(cases)])
        model = self._fewest(
            formula, prover, "violation", f"some voter's misreport violates {axiom.name}"
        )
        if model is None:
            return None
        pattern = next(each for k, each in enumerate(by_type.values()) if model.get(f"case_{k}"))
        true, false = (
            next(self.rankings[u] for u in options if model.get(f"{name}_{self.type_of[u]}"))
            for name, options in (("truth", pattern.truths), ("lie", pattern.lies))
        )
        return Misreport((true, *self._listed(model, "others")), 0, false)

    def exceeding(self, limit: Limit, prover: Prover) -> Profile | None:
        if not isinstance(limit.value, Fraction):
            raise Undecided(f"the bound {limit} is irrational, and so not linear arithmetic")
        best: Mapping[str, int] | None = None
        for rank in range(1, len(self.rankings[0]) + 1):
            formula = self._shortfall_at(rank, limit.value)
            if best is not None:
                formula = formula.asserting(f"(< voters {best['voters']})")
            meaning = f"maxrank_{rank} exceeds {limit.value} times E[rank_{rank}]"
            best = self._fewest(formula, prover, f"rank-{rank}", meaning) or best
            if best is not None and self.voters is not None:
                break
        return None if best is None else self._listed(best, "count")

    def _shortfall_at(self, rank: int, bound: Fraction) -> Formula:
        outcomes = range(len(self.rankings[0]))
        fans = [
            tuple((u, 1) for u, each in enumerate(self.rankings) if a in each[:rank])
            for a in outcomes
        ]
        counts = self._counts("count", sorted(set(self._types([*self.tree.forms(), *fans]))))
        tally = Instance(self.tree, counts, "tally")
        served = [tally.linear(form) for form in fans]
        cases = []
        for k, lottery in enumerate(self.tree.results):
            weights = [bound * chance for chance in lottery.share(0)]
            scale = math.lcm(*(weight.denominator for weight in weights))
            allowed = total(int(w * scale) * served[a] for a, w in enumerate(weights) if w)
            cases.append(
                both(
                    tally.ends_in(partial(eq, k)), any_of(scale * each > allowed for each in served)
                )
            )
        return Formula.of(
            INTEGER,
            [
                *self._electorate_terms(counts),
                *tally.definitions(),
                z3.Bool("short") == as_z3(any_of(cases)),
                z3.Bool("short"),
            ],
        )

    def _fewest(
        self, formula: Formula, prover: Prover, name: str, meaning: str
    ) -> Mapping[str, int] | None:
        """A model with the fewest voters."""
        if self.voters is not None:
            return prover.solve(formula, name, meaning)

        def within(most: int, label: str | None = None) -> Mapping[str, int] | None:
            bounded = formula.asserting(f"(<= voters {most})")
            return prover.solve(bounded, label, f"{meaning}, with at most {most} voters")

        # Small electorates first: they are quick to search, and most counterexamples are small.
        none_up_to, model = 0, None
        for most in (2, 4, 8):
            if (model := within(most)) is not None:
                break
            none_up_to = most
        model = model or prover.solve(formula, name, meaning)
        while model is not None and model["voters"] > none_up_to + 1:
            middle = (model["voters"] + none_up_to) // 2
            smaller = within(middle)
            model, none_up_to = (model, middle) if smaller is None else (smaller, none_up_to)
        if model is not None and prover.keeps_evidence:
            within(model["voters"], name)
            within(model["voters"] - 1, f"{name}-with-fewer")
        return model

    def _listed(self, model: Mapping[str, int], name: str) -> Profile:
        runs = Electorate(
            (each, model.get(f"{name}_{u}", 0)) for u, each in enumerate(self.rankings)
        )
        if model["voters"] > MOST_LISTED_VOTERS:
            raise Undecided(
                f"a violation needs {model['voters']:,} voters, too many to list and replay: {runs}"
            )
        return tuple(runs)
