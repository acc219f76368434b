"""Checks the buckets that a user gives."""

from __future__ import annotations

from collections.abc import Callable, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _checks
from efgbnb._arrays import Indices
from efgbnb.cards.bets import entries_of
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.io.frames import in_index_order

MOST_BUCKETS = 2**24


def require_cards(game: object) -> None:
    if not isinstance(game, CardGame):
        raise TypeError(f"expected a game from efgbnb.poker, not {type(game).__name__}")


def by_round(game: CardGame, name: str, given: object) -> list[Any]:
    require_cards(game)
    if isinstance(given, Set) or (entries := entries_of(given)) is None:
        raise GameError(
            f"{name} must be a list with an entry for each round, not {type(given).__name__}"
        )
    if len(entries) != game.rounds:
        raise GameError(
            f"{name} has {len(entries):,} entries, but the game has {game.rounds} round(s); "
            "None keeps a round's hands apart"
        )
    return entries


def checked_counts(game: CardGame, counts: object) -> list[int | None]:
    """By round, how many buckets there may be."""
    return [
        None
        if count is None
        else _checks.whole_number("a number of buckets", count, 1, MOST_BUCKETS)
        for count in by_round(game, "counts", counts)
    ]


def as_array(round_: int, given: object) -> NDArray[Any]:
    name = f"the buckets of round {round_ + 1}"
    try:
        array = np.asarray(in_index_order(given, name))
    except ValueError:
        raise GameError(f"{name} must be a flat array") from None
    if array.dtype.kind not in "biuf":
        raise GameError(f"{name} must be integers, not {array.dtype}")
    return array


def one_bucket_each(
    size: int,
    hands: NDArray[Any],
    buckets: NDArray[Any],
    describe: Callable[[int], str],
    commonest: bool,
) -> Indices:
    """By hand, from entries that may name one hand in several suits; -1 if it has none.

    Entries that disagree are an error, which `describe` quotes. With `commonest`, the bucket that
    most of them give is taken instead, and of several such the lowest.
    """
    found, given = np.full(size, -1, np.int32), np.flatnonzero(buckets >= 0)
    hands, buckets = hands[given], buckets[given]
    found[hands] = buckets
    if not (wrong := found[hands] != buckets).any():
        return found
    if not commonest:
        one = int(wrong.argmax())
        two = int(((hands == hands[one]) & (buckets != buckets[one])).argmax())
        raise GameError(
            f"{describe(given[one])} and {describe(given[two])}, but they are the same hand up to "
            f"suits ({len(np.unique(hands[wrong])):,} such hand(s)). To take each hand's commonest "
            "bucket, give commonest=True (--commonest-bucket)"
        )
    pairs, votes = np.unique(hands.astype(np.int64) * MOST_BUCKETS + buckets, return_counts=True)
    ranked = pairs[np.argsort(-votes, kind="stable")]
    winners = ranked[np.unique(ranked // MOST_BUCKETS, return_index=True)[1]]
    found[winners // MOST_BUCKETS] = winners % MOST_BUCKETS
    return found


def checked_buckets(game: CardGame, round_: int, given: object) -> Indices:
    """A copy that cannot be changed. The round counts from 0."""
    name, hands = f"the buckets of round {round_ + 1}", game.num_hands(round_ + 1)
    array = as_array(round_, given)
    if array.shape != (hands,):
        raise GameError(
            f"{name} need an entry for each of its {hands:,} hands, not the shape {array.shape}"
        )
    with np.errstate(invalid="ignore"):
        buckets: Indices = array.astype(np.int32)
    if (wrong := (buckets != array) | (buckets < 0) | (buckets >= MOST_BUCKETS)).any():
        hand = game.text(game.hands(round_ + 1)[wrong.argmax()])
        raise GameError(
            f"{name} must be whole numbers from 0 to {MOST_BUCKETS - 1:,}, but the hand {hand} has "
            f"{array[wrong.argmax()]}"
        )
    buckets.setflags(write=False)
    return buckets
