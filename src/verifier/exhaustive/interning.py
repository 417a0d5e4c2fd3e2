"""Finds the distinct rows of an integer array."""

import numpy as np

from verifier.exhaustive.batches import Batch, Rows, sure_rows
from verifier.exhaustive.kernels import kernel
from verifier.exhaustive.layout import Array


def intern(rows: Array, known: Array | None = None) -> tuple[Array, Array]:
    """Each row's id, and the distinct rows by id. The distinct rows `known` come first."""
    known = rows[:0] if known is None else known
    if rows.dtype == object:
        index = {tuple(row): number for number, row in enumerate(known.tolist())}
        ids = [index.setdefault(tuple(row), len(index)) for row in rows.tolist()]
        return np.array(ids, np.int32), np.array(list(index), object)
    return _intern(np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(known, np.int64))


def batch_of(numerators: Array, denominator: int) -> Batch:
    """The batch for numerators laid out as [view, report, fibre, class]."""
    m = numerators.shape[-1]
    sure = sure_rows(m).numerators.astype(numerators.dtype) * denominator
    ids, distinct = intern(numerators.reshape(-1, m), sure)
    return Batch.of(ids.reshape(numerators.shape[:-1]), Rows(distinct, denominator))


@kernel
def _intern(rows: Array, known: Array) -> tuple[Array, Array]:
    total, width = len(known) + len(rows), rows.shape[1]
    size = 16
    while size < 2 * total:
        size *= 2
    slots = np.full(size, -1, np.int32)
    distinct = np.empty((total, width), np.int64)
    ids = np.empty(total, np.int32)
    found = 0
    for i in range(total):
        code = 0
        for c in range(width):
            entry = known[i, c] if i < len(known) else rows[i - len(known), c]
            distinct[found, c] = entry
            code = (code ^ entry) * 0x2545F4914F6CDD1D
            code ^= code >> 29
        slot = code & (size - 1)
        while slots[slot] >= 0:
            c = 0
            while c < width and distinct[slots[slot], c] == distinct[found, c]:
                c += 1
            if c == width:
                break
            slot = (slot + 1) & (size - 1)
        if slots[slot] < 0:
            slots[slot] = found
            found += 1
        ids[i] = slots[slot]
    return ids[len(known) :], distinct[:found].copy()
