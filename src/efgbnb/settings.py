"""The settings of a solve, checked once."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias, get_args

from efgbnb import _checks

Method: TypeAlias = Literal["auto", "mdt", "milp"]

CHECKPOINT_INTERVAL = 60.0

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
    own_payoffs: bool = False

    def __post_init__(self) -> None:
        _checks.one_of("method", self.method, get_args(Method))
        self._check("epsilon", _checks.amount)
        self._check("relative_gap", _checks.amount, 1)
        self._check("threads", _checks.whole_number, 1, _MOST_THREADS)
        self._check("seed", _checks.whole_number, 0, 2**64 - 1)
        self._check_limit("time_limit", _checks.amount)
        self._check_limit("node_limit", _checks.whole_number, 0, 2**63 - 1)
        self._check_limit("memory_limit", _checks.amount)
        self._check("refine_opponent", _checks.switch)
        self._check("own_payoffs", _checks.switch)

    def _check(self, name: str, check: Callable[..., float], *limits: float) -> None:
        """Check a field, and store it as a plain Python number."""
        object.__setattr__(self, name, check(name, getattr(self, name), *limits))

    def _check_limit(self, name: str, check: Callable[..., float], *limits: float) -> None:
        if getattr(self, name) == math.inf:
            object.__setattr__(self, name, None)
        elif getattr(self, name) is not None:
            self._check(name, check, *limits)


def settings_among(arguments: Mapping[str, Any]) -> Settings:
    """From the arguments of a function or a command, which have the fields' names."""
    names = [field.name for field in fields(Settings) if field.name in arguments]
    return Settings(**{name: arguments[name] for name in names})
