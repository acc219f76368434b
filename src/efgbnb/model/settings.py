"""The settings of a solve, checked once."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from efgbnb.common import checks
from efgbnb.errors import GameError
from efgbnb.io.atomic import FilePath, check_writable, tagged

Method: TypeAlias = Literal["auto", "mdt", "milp"]

CHECKPOINT_INTERVAL = 60.0
DEFAULT_FLOPS = 64
"""In the sample of an estimate."""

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
        checks.one_of("method", self.method, get_args(Method))
        self._check("epsilon", checks.amount)
        self._check("relative_gap", checks.amount, 1)
        self._check("threads", checks.whole_number, 1, _MOST_THREADS)
        self._check("seed", checks.whole_number, 0, 2**64 - 1)
        self._check_limit("time_limit", checks.amount)
        self._check_limit("node_limit", checks.whole_number, 0, 2**63 - 1)
        self._check_limit("memory_limit", checks.amount)
        self._check("refine_opponent", checks.switch)
        self._check("own_payoffs", checks.switch)

    def with_less_time(self, seconds: float) -> Settings:
        if self.time_limit is None or not seconds:
            return self
        return replace(self, time_limit=max(self.time_limit - seconds, 0))

    def _is_closed(self, lower_bound: float, upper_bound: float) -> bool:
        return upper_bound - lower_bound <= self.allowed_gap(lower_bound)

    def allowed_gap(self, lower_bound: float) -> float:
        return max(self.epsilon, self.relative_gap * abs(lower_bound))

    def _check(self, name: str, check: Callable[..., float], *limits: float) -> None:
        """Check a field, and store it as a plain Python number."""
        object.__setattr__(self, name, check(name, getattr(self, name), *limits))

    def _check_limit(self, name: str, check: Callable[..., float], *limits: float) -> None:
        if getattr(self, name) == math.inf:
            object.__setattr__(self, name, None)
        elif getattr(self, name) is not None:
            self._check(name, check, *limits)


def seat_tag(player: int) -> str:
    """What a file's name gains where each seat has its own."""
    return f"-player{player}"


class CheckpointConfig(NamedTuple):
    path: FilePath
    """As the user gave it."""
    absolute_path: str
    """For later writes, since the host may change its working folder while the job runs."""
    interval: float

    def of_seat(self, player: int) -> CheckpointConfig:
        """Where both seats are worked on, each has a file of its own."""
        return self.tagged(seat_tag(player))

    def tagged(self, tag: str) -> CheckpointConfig:
        """That of a file beside this one."""
        check_writable(path := tagged(os.fspath(self.path), tag), streams=False)
        return self._replace(path=path, absolute_path=tagged(self.absolute_path, tag))


def checkpoint_config(path: FilePath | None, interval: float) -> CheckpointConfig | None:
    """Checks a public function's two arguments. None if there is no path."""
    interval = checks.interval("checkpoint_interval", interval)
    if path is None:
        return None
    if not isinstance(path, str | os.PathLike) or not isinstance(os.fspath(path), str):
        raise GameError(f"checkpoint must be a path, not {path!r}")
    check_writable(path, streams=False)
    # Unlike abspath, this leaves `..` after a symbolic link to the system.
    absolute = os.fspath(path) if os.path.isabs(path) else os.path.join(os.getcwd(), path)
    return CheckpointConfig(path, absolute, interval)


def settings_among(arguments: Mapping[str, Any]) -> Settings:
    """Picks the settings out of a function's or a command's arguments, by the fields' names."""
    names = [field.name for field in fields(Settings) if field.name in arguments]
    return Settings(**{name: arguments[name] for name in names})
