"""What passes between a batch and its workers."""

from __future__ import annotations

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol, TypeAlias

from efgbnb.cards.files.buckets import BucketOptions
from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.model.game import Game
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings


@dataclass(frozen=True)
class Request:
    """What is asked of every game."""

    player: int
    settings: Settings
    limits: Limits
    checkpoint_interval: float
    bucket_options: BucketOptions = field(default_factory=BucketOptions)

    def __post_init__(self) -> None:
        object.__setattr__(self, "player", checks.whole_number("player", self.player, 1, 2))
        interval = checks.interval("checkpoint_interval", self.checkpoint_interval)
        object.__setattr__(self, "checkpoint_interval", interval)


@dataclass(frozen=True)
class BatchJob:
    game: Game | Path
    shown: str
    request: Request
    checkpoint: Path | None
    buckets_of: Game | None = None
    """If the file holds buckets, their game."""


@dataclass(frozen=True)
class Solved:
    result: Result
    game_digest: str | None
    """Of the file as it was read, which may be hours after the batch first looked at it."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Failed:
    """Another attempt would end the same way."""

    cause: str


@dataclass(frozen=True)
class Lost:
    """The worker ended with no answer. The game may be innocent."""

    cause: str


Outcome: TypeAlias = Solved | Failed | Lost


class StopRequests:
    """From the batch to its running jobs."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        """Hand in what you have."""
        self.abandon = threading.Event()
        """End at once."""


class Pool(Protocol):
    """A place to run jobs."""

    def capacity(self) -> int:
        """How many jobs to run at once. Never blocks; raises GameError if none can ever run."""

    def run(self, job: BatchJob, requests: StopRequests) -> Outcome:
        """Called on a thread for each job."""

    def close(self) -> None:
        """Leave no process behind."""
