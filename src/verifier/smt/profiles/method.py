"""Properties of an encoded mechanism at one size, as formulas over a symbolic profile.

A property is split into cases (which agent, which position, which rank). In each case the two runs
of the mechanism share most of their terms, which is what makes the solver fast.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate

import z3

from mechanisms.failures import MechanismError
from properties import incentives
from properties.incentives import IncentiveAxiom, Misreport
from properties.rank_factor import ratio
from small_cases.domains import FullDomain, ProfileSpace
from small_cases.rankings import Profile, Ranking
from verifier.bounds import Limit
from verifier.smt.method import Traits, Undecided
from verifier.smt.profiles.circuits import SymbolicRanking, capacities
from verifier.smt.profiles.encodings import Encoding, symbolic_ranking
from verifier.smt.prover import BOOLEAN, MIXED, Formula, Prover
from verifier.smt.terms import (
    Term,
    all_of,
    any_of,
    at_least,
    at_most_one,
    both,
    differ,
    either,
    exactly_one,
    negation,
    total,
)


class ProfileMethod:
    def __init__(
        self, encoding: Encoding, space: ProfileSpace, is_ours: bool, symmetry: bool
    ) -> None:
        self.encoding, self.space, self.setting, self.is_ours = (
            encoding,
            space,
            space.setting,
            is_ours,
        )
        self.agents, self.classes = range(self.setting.n), range(self.setting.m)
        tested = encoding.compare(space)
        applies = symmetry and space.domain == FullDomain() and self.setting.kind != "matroid"
        symmetric = encoding.rule.symmetric if applies else frozenset()
        # Then the agent who deviates may as well rank the items in order, or be agent 0.
        self.renames_items = "neutral" in symmetric
        self.deviators = [0] if symmetric & {"anonymous", "owners"} else self.agents
        self.profile = [symbolic_ranking(f"agent_{j}", self.setting.m) for j in self.agents]
        self.well_formed = all_of(map(self._is_ranking, self.profile, self.agents))
        self.honest = encoding.shares(self.profile, self.setting)
        self.is_sure = not z3.is_real(self.honest[0][0])
        # A user's encoding may use any theory.
        self.logic = "ALL" if not is_ours else BOOLEAN if self.is_sure else MIXED
        trust = (
            f"the supplied encoding equals the function; they were compared on {tested} profiles"
        )
        self.traits = Traits(
            "Z3 on a symbolic profile" + ", up to renaming" * bool(symmetric),
            () if is_ours else (trust,),
            not self.is_sure,
        )

    def _is_ranking(self, ranking: SymbolicRanking, agent: int) -> Term:
        lines = [*ranking, *zip(*ranking, strict=True)]
        allowed: Term = True
        if self.space.domain != FullDomain():
            allowed = any_of(
                all_of(ranking[r][c] for r, c in enumerate(each))
                for each in self.space.reports[agent]
            )
        return both(allowed, *map(exactly_one, lines))

    def _read(self, model: Mapping[str, int], ranking: SymbolicRanking) -> Ranking:
        def is_true(term: Term) -> bool:
            return term if isinstance(term, bool) else bool(model.get(str(term)))

        return tuple(list(map(is_true, row)).index(True) for row in ranking)

    def _profile_in(self, model: Mapping[str, int]) -> Profile:
        return tuple(self._read(model, ranking) for ranking in self.profile)

    def _is_feasible(self, holds: Sequence[Sequence[Term]]) -> Term:
        if self.setting.one_share:
            return exactly_one(holds[0])
        columns = zip(zip(*holds, strict=True), capacities(self.setting), strict=True)
        return both(
            *map(at_most_one, holds),
            *(negation(at_least(c, seats + 1)[-1]) for c, seats in columns),
        )

    def vouch(self, prover: Prover) -> None:
        """A user's mechanism may give an invalid answer at a profile that was not tested."""
        if self.is_ours:
            return
        if self.is_sure:
            valid = self._is_feasible(self.honest)
        else:
            sums = [
                total(row) == 1 if self.setting.one_share else total(row) <= 1
                for row in self.honest
            ]
            if not self.setting.one_share:
                columns = zip(zip(*self.honest, strict=True), capacities(self.setting), strict=True)
                sums += [total(column) <= seats for column, seats in columns]
            valid = all_of([*sums, *(each >= 0 for row in self.honest for each in row)])
        formula = Formula.of(self.logic, [self.well_formed, negation(valid)])
        if (
            model := prover.solve(formula, "validity", "some answer is no outcome or lottery")
        ) is not None:
            rule, profile = self.encoding.rule, self._profile_in(model)
            rule.lottery(profile, self.setting)
            raise MechanismError.at(
                f"the encoding of {rule.name} disagrees with the function", profile
            )

    def _chances_of_top(self, share: Sequence[Term], ranking: SymbolicRanking) -> list[Term]:
        """For each r: that the agent receives a top-r class, or the probability that it does."""
        if self.is_sure:
            return list(accumulate((any_of(map(both, row, share)) for row in ranking), either))
        nothing = z3.RealVal(0)
        return list(
            accumulate(
                total(z3.If(row[c], share[c], nothing) for c in self.classes) for row in ranking
            )
        )

    def _cases(self, axiom: IncentiveAxiom) -> Iterator[tuple[str, int, SymbolicRanking, Term]]:
        for agent in self.deviators:
            truth, free = self.profile[agent], symbolic_ranking("lie", self.setting.m)
            honest, in_order = self.honest, True
            if self.renames_items:
                in_order = all_of(truth[c][c] for c in self.classes)
                truth = [[r == c for c in self.classes] for r in self.classes]
                honest = self.encoding.shares(
                    [*self.profile[:agent], truth, *self.profile[agent + 1 :]], self.setting
                )
            for kept in self.classes if axiom is incentives.PSEUDOMONOTONE else [0]:
                lie = [*truth[:kept], *free[kept:]]
                reports = [*self.profile[:agent], lie, *self.profile[agent + 1 :]]
                gamed = self.encoding.shares(reports, self.setting)
                before, after = (
                    self._chances_of_top(each[agent], truth) for each in (honest, gamed)
                )
                name = f"agent-{agent}"
                if axiom is incentives.PSEUDOMONOTONE:
                    gains = any_of(map(both, truth[kept], gamed[agent]))
                    name, violation = f"{name}-position-{kept}", both(gains, negation(before[kept]))
                elif axiom is incentives.NON_BOSSY:
                    unequal = differ if self.is_sure else lambda a, b: a != b
                    changes = [
                        any_of(map(unequal, a, b)) for a, b in zip(honest, gamed, strict=True)
                    ]
                    violation = both(negation(changes[agent]), any_of(changes))
                else:
                    violation = self._gain(axiom, before, after)
                yield name, agent, lie, both(in_order, self._is_ranking(lie, agent), violation)

    def _gain(self, axiom: IncentiveAxiom, before: Sequence[Term], after: Sequence[Term]) -> Term:
        if self.is_sure:
            return any_of(map(both, after, map(negation, before)))
        ahead = [new > old for old, new in zip(before, after, strict=True)]
        level = [new >= old for old, new in zip(before, after, strict=True)]
        if axiom is incentives.LEX_TRUTHFUL:
            return any_of(both(ahead[r], *level[:r]) for r in self.classes)
        return both(any_of(ahead), *(level if axiom is incentives.WEAKLY_TRUTHFUL else []))

    def misreport(self, axiom: IncentiveAxiom, prover: Prover) -> Misreport | None:
        for name, agent, lie, violation in self._cases(axiom):
            formula = Formula.of(self.logic, [self.well_formed, violation])
            model = prover.solve(
                formula, name, f"a misreport violates {axiom.name} in the case {name}"
            )
            if model is not None:
                return Misreport(self._profile_in(model), agent, self._read(model, lie))
        return None

    def _in_order(self, rival: Sequence[Sequence[Term]]) -> Term:
        """A rival outcome to which every other can be completed and renamed."""
        if not self.renames_items or (
            not self.setting.one_share and self.setting.n > self.setting.m
        ):
            return True
        return all_of(own[0 if self.setting.one_share else j] for j, own in enumerate(rival))

    def exceeding(self, limit: Limit, prover: Prover) -> Profile | None:
        if not self.is_sure and not isinstance(limit.value, Fraction):
            raise Undecided(f"the bound {limit} is irrational, and so not linear arithmetic")
        n = self.setting.n
        rival = [
            [z3.Bool(f"rival_{0 if self.setting.one_share else j}_{c}") for c in self.classes]
            for j in self.agents
        ]
        possible = [
            list(accumulate((any_of(map(both, row, own)) for row in ranking), either))
            for own, ranking in zip(rival, self.profile, strict=True)
        ]
        actual = list(map(self._chances_of_top, self.honest, self.profile))
        for r in self.classes:
            most = at_least((each[r] for each in possible), n)
            if self.is_sure:
                served = at_least((each[r] for each in actual), n + 1)
                enough = [
                    next((s for s in range(n + 1) if limit.admits(ratio(k, s))), n + 1)
                    for k in range(1, n + 1)
                ]
                short = [negation(served[s]) for s in enough]
            else:
                short = [
                    z3.RealVal(limit.value) * total(each[r] for each in actual) < k
                    for k in range(1, n + 1)
                ]
            terms = [
                self.well_formed,
                self._is_feasible(rival),
                self._in_order(rival),
                any_of(map(both, most[1:], short)),
            ]
            meaning = f"maxrank_{r + 1} exceeds {limit} times E[rank_{r + 1}]"
            if (
                model := prover.solve(Formula.of(self.logic, terms), f"rank-{r + 1}", meaning)
            ) is not None:
                return self._profile_in(model)
        return None
