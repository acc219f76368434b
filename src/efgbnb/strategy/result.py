"""What a solve reports while it runs and when it ends."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, TypeAlias

from efgbnb.settings import Settings
from efgbnb.strategy.strategy import Strategy

Status: TypeAlias = Literal[
    "optimal", "time_limit", "node_limit", "memory_limit", "interrupted", "numerical_limit"
]

FORMAT, VERSION = "efgbnb-result", 1
LOCKED_VERSION = 2
"""Of any file whose bounds are under locks, which a reader of version 1 would not notice."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a solve at one moment. Both bounds are valid."""

    seconds: float
    nodes: int
    lower_bound: float
    upper_bound: float

    @property
    def gap(self) -> float:
        return self.upper_bound - self.lower_bound


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best strategy found, with bounds that hold whatever the status.

    `strategy` guarantees the player at least `lower_bound`, and no behavioural strategy guarantees
    more than `upper_bound`. After a resume, `nodes`, `seconds` and `history` cover the earlier
    runs too.
    """

    status: Status
    player: int
    lower_bound: float
    upper_bound: float
    strategy: Strategy
    nodes: int
    seconds: float
    settings: Settings
    history: tuple[Progress, ...] = field(repr=False)
    """How the bounds moved: a few hundred samples at most, the last being the final state."""
    locked: tuple[int, ...] = ()
    """The players who had locks. If any did, the bounds are not those of the free game."""
    fingerprint: str | None = field(default=None, repr=False)
    """Of the game, without the locks. A saved result is refused for a game with another."""
    reason: str | None = None
    """In words, why a solve with the status `numerical_limit` could go no further."""
    _saved: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.status != "numerical_limit":  # as when a copy is made with another status
            object.__setattr__(self, "reason", None)

    @property
    def gap(self) -> float:
        return self.upper_bound - self.lower_bound

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON data: what `efgbnb solve --json` prints."""
        data: dict[str, Any] = {
            "format": FORMAT,
            "version": VERSION,
            "status": self.status,
            **({} if self.reason is None else {"reason": self.reason}),
            "player": self.player,
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "gap": self.gap,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "settings": asdict(self.settings),
            **({} if self.fingerprint is None else {"fingerprint": self.fingerprint}),
            **self.strategy._as_data(),
            **({"locked": list(self.locked)} if self.locked else {}),
            "history": [asdict(sample) for sample in self.history],
        }
        return data | {"version": max(data["version"], LOCKED_VERSION if self.locked else VERSION)}
