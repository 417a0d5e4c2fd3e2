"""Finds the worst ratio of maxrank_r to E[rank_r]."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from properties.rank_factor import ratio
from verifier.bounds import Limit
from verifier.exhaustive.kernels import interpreted, kernel
from verifier.exhaustive.layout import Array, Layout
from verifier.exhaustive.scans.base import Block, Scan
from verifier.questions import Finding, Question


def rank_factor_scan(question: Question, layout: Layout) -> Scan:
    limit = question.limit if question.count else None

    def scan(block: Block) -> Finding:
        fibres, rows = block.fibres, block.batch.rows
        kind, unit = rows.numerators.dtype, rows.denominator
        # Instead of dividing, keep the least E[rank_r] for each value of maxrank_r.
        least = np.full(layout.n + 1, layout.n * unit + 1, kind)
        least[0] = 0
        where = np.full(layout.n + 1, -1, np.int64)
        enough = np.array(_enough(limit, layout.n, unit), kind)
        exceeds = np.zeros(fibres.shape, np.uint8)
        (interpreted(_scan) if kind == np.dtype(object) else _scan)(
            fibres.stems,
            fibres.agent,
            fibres.reports,
            block.batch.ids,
            np.concatenate([rows.numerators, np.zeros_like(rows.numerators[:, :1])], axis=1),
            layout.orders,
            layout.positions,
            layout.maximal_classes,
            enough,
            least,
            where,
            exceeds,
        )
        if limit is not None and where.max() < 0 and not limit.admits(Fraction(1)):
            exceeds[...] = 1
        worst = Finding(violating=block.finding(exceeds).violating)
        for most in np.flatnonzero(where >= 0).tolist():
            fibre, report = divmod(int(where[most]), len(fibres.reports))
            value = ratio(most, Fraction(int(least[most]), unit))
            worst |= Finding(fibres.profile(report, fibre), value=value)
        # Where no outcome serves anyone, the factor is 1 by convention.
        return (
            worst
            if worst.profile
            else Finding(fibres.profile(0, 0), value=Fraction(1), violating=worst.violating)
        )

    return scan


@lru_cache(maxsize=64)
def _enough(limit: Limit | None, n: int, unit: int) -> list[int]:
    """For each value of maxrank, the least numerator of E[rank] that keeps within the limit."""
    needed = [0] * (n + 1)
    for most in range(1, n + 1 if limit else 0):
        high = n * unit + 1
        while limit and needed[most] < high:
            middle = (needed[most] + high) // 2
            if limit.admits(ratio(most, Fraction(middle, unit))):
                high = middle
            else:
                needed[most] = middle + 1
    return needed


@kernel
def _scan(
    stems: Array,
    agent: int,
    reports: Array,
    ids: Array,
    numerators: Array,
    orders: Array,
    positions: Array,
    outcomes: Array,
    enough: Array,
    least: Array,
    where: Array,
    exceeds: Array,
) -> None:
    """The others alone reach `most[k]` at rank k, with outcomes that give the agent the classes
    `offered[k]`. So maxrank is one more exactly when the agent's top k meet that set.
    """
    n, m = len(stems), orders.shape[1]
    most, offered = np.empty(m, np.int64), np.empty(m, np.int64)
    at_position = np.empty(m + 1, np.int64)
    others = np.zeros(m, least.dtype)
    for f in range(stems.shape[1]):
        for k in range(m):
            most[k], offered[k] = -1, 0
        for o in range(len(outcomes)):
            for k in range(m):
                at_position[k] = 0
            at_position[m] = 0
            for j in range(n):
                if j != agent:
                    at_position[positions[stems[j, f], outcomes[o, j]]] += 1
            served = 0
            for k in range(m):
                served += at_position[k]
                if served > most[k]:
                    most[k], offered[k] = served, 0
                if served == most[k] and outcomes[o, agent] < m:
                    offered[k] |= 1 << int(outcomes[o, agent])
        for r in range(len(reports)):
            # Neighbouring reports mostly have one result, and then the others' part stands.
            changed = r == 0
            for view in range(len(ids)):
                changed |= ids[view, r, f] != ids[view, max(r - 1, 0), f]
            if changed:
                for k in range(m):
                    others[k] = 0
                for j in range(n):
                    if j != agent:
                        row, ranking = ids[min(j, len(ids) - 1), r, f], np.uint32(stems[j, f])
                        for k in range(m):
                            others[k] += numerators[row, orders[ranking, k]]
            row, ranking = ids[min(agent, len(ids) - 1), r, f], np.uint32(reports[r])
            total, wanted = others[0] * 0, 0
            for k in range(m):
                choice = orders[ranking, k]
                total += others[k] + numerators[row, choice]
                wanted |= 1 << int(choice)
                maxrank = np.uint32(most[k] + (offered[k] & wanted != 0))
                if total < least[maxrank]:
                    least[maxrank], where[maxrank] = total, f * len(reports) + r
                if total < enough[maxrank]:
                    exceeds[r, f] = 1
