"""Compares each profile's result with those of its renamings, by looking them up in the table."""

from collections.abc import Iterator

import numpy as np

from properties.symmetry import Anonymity, Symmetry
from small_cases.rankings import inverse
from verifier.exhaustive.batches import Rows
from verifier.exhaustive.interning import intern
from verifier.exhaustive.layout import Array, Layout
from verifier.exhaustive.renamings import renaming_tables
from verifier.exhaustive.scans.base import Block, Scan
from verifier.exhaustive.table import Table
from verifier.questions import Finding
from verifier.watch import Watch


def symmetry_scan(symmetry: Symmetry, table: Table, watch: Watch) -> Scan:
    layout = table.layout
    renamings = []
    for renaming in _renamings(symmetry, layout, table.rows):
        watch.tick()
        # Most renamings of a restricted domain keep no profile inside it.
        if all(
            terms[0, reports].max() >= 0
            for terms, reports in zip(renaming[0], layout.reports, strict=True)
        ):
            renamings.append(renaming)

    def scan(block: Block) -> Finding:
        violated = np.zeros(block.fibres.shape, bool)
        for terms, views, renamed_rows in renamings:
            numbers = block.fibres.total(terms)[0]
            inside = numbers >= 0
            for view, image in enumerate(views):
                found = table.ids[image].take(numbers, mode="clip")
                violated |= inside & (found != renamed_rows[block.batch.ids[view]])
        return block.finding(violated)

    return scan


def _renamings(
    symmetry: Symmetry, layout: Layout, rows: Rows
) -> Iterator[tuple[list[Array], list[int], Array]]:
    """For each renaming: its tables, where each view goes, and what each row becomes."""
    for permutation, terms in renaming_tables(symmetry, layout):
        if isinstance(symmetry, Anonymity):
            views = [layout.view(image) for image in permutation[: layout.views]]
            yield terms, views, np.arange(len(rows.numerators))
        else:
            renamed, _ = intern(rows.numerators[:, inverse(permutation)], rows.numerators)
            yield terms, list(range(layout.views)), renamed
