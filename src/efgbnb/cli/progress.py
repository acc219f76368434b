"""The table of bounds that a solve prints to standard error."""

from __future__ import annotations

from typing import TYPE_CHECKING

from efgbnb._figures import Figures
from efgbnb.cli import console

if TYPE_CHECKING:
    from efgbnb.strategy.result import Progress

# The wait between rows grows with the run, so that a day's log still fits on a few screens.
_SHORTEST_WAIT, _LONGEST_WAIT, _WAIT_SHARE = 0.25, 300.0, 0.1
# Bounds that stand still get a row this many times more rarely, as a sign of life.
_IDLE_FACTOR = 8


class ProgressTable:
    def __init__(self, figures: Figures) -> None:
        self._figures = figures
        self._width = max(figures.width, len("lower bound"))
        self._last: Progress | None = None

    def update(self, progress: Progress) -> None:
        """Print a row if it is time for one."""
        if self._last is not None:
            wait = max(_SHORTEST_WAIT, _WAIT_SHARE * progress.seconds)
            if self._bounds(progress) == self._bounds(self._last):
                wait *= _IDLE_FACTOR
            if progress.seconds < self._last.seconds + min(wait, _LONGEST_WAIT):
                return
        self.add(progress)

    def add(self, progress: Progress) -> None:
        if self._last is None:
            self._row("seconds", "nodes", "lower bound", "upper bound", "gap")
        self._last = progress
        gap = self._figures.gap(progress.lower_bound, progress.upper_bound)
        self._row(f"{progress.seconds:.2f}", f"{progress.nodes:,}", *self._bounds(progress), gap)

    def _bounds(self, progress: Progress) -> tuple[str, str]:
        return self._figures.below(progress.lower_bound), self._figures.above(progress.upper_bound)

    def _row(self, seconds: str, nodes: str, *values: str) -> None:
        columns = "".join(f"  {value:>{self._width}}" for value in values)
        console.note(f"{seconds:>9}  {nodes:>11}{columns}")
