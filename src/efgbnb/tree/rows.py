"""Sparse rows, and the Numba kernels that assemble them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from efgbnb import _core
from efgbnb.common.arrays import Indices, Reals

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Importing Numba and loading a cached kernel takes about half a second, so a kernel runs as plain
# NumPy until it has about that much work to do: so many entries to write.
COMPILE_FROM = 6_000_000
# The first compilation of all takes many seconds and cannot be interrupted, so it is not begun with
# less than this left of a time limit.
COMPILING_SECONDS = 60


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
    _, *other_fields = zip(*blocks, strict=True)
    all_starts = np.concatenate([*starts, offsets[-1:]]).astype(np.int32)
    return Rows(all_starts, *map(np.concatenate, other_fields))


class Kernel(Generic[Arguments, Returned]):
    """Decorates a function that Numba compiles. It works on whole arrays, to be quick without."""

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        self.interpreted = function
        self._compiled: Callable[Arguments, Returned] | None = None

    def compiled(self, *given: Arguments.args, **more: Arguments.kwargs) -> Returned:
        import numba

        if self._compiled is None:
            # The cache may have no place, no room or a damaged file, and each fails in its own way.
            with suppress(Exception):
                cached: Callable[Arguments, Returned]
                cached = numba.njit(cache=True, nogil=True)(self.interpreted)
                returned = cached(*given, **more)
                self._compiled = cached
                return returned
            self._compiled = numba.njit(nogil=True)(self.interpreted)
        return self._compiled(*given, **more)

    def sized(self, entries: int, stop: _core.Stop | None) -> Callable[Arguments, Returned]:
        """The faster version for a call that writes so many entries before `stop`."""
        in_time = stop is None or stop.remaining > COMPILING_SECONDS
        return self.compiled if entries >= COMPILE_FROM and in_time else self.interpreted
