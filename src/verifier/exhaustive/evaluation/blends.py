"""Mixtures and the ε-construction, on top of the evaluators of their parts."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mechanisms.combinations import serve_agent
from verifier.exhaustive.batches import Batch, integer_type
from verifier.exhaustive.evaluation.base import LOTTERY_BLOCK, Evaluator
from verifier.exhaustive.interning import batch_of
from verifier.exhaustive.layout import Array, Fibres, Layout


def blended(
    layout: Layout, parts: Sequence[tuple[Fraction, Evaluator]], epsilon: Fraction = Fraction(0)
) -> Evaluator:
    """The weighted parts, and with probability `epsilon` an agent served at random."""
    noise, noise_denominator = _noise(layout) if epsilon else ([], 1)

    def evaluate(fibres: Fibres) -> Batch:
        batches = [(weight, part.evaluate(fibres)) for weight, part in parts]
        units = [weight / batch.rows.denominator for weight, batch in batches]
        noise_unit = epsilon / noise_denominator
        scale = math.lcm(noise_unit.denominator, *(unit.denominator for unit in units))
        largest = max(scale, *(batch.rows.denominator for _, batch in batches))
        kind = integer_type(largest)
        total: Any = 0
        for unit, (_, batch) in zip(units, batches, strict=True):
            total += (batch.rows.numerators.astype(kind) * int(unit * scale))[batch.ids]
        if epsilon:
            served = fibres.total(noise).reshape(layout.views, layout.m, *fibres.shape)
            total += np.moveaxis(served, 1, -1).astype(kind) * int(noise_unit * scale)
        return batch_of(total, scale)

    block = min(LOTTERY_BLOCK, *(part.block for _, part in parts))
    return Evaluator(evaluate, block, any(part.in_python for _, part in parts))


def _noise(layout: Layout) -> tuple[list[Array], int]:
    """For each agent, [view and class, ranking] → its part of the perturbation; and their unit."""
    lengths = [layout.preferences(agent).shape[1] for agent in range(layout.n)]
    scale = math.lcm(*(k * (k + 1) // 2 for k in lengths if k))
    tables = []
    for agent, reports in enumerate(layout.space.reports):
        table = np.zeros((layout.views * layout.m, len(layout.rankings)), integer_type(scale))
        for ranking in reports:
            shares = serve_agent(agent, ranking, layout.setting).shares
            table[:, layout.number[ranking]] = [int(p * scale) for share in shares for p in share]
        tables.append(table)
    return tables, scale * layout.n
