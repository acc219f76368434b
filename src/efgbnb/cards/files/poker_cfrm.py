"""poker-cfrm's file of buckets."""

from __future__ import annotations

from efgbnb.cards.bucket_maps import MOST_BUCKETS
from efgbnb.cards.buckets import buckets_in_order
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import RoundMap
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.archive import mapped, naming, size_of
from efgbnb.io.encoding import first_bytes


def is_poker_cfrm(path: str) -> bool:
    """It begins with the number of its first round, and no text begins with four zeros."""
    return first_bytes(path, 4) == bytes(4)


def read_poker_cfrm(game: CardGame, path: str, limits: Limits | None) -> list[RoundMap]:
    """Each round has its number, its count of buckets, and a bucket for each of Waugh's hands."""
    lengths = [game.num_hands(round_ + 1, order="waugh") for round_ in range(game.rounds)]
    with naming(path):
        if (size := size_of(path, limits)) != (wanted := sum(8 + 4 * n for n in lengths)):
            raise GameError(
                f"as poker-cfrm's buckets of {game.title} the file would have {wanted:,} bytes, "
                f"for {', '.join(f'{n:,}' for n in lengths)} hands, but it has {size:,}"
            )
        found: list[RoundMap] = []
        offset = 0
        for round_, length in enumerate(lengths):
            number, count = mapped(path, "<i4", offset, 2).tolist()
            if number != round_ or not 1 <= count <= MOST_BUCKETS:
                raise GameError(
                    f"poker-cfrm's buckets would have round {round_} and its number of buckets at "
                    f"byte {offset:,}, but the file has {number} and {count}"
                )
            table = mapped(path, "<u4", offset + 8, length)
            found.append(buckets_in_order(game, round_, table, "waugh", False, path, count))
            offset += 8 + 4 * length
    return found
