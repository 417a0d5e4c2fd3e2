"""A mechanism's results at every profile, held in memory."""

from collections.abc import Iterator

import numpy as np

from small_cases.settings import Outcome
from verifier.exhaustive.batches import Batch, RowIndex, Rows, Supports, sure_rows
from verifier.exhaustive.layout import Array, Layout, slices


class Table:
    """`ids` is [view, profile] → row, in the narrowest type. Fill it by agent 0's fibres."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.ids: Array = np.zeros((layout.views, layout.space.size), np.uint8)
        self.rows: Rows = sure_rows(layout.m)
        self.index = RowIndex(layout.m)
        self._support_ids: Array | None = None
        self._supports: dict[tuple[Outcome, ...], int] = {}

    def store(self, numbers: range, batch: Batch) -> None:
        self.ids, ids = self.index.absorb(batch, self.ids)
        self.window(self.ids, 0, numbers)[...] = ids[:, :, None]
        if batch.supports is not None:
            if self._support_ids is None:
                self._support_ids = np.zeros((1, self.layout.space.size), np.int32)
            known = self._supports
            renumbered = np.array(
                [known.setdefault(each, len(known)) for each in batch.supports.outcomes]
            )
            self.window(self._support_ids, 0, numbers)[0, :, 0] = renumbered[batch.supports.ids]

    def finish(self) -> None:
        self.rows = self.index.rows()

    def pieces(self, agent: int, profiles: int) -> Iterator[range]:
        """The agent's fibre numbers, in pieces of about this many profiles that `window` takes."""
        inner = self._inner(agent)
        fibres = max(1, profiles // self.layout.space.shape[agent])
        if fibres >= inner:
            yield from slices(self.layout.fibre_count(agent), fibres // inner * inner)
            return
        for start in range(0, self.layout.fibre_count(agent), inner):
            yield from (range(start + p.start, start + p.stop) for p in slices(inner, fibres))

    def window(self, array: Array, agent: int, numbers: range) -> Array:
        """A view of [plane, profile] as [plane, report, earlier agents, later agents]."""
        inner = self._inner(agent)
        cube = array.reshape(len(array), -1, self.layout.space.shape[agent], inner)
        outer, offset = divmod(numbers.start, inner)
        stop = outer + max(1, len(numbers) // inner)
        return cube[:, outer:stop, :, offset : offset + len(numbers)].transpose(0, 2, 1, 3)

    def batch(self, agent: int, numbers: range, views: slice = slice(None)) -> Batch:
        window = self.window(self.ids[views], agent, numbers)
        ids = Batch.of(window, self.rows).ids.reshape(*window.shape[:2], -1)
        if self._support_ids is None or agent != 0:
            return Batch(ids, self.rows)
        present, local = np.unique(self.window(self._support_ids, 0, numbers), return_inverse=True)
        every = list(self._supports)
        return Batch(
            ids, self.rows, Supports(local.reshape(ids.shape[1:]), [every[k] for k in present])
        )

    def _inner(self, agent: int) -> int:
        return int(np.prod(self.layout.space.shape[agent + 1 :], dtype=np.int64))
