"""One job of a batch as the user gave it, and the digest that tells if it has changed."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
import re
import stat
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from efgbnb.errors import GameError
from efgbnb.game.game import Game
from efgbnb.io.archive import holds_arrays
from efgbnb.io.encoding import check_size, utf8_pieces
from efgbnb.limits import Limits

if TYPE_CHECKING:
    from efgbnb.batch.jobs import Request
    from efgbnb.cards.game import CardGame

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
    buckets_of: CardGame | None = None
    """If the file holds buckets, their game."""
    is_lite: bool = False
    """Whether the file is in LiteEFG's format, which has other endings."""

    @property
    def file(self) -> Path | None:
        return self.game if isinstance(self.game, Path) else self.rules_file

    @property
    def is_cards(self) -> bool:
        from efgbnb.cards.game import CardGame

        return bool(self.rules_file or self.buckets_of) or isinstance(self.game, CardGame)

    @property
    def stem(self) -> str:
        if self.file is None:
            return self.shown
        endings = "game|txt|npz|npy|csv|tsv|parquet" if self.is_cards else "efg"
        if self.is_lite:
            endings += "|game|txt|openspiel"
        return re.sub(rf"(?i)(\.({endings}))?(\.gz)?\Z", "", self.file.name, count=1)

    @property
    def result_ending(self) -> str:
        return RESULT_ENDINGS[self.is_cards]

    def digest(self, request: Request) -> str:
        if self.error is not None:
            raise GameError(self.error)
        if isinstance(self.game, Path):
            _check_size(self.game, self.shown, request.limits)
            return job_digest(self.game, self.shown, self.buckets_of, request)
        from efgbnb.cards.game import CardGame

        if isinstance(self.game, CardGame):
            return _card_digest(self.game)
        digest = hashlib.sha256()
        pickler = pickle.Pickler(_Hashing(digest), protocol=5)
        pickler.fast = True  # no references, whose choice depends on the objects' past
        pickler.dump(self.game._tree.fields())
        return digest.hexdigest()


@dataclass(frozen=True)
class _Hashing:
    digest: hashlib._Hash

    def write(self, data: bytes) -> None:
        self.digest.update(data)


def file_digest(path: Path, shown: str) -> str:
    try:
        # A pipe could keep the batch waiting for ever, and cannot be read a second time.
        if not stat.S_ISREG(path.stat().st_mode):
            raise GameError(f"{shown}: this is not a regular file")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise GameError(f"{shown}: cannot read the file: {error.strerror}") from error


def job_digest(path: Path, shown: str, buckets_of: CardGame | None, request: Request) -> str:
    """Of a game's file, or of a file of buckets together with their game and how it is read."""
    digest = file_digest(path, shown)
    if buckets_of is None:
        return digest
    options = request.bucket_options
    words = [_card_digest(buckets_of), digest, options.order, "commonest" * options.commonest]
    words.append("by heading" * _was_read_otherwise(path, request.limits))
    return hashlib.sha256(" ".join(filter(None, words)).encode()).hexdigest()


def _was_read_otherwise(path: Path, limits: Limits) -> bool:
    """Whether an earlier release's result for this file of buckets may be for other buckets."""
    from efgbnb.formats.cards.remarks import may_have_been_misread

    with suppress(GameError), closing(utf8_pieces(path, limits, "max_data_size", [])) as pieces:
        texts = () if holds_arrays(path) else (piece.decode(errors="replace") for piece in pieces)
        return any(map(may_have_been_misread, texts))
    return False  # the job will say what is wrong with the file


def _card_digest(game: CardGame) -> str:
    """Records keep it, so it must not depend on the release or the machine."""
    setting, layout = game._setting, game._abstracted
    seen = layout and [layout.player, layout.counts]
    facts = [setting.rules.facts(), sorted(setting.board), setting.ranges is not None, seen]
    digest = hashlib.sha256(json.dumps(facts, sort_keys=True, default=float).encode())
    for array in (setting.ranges, *(layout.buckets if layout else ())):
        if array is not None:
            digest.update(array.astype("<f8").tobytes())
    return digest.hexdigest()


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
