"""How a run of learning goes from soft buckets to hard ones.

The buckets first move freely, while the strategies are hot. Then a penalty on
mixing rises until every draw is certain. Even a small one from the start loses much of the gain.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from efgbnb import _core

# Each pair is for the start and the end.
_ASCENT = -0.2, 0.7
_LENGTH = 0.8, 1.2
_PENALTY = 0.3, 25.0
_HARDENING = 0.65, 0.97

_FIRST_STEPS, _GROWTH, _MOST_STEPS = 800, 1.5, 100_000


class Step(NamedTuple):
    """The arguments of the core's step."""

    ascent: float
    """How far the strategies' own cooling has come. They start hotter than a solve's."""
    length: float
    penalty: float


def step_at(progress: float) -> Step:
    hardness = min((progress - _HARDENING[0]) / (_HARDENING[1] - _HARDENING[0]), 1)
    return Step(
        _ASCENT[0] + (_ASCENT[1] - _ASCENT[0]) * progress,
        _between(*_LENGTH, progress),
        _between(*_PENALTY, hardness) if hardness > 0 else 0,
    )


class Pace:
    """A run's progress from 0 to 1: by its steps, or faster if it must to end in time."""

    def __init__(self, run: int, first: float, stop: _core.Stop, reserve: float) -> None:
        self._steps = min(_FIRST_STEPS * _GROWTH ** min(run, 20), _MOST_STEPS)
        self._first, self._stop, self._began = first, stop, stop.elapsed
        self._seconds = max(stop.remaining - reserve, 1e-9)
        self.made = 0

    @property
    def progress(self) -> float:
        spent = (
            0 if self._seconds == math.inf else (self._stop.elapsed - self._began) / self._seconds
        )
        return self._first + max(self.made / self._steps, (1 - self._first) * spent)


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)
