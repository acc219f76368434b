"""The jobs of a batch over one card game's files of buckets.

A worker imports this, and with it the card back end, only when it unpickles such a job.
"""

from __future__ import annotations

import hashlib
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from functools import lru_cache
from pathlib import Path

from efgbnb.api import backend_of
from efgbnb.cards.abstraction import CardPartition
from efgbnb.cards.files.buckets import BucketOptions, read_buckets
from efgbnb.cards.files.columns import may_have_been_misread
from efgbnb.cards.game import CardGame
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.archive import holds_arrays
from efgbnb.io.encoding import utf8_pieces
from efgbnb.io.kinds import is_card_result


@dataclass(frozen=True)
class BucketReader:
    game: CardGame
    options: BucketOptions

    def read(self, path: Path, player: int, limits: Limits) -> CardGame:
        """The game in which the player has the file's buckets."""
        if is_card_result(str(path)):
            raise GameError(f"{path}: this is a saved result or a checkpoint, not buckets")
        buckets = read_buckets(self.game, path, limits=limits, **asdict(self.options))
        return CardPartition(self.game, buckets, player).game

    def digest(self, path: Path, file_digest: str, limits: Limits) -> str:
        """A hash of the file, together with the game and how the file is read."""
        words = [
            backend_of(self.game).digest(self.game),
            file_digest,
            self.options.order,
            "commonest" * self.options.commonest,
            "by heading" * _may_have_been_misread(path, file_digest, limits),
        ]
        return hashlib.sha256(" ".join(filter(None, words)).encode()).hexdigest()


@lru_cache(maxsize=1)
def _may_have_been_misread(path: Path, file_digest: str, limits: Limits) -> bool:
    """Whether an earlier release may have read other buckets, so that its result is not reused.

    `file_digest` is only part of the cache's key.
    """
    with suppress(GameError), closing(utf8_pieces(path, limits, "max_data_size", [])) as pieces:
        texts = () if holds_arrays(path) else (piece.decode(errors="replace") for piece in pieces)
        return any(map(may_have_been_misread, texts))
    return False  # the job will say what is wrong with the file
