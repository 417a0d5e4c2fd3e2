"""Evaluation of a rule table, by looking profiles up."""

import numpy as np

from mechanisms.tables import TableRule
from verifier.exhaustive.batches import Batch, RowIndex
from verifier.exhaustive.evaluation.base import SURE_BLOCK, Evaluator
from verifier.exhaustive.layout import Fibres, Layout


def looked_up(rule: TableRule, layout: Layout) -> Evaluator:
    """`layout` must be that of the table's own space."""
    index = RowIndex(layout.m)
    row_ids = np.array(
        [[index.add(RowIndex.key(share)) for share in each.shares] for each in rule.answers]
    ).T
    rows, entries = index.rows(), np.array(rule.entries)
    terms = list(layout.place_values[:, None, :])

    def evaluate(fibres: Fibres) -> Batch:
        return Batch.of(row_ids[:, entries[fibres.total(terms)[0]]], rows)

    return Evaluator(evaluate, SURE_BLOCK)
