"""The settings of a solve, checked once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypeAlias, get_args

from efgbnb import _checks
from efgbnb.errors import GameError

Method: TypeAlias = Literal["auto", "mdt", "milp"]

_MOST_THREADS = 256


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a solve was asked for. `solve` describes each field."""

    method: Method = "auto"
    epsilon: float = 1e-3
    relative_gap: float = 0.0
    time_limit: float | None = None
    node_limit: int | None = None
    memory_limit: float | None = None
    threads: int = 1
    seed: int = 0
    refine_opponent: bool = False

    def __post_init__(self) -> None:
        _checks.one_of("method", self.method, get_args(Method))
        self._number("epsilon", float, 0, math.inf)
        self._number("relative_gap", float, 0, 1)
        self._number("threads", int, 1, _MOST_THREADS + 1)
        self._number("seed", int, 0, 2**64)
        for name, kind in (("time_limit", float), ("node_limit", int), ("memory_limit", float)):
            if getattr(self, name) == math.inf:
                object.__setattr__(self, name, None)
            elif getattr(self, name) is not None:
                self._number(name, kind, 0, 2**63 if kind is int else math.inf)
        if not isinstance(self.refine_opponent, bool):
            raise GameError(f"refine_opponent must be True or False, not {self.refine_opponent!r}")

    def _number(self, name: str, kind: type, least: float, beyond: float) -> None:
        """Check a field, and store it as a plain Python number."""
        value = getattr(self, name)
        numeric = isinstance(value, Integral if kind is int else Real)
        if isinstance(value, bool) or not numeric or not least <= value < beyond:
            noun = "a whole number" if kind is int else "a finite number"
            limit = f" and below {beyond}" if beyond < math.inf else ""
            raise GameError(f"{name} must be {noun}, at least {least}{limit}, not {value!r}")
        object.__setattr__(self, name, kind(value))
