"""Compiles assembly kernels with Numba, but only for inputs large enough to repay it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Importing Numba and loading a cached kernel takes about half a second, so a kernel runs as plain
# Python until it has about that much work to do.
COMPILE_FROM = 300_000
# The first compilation of all takes many seconds and cannot be interrupted, so it is not begun with
# less than this left of a time limit.
COMPILING_SECONDS = 60


class Kernel(Generic[Arguments, Returned]):
    """Decorates a function written in the subset of Python and NumPy that Numba compiles."""

    def __init__(self, function: Callable[Arguments, Returned]) -> None:
        self.interpreted = function

    @cached_property
    def compiled(self) -> Callable[Arguments, Returned]:
        import numba

        compiled: Callable[Arguments, Returned]
        try:
            compiled = numba.njit(cache=True, nogil=True)(self.interpreted)
        except RuntimeError:  # no writable place for the cache
            compiled = numba.njit(nogil=True)(self.interpreted)
        return compiled

    def sized(self, steps: int) -> Callable[Arguments, Returned]:
        """The faster version for a call that takes the interpreter about `steps` microseconds."""
        return self.compiled if steps >= COMPILE_FROM else self.interpreted
