"""Sparse rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from efgbnb._arrays import Indices, Reals


class Rows(NamedTuple):
    """Compressed rows: `lower <= sum(values * z[columns]) <= upper`.

    Every real strategy satisfies a row to within its `error`, plus one rounding in each number.
    """

    starts: Indices
    columns: Indices
    values: Reals
    lower: Reals
    upper: Reals
    error: Reals

    @property
    def size(self) -> int:
        return len(self.lower)


def stack(blocks: Sequence[Rows]) -> Rows:
    """The rows of all blocks, in order."""
    offsets = np.cumsum([0] + [len(block.columns) for block in blocks])
    starts = [block.starts[:-1] + at for block, at in zip(blocks, offsets[:-1], strict=True)]
    return Rows(
        np.concatenate([*starts, offsets[-1:]]).astype(np.int32),
        np.concatenate([block.columns for block in blocks]),
        np.concatenate([block.values for block in blocks]),
        np.concatenate([block.lower for block in blocks]),
        np.concatenate([block.upper for block in blocks]),
        np.concatenate([block.error for block in blocks]),
    )
