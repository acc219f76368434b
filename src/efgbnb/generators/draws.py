"""Random numbers that never change: Python promises that only of `Random.random`."""

from __future__ import annotations

import random

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Reals


class Draws:
    def __init__(self, seed: int) -> None:
        self.fraction = random.Random(seed).random

    def fractions(self, count: int) -> Reals:
        return np.fromiter(iter(self.fraction, None), np.float64, count)

    def below(self, end: int) -> int:
        return int(self.fraction() * end)

    def table_below(self, end: int, rows: int, columns: int) -> NDArray[np.int64]:
        return (self.fractions(rows * columns) * end).astype(np.int64).reshape(rows, columns)

    def shuffled(self, count: int) -> list[int]:
        return [int(item) for item in np.argsort(self.fractions(count), kind="stable")]
