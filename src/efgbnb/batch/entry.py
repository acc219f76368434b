"""What a batch reports about one game."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from efgbnb.strategy.result import Status


@dataclass(frozen=True, kw_only=True)
class BatchEntry:
    """One game's row in the summary. The numbers are None if there is no result.

    Attributes:
        name: Unique in the batch. The result file is called after it.
        game_path: The game's file or, in a batch over buckets, theirs. None if there is no file.
        status: The result's status, or `failed`, or `pending` if the batch ended first.
        result_path: The file for `read_result`, or None if there is none.
        reused: Whether the result comes from an earlier run.
        error: Why the game failed.
        warnings: Guesses made in reading the game, and mishaps that cost only time.
    """

    name: str
    game_path: Path | None
    status: Status | Literal["failed", "pending"]
    lower_bound: float | None = None
    upper_bound: float | None = None
    nodes: int | None = None
    seconds: float | None = None
    result_path: Path | None = None
    reused: bool = False
    error: str | None = None
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        if self.lower_bound is None or self.upper_bound is None:
            return None
        return self.upper_bound - self.lower_bound
