"""One job of a batch as the user gave it, and the digest that tells if it has changed."""

from __future__ import annotations

import hashlib
import os
import re
import stat
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from efgbnb.api import backend_named, backend_of
from efgbnb.batch.jobs import Request
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.archive import holds_arrays
from efgbnb.io.encoding import check_size, utf8_pieces
from efgbnb.model.game import Game, GameKind

RESULT_ENDINGS = (".json", ".npz")

# File names have at most 255 bytes, and a name still gets endings.
_LONGEST_NAME_BYTES = 200


@dataclass(frozen=True, kw_only=True)
class Source:
    """A game, or the absolute path of the file to read. `shown` is what the user called it."""

    game: Game | Path
    shown: str
    name: str | None = None
    """The name that the user chose, if any."""
    error: str | None = None
    """Why there is no game here, if that is known already."""
    rules_file: Path | None = None
    """What a card game was read from. That costs next to nothing, so no worker has to."""
    buckets_of: Game | None = None
    """If the file holds buckets, their game."""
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

    def digest(self, request: Request) -> str:
        if self.error is not None:
            raise GameError(self.error)
        if isinstance(self.game, Path):
            _check_size(self.game, self.shown, request.limits)
            return job_digest(self.game, self.shown, self.buckets_of, request)
        return backend_of(self.game).digest(self.game)


def file_digest(path: Path, shown: str) -> str:
    try:
        # A pipe could keep the batch waiting for ever, and cannot be read a second time.
        if not stat.S_ISREG(path.stat().st_mode):
            raise GameError(f"{shown}: this is not a regular file")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise GameError(f"{shown}: cannot read the file: {error.strerror}") from error


def job_digest(path: Path, shown: str, buckets_of: Game | None, request: Request) -> str:
    """Of a game's file, or of a file of buckets together with their game and how it is read."""
    digest = file_digest(path, shown)
    if buckets_of is None:
        return digest
    options = request.bucket_options
    words = [
        backend_of(buckets_of).digest(buckets_of),
        digest,
        options.order,
        "commonest" * options.commonest,
    ]
    words.append("by heading" * _was_read_otherwise(path, digest, request.limits))
    return hashlib.sha256(" ".join(filter(None, words)).encode()).hexdigest()


@lru_cache(maxsize=1)
def _was_read_otherwise(path: Path, digest: str, limits: Limits) -> bool:
    """Whether an earlier release's result for this file of buckets may be for other buckets.

    The file's `digest` tells the cache when to look again.
    """
    from efgbnb.cards.files.columns import may_have_been_misread

    with suppress(GameError), closing(utf8_pieces(path, limits, "max_data_size", [])) as pieces:
        texts = () if holds_arrays(path) else (piece.decode(errors="replace") for piece in pieces)
        return any(map(may_have_been_misread, texts))
    return False  # the job will say what is wrong with the file


def _check_size(path: Path, shown: str, limits: Limits) -> None:
    """A file past the limit is not to be hashed, let alone held in memory to be sent to Dask."""
    if os.path.isfile(path):
        try:
            if holds_arrays(path):
                check_size(path.stat().st_size, limits, "max_game_size")
                return
            with closing(utf8_pieces(path, limits, "max_game_size", [])) as pieces:
                next(pieces, None)
        except GameError as error:
            raise GameError(f"{shown}: {error}") from error


def file_name(text: str) -> str:
    """The text as a name that is visible, short enough, and allowed on common file systems."""
    safe = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in text)
    safe = safe.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    return re.sub(r"^\.", "_", safe) or "_"
