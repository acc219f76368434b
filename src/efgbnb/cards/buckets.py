"""Checks the buckets that a user gives."""

from __future__ import annotations

from collections.abc import Set
from typing import Any

import numpy as np

from efgbnb import _checks
from efgbnb._arrays import Indices
from efgbnb.cards.game import CardGame
from efgbnb.cards.rules import entries_of
from efgbnb.errors import GameError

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


def checked_buckets(game: CardGame, round_: int, given: object) -> Indices:
    """A copy that cannot be changed. The round counts from 0."""
    name, hands = f"the buckets of round {round_ + 1}", game.num_hands(round_ + 1)
    try:
        array = np.asarray(given)
    except ValueError:
        raise GameError(f"{name} must be a flat array") from None
    if array.shape != (hands,):
        raise GameError(
            f"{name} need an entry for each of its {hands:,} hands, not the shape {array.shape}"
        )
    if array.dtype.kind not in "biuf":
        raise GameError(f"{name} must be integers, not {array.dtype}")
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
