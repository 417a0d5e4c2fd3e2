"""A mechanism's results on many profiles, as small numbers that stand for distinct shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from small_cases.settings import Outcome, Share
from verifier.exhaustive.layout import Array

# Sums of up to a million numerators below this still fit in 63 bits. Beyond it: big integers.
_LARGEST_MACHINE_NUMBER = 1 << 42


def integer_type(largest: int) -> Any:
    """The type for numerators up to `largest`."""
    return np.int64 if largest < _LARGEST_MACHINE_NUMBER else object


@dataclass(frozen=True, eq=False)
class Rows:
    """Distinct shares over a common denominator.

    Row c is always "class c for sure", and row m is "nothing for sure". So the id of a sure
    share is its class, and a deterministic mechanism has no other rows.
    """

    numerators: Array
    denominator: int

    @property
    def are_sure(self) -> bool:
        return bool(len(self.numerators) == self.numerators.shape[1] + 1)


@cache
def sure_rows(m: int) -> Rows:
    return Rows(np.eye(m + 1, m, dtype=np.int64), 1)


class RowIndex:
    """Gives each distinct share one id, whatever denominator it arrives with."""

    def __init__(self, m: int) -> None:
        # A key is a reduced denominator, followed by its numerators.
        self._ids = {(1, *row): c for c, row in enumerate(sure_rows(m).numerators.tolist())}

    def __len__(self) -> int:
        return len(self._ids)

    @staticmethod
    def key(share: Share) -> tuple[int, ...]:
        scale = math.lcm(*(chance.denominator for chance in share))
        return scale, *(chance.numerator * (scale // chance.denominator) for chance in share)

    def add(self, key: tuple[int, ...]) -> int:
        return self._ids.setdefault(key, len(self._ids))

    def add_rows(self, rows: Rows) -> Array:
        """The ids that the rows have in this index."""
        keys = np.insert(rows.numerators, 0, rows.denominator, axis=1)
        keys //= np.gcd.reduce(keys, axis=1)[:, None]
        return np.array([self.add(tuple(key)) for key in keys.tolist()], np.int32)

    def absorb(self, batch: "Batch", store: Array) -> tuple[Array, Array]:
        """The array `store`, widened if need be, and the batch's ids in this index."""
        if batch.rows.are_sure:
            return store, batch.ids
        ids = self.add_rows(batch.rows)[batch.ids]
        return store.astype(np.min_scalar_type(len(self) - 1), copy=False), ids

    def rows(self) -> Rows:
        scale = math.lcm(*{key[0] for key in self._ids})
        keys = np.array(list(self._ids), integer_type(scale))
        return Rows(keys[:, 1:] * (scale // keys[:, :1]), scale)


@dataclass(frozen=True)
class Supports:
    """Which outcomes can occur: `ids` is [report, fibre] → an index into `outcomes`."""

    ids: Array
    outcomes: Sequence[tuple[Outcome, ...]]


@dataclass(frozen=True)
class Batch:
    """`ids` is [view, report, fibre] → row: uint8 if the rows are sure, and int32 if not."""

    ids: Array
    rows: Rows
    # Kept only where the shares do not reveal the outcomes and a property needs them.
    supports: Supports | None = None
    saw_marginals: bool = False

    @classmethod
    def of(cls, ids: Array, rows: Rows, **extras: Any) -> "Batch":
        return cls(
            np.ascontiguousarray(ids, np.uint8 if rows.are_sure else np.int32), rows, **extras
        )
