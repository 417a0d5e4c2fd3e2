"""Z3 terms that fold constants away, and so print as standard SMT-LIB with no empty `and`."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import z3

# A Z3 expression. Where a truth value is meant, True and False may stand in for one.
Term: TypeAlias = Any


def all_of(terms: Iterable[Term]) -> Term:
    return _connect(terms, z3.Z3_mk_and, absorbing=False)


def any_of(terms: Iterable[Term]) -> Term:
    return _connect(terms, z3.Z3_mk_or, absorbing=True)


def _connect(terms: Iterable[Term], make: Any, absorbing: bool) -> Term:
    kept = []
    for term in terms:
        if term is absorbing:
            return absorbing
        if not isinstance(term, bool):
            kept.append(term)
    if len(kept) < 2:
        return kept[0] if kept else not absorbing
    # z3.And and z3.Or spend most of their time on checking sorts.
    context, handles = kept[0].ctx, (z3.Ast * len(kept))(*(term.ast for term in kept))
    return z3.BoolRef(make(context.ref(), len(kept), handles), context)


def both(*terms: Term) -> Term:
    return all_of(terms)


def either(*terms: Term) -> Term:
    return any_of(terms)


def negation(term: Term) -> Term:
    if isinstance(term, bool):
        return not term
    return z3.BoolRef(z3.Z3_mk_not(term.ctx_ref(), term.ast), term.ctx)


def differ(first: Term, second: Term) -> Term:
    return either(both(first, negation(second)), both(negation(first), second))


def as_z3(term: Term) -> Term:
    return z3.BoolVal(term) if isinstance(term, bool) else term


def total(terms: Iterable[Term]) -> Term:
    kept = list(terms)
    return z3.Sum(kept) if len(kept) > 1 else kept[0] if kept else z3.IntVal(0)


def at_least(terms: Iterable[Term], most: int) -> list[Term]:
    """Entry k says that at least k of the terms are true, for k = 0..most."""
    counts: list[Term] = [True] + [False] * most
    for term in terms:
        counts[1:] = [either(counts[k], both(counts[k - 1], term)) for k in range(1, most + 1)]
    return counts


def at_most_one(terms: Iterable[Term]) -> Term:
    return negation(at_least(terms, 2)[2])


def exactly_one(terms: Iterable[Term]) -> Term:
    _, one, two = at_least(terms, 2)
    return both(one, negation(two))
