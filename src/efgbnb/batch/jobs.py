"""A batch's jobs, and what passes between the batch and its workers."""

from __future__ import annotations

import hashlib
import re
import stat
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias

from efgbnb.api import backend_named, backend_of
from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, prefixed
from efgbnb.io.archive import holds_arrays
from efgbnb.io.encoding import check_size, first_piece
from efgbnb.model.game import Game, GameKind
from efgbnb.model.result import Result
from efgbnb.model.settings import Settings

if TYPE_CHECKING:
    from efgbnb.batch.buckets import BucketReader


@dataclass(frozen=True, kw_only=True)
class Source:
    """One job's input, as the user gave it."""

    game: Game | Path
    """The game, or the absolute path of the file that a worker is to read."""
    shown: str
    """What the user called it."""
    name: str | None = None
    """The name that the user chose for its result, if any."""
    error: str | None = None
    """Why there is no game here, if that is known already."""
    rules_file: Path | None = None
    """What a card game was read from. That costs next to nothing, so no worker has to."""
    bucket_reader: BucketReader | None = None
    """If the file holds buckets and not a game."""
    kind: GameKind = "tree"
    is_lite: bool = False
    """Whether the file is in LiteEFG's format, which has other endings."""

    @property
    def file(self) -> Path | None:
        return self.game if isinstance(self.game, Path) else self.rules_file

    @property
    def stem(self) -> str:
        if self.file is None:
            return self.shown
        endings = backend_named(self.kind).input_endings
        if self.is_lite:
            endings += "|game|txt|openspiel"
        return re.sub(rf"(?i)(\.({endings}))?(\.gz)?\Z", "", self.file.name, count=1)

    @property
    def result_ending(self) -> str:
        return backend_named(self.kind).result_ending

    def digest(self, limits: Limits) -> str:
        """It changes when the input does. Raises GameError if that cannot be read."""
        if self.error is not None:
            raise GameError(self.error)
        if isinstance(self.game, Game):
            return backend_of(self.game).digest(self.game)
        path = self.game
        # A file past the limit is not to be hashed, let alone held in memory to be sent to Dask.
        with prefixed(self.shown):
            if holds_arrays(path):
                check_size(path.stat().st_size, limits, "max_game_size")
            else:
                first_piece(path, limits)
        digest = file_digest(path, self.shown)
        return self.bucket_reader.digest(path, digest, limits) if self.bucket_reader else digest


def file_digest(path: Path, shown: str = "") -> str:
    """`shown` stands for the path in errors."""
    try:
        # A pipe could keep the batch waiting for ever, and cannot be read a second time.
        if not stat.S_ISREG(path.stat().st_mode):
            raise GameError(f"{shown or path}: this is not a regular file")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise GameError(f"{shown or path}: cannot read the file: {error.strerror}") from error


@dataclass(frozen=True)
class Request:
    """What is asked of every game."""

    player: int
    settings: Settings
    limits: Limits
    checkpoint_interval: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "player", checks.whole_number("player", self.player, 1, 2))
        interval = checks.interval("checkpoint_interval", self.checkpoint_interval)
        object.__setattr__(self, "checkpoint_interval", interval)


class BatchJob(NamedTuple):
    source: Source
    request: Request
    checkpoint: Path | None


class Solved(NamedTuple):
    result: Result
    game_digest: str | None
    """The file's hash when it was read, which may be hours after the batch first saw it."""
    warnings: tuple[str, ...]


class Failed(NamedTuple):
    """Another attempt would end the same way."""

    cause: str


class Lost(NamedTuple):
    """The worker ended with no answer, which need not be the game's fault."""

    cause: str


Outcome: TypeAlias = Solved | Failed | Lost


class StopRequests:
    """Carries the batch's requests to stop to its running jobs."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        """Stop solving, and return the result so far."""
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
