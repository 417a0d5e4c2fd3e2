"""What a scan works on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from small_cases.rankings import Profile
from small_cases.settings import Outcome
from verifier.exhaustive.batches import Batch, Supports
from verifier.exhaustive.interning import intern
from verifier.exhaustive.layout import Array, Fibres
from verifier.questions import Finding


@dataclass(frozen=True)
class Block:
    """Some fibres, with the mechanism's results on them."""

    fibres: Fibres
    batch: Batch
    # Under a symmetry: from the violations in each fibre, those in all that they stand for.
    weigh: Callable[[Array], int] | None = None

    def first_lottery(self) -> Profile | None:
        return self.finding(self.batch.ids.max(axis=0) > self.fibres.layout.m).profile

    def finding(self, violated: Array) -> Finding:
        """The finding for a [report, fibre] array that is non-zero at each violation."""
        count = int(np.count_nonzero(violated))
        if not count:
            return Finding()
        if self.weigh is not None:
            count = self.weigh(np.count_nonzero(violated, axis=0))
        fibre = int(violated.any(axis=0).argmax())
        report = int(violated[:, fibre].astype(bool).argmax())
        return Finding(self.fibres.profile(report, fibre), self.fibres.agent, violating=count)

    def supports(self) -> Supports:
        """The outcomes that can occur. In a market, an entry that is not sure gets none."""
        batch, m = self.batch, self.fibres.layout.m
        if batch.supports is not None:
            return batch.supports
        if self.fibres.layout.setting.one_share:
            ids, masks = intern((batch.rows.numerators > 0).astype(np.int64))
            return Supports(
                ids[batch.ids[0]], [tuple(np.flatnonzero(row).tolist()) for row in masks]
            )
        ids, distinct = intern(batch.ids.reshape(len(batch.ids), -1).T)
        outcomes: list[tuple[Outcome, ...]] = [
            (tuple(None if c == m else c for c in row),) if max(row) <= m else ()
            for row in distinct.tolist()
        ]
        return Supports(ids.reshape(self.fibres.shape), outcomes)


Scan: TypeAlias = Callable[[Block], Finding]
