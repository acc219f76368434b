"""The parts of a best response. cpp/cards/evaluation/evaluator.h says what a flop's values are."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from efgbnb import _core
from efgbnb.cards.cost import MOST_CELLS_IN_DOUBLE, EvaluationCost, evaluation_cost
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import Weights
from efgbnb.common.arrays import Reals

Part: TypeAlias = tuple[int, int]
"""The first of some consecutive flops, and the one after the last."""


class ResponsePass(NamedTuple):
    """All that another process needs to work on the same best response."""

    layout: Layout
    weights: Weights
    is_single: bool | None = None
    """Whether the last round is in single precision. If None, that goes by its size."""

    @property
    def _stores_boards(self) -> bool:
        """Locks need that, and it lets a compact strategy be read with no table of plans."""
        is_read_by_hand = self.layout.is_compact and self.weights.itemsize <= 4
        return bool(self.layout.spec.locks) or is_read_by_hand

    def cost(self, threads: int = 1) -> EvaluationCost:
        layout = self.layout
        if self._stores_boards:
            stored = layout.cost()
            return EvaluationCost(stored.seconds, stored.pass_bytes + 2 * self.weights.nbytes)
        return evaluation_cost(layout.spec, layout.player, layout.counts, threads)

    def evaluator(self, stop: _core.Stop) -> _core.Evaluator:
        """Raises OutOfTimeError once the stop is due."""
        layout, spec = self.layout, self.layout.spec
        if self._stores_boards:
            return _core.Evaluator(layout.view(spec.form(stop)), self.weights, stop)
        maps = tuple(map(layout.core_map, range(spec.rules.rounds)))
        by_size = MOST_CELLS_IN_DOUBLE / spec.num_hands[-1]
        most_in_double = {None: by_size, True: -1.0, False: np.inf}[self.is_single]
        game = spec.dealing, spec.rules.ranking, spec.listed_betting(stop).core
        return _core.Evaluator(*game, layout.player - 1, maps, self.weights, most_in_double, stop)

    def values(self, walker: _core.FlopWalker, part: Part) -> Reals:
        with self.layout.in_use():
            return walker.values(*part)


class PartQueue:
    """Hands out parts to threads here and to a cluster's workers, and takes each one's answer once.

    When no other part is left, the threads here do again those that the cluster still holds. So a
    worker that freezes needs no deadline, and costs only its own parts.
    """

    def __init__(self, parts: Iterable[Part]) -> None:
        self._lock = threading.Lock()
        self._waiting = deque(parts)
        self._unfinished = set(self._waiting)
        self._lent: list[Part] = []

    @property
    def is_done(self) -> bool:
        return not self._unfinished

    def take(self) -> Part | None:
        with self._lock:
            if self._waiting:
                return self._waiting.popleft()
            return self._lent.pop(0) if self._lent else None

    def lend(self) -> Part | None:
        with self._lock:
            if not self._waiting:
                return None
            self._lent.append(self._waiting.popleft())
            return self._lent[-1]

    def take_back(self, part: Part) -> None:
        """A part that was lent will get no answer."""
        with self._lock:
            if part in self._lent:
                self._lent.remove(part)
                self._waiting.appendleft(part)

    def finish(self, part: Part) -> bool:
        """Whether this is the part's first answer."""
        with self._lock:
            if part in self._lent:
                self._lent.remove(part)
            is_first = part in self._unfinished
            self._unfinished.discard(part)
            return is_first
