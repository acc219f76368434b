"""Checks the buckets that a user gives, in our own order of hands or in another tool's."""

from __future__ import annotations

import math
from collections.abc import Callable, Set
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import MOST_BUCKETS, BucketMap, whole_buckets
from efgbnb.cards.bucket_tables import TableMap
from efgbnb.cards.deck import are_distinct
from efgbnb.cards.game import CardGame
from efgbnb.cards.orders import ORDERS, Order, chance_variation, unexplained
from efgbnb.cards.rules import entries_of
from efgbnb.common import checks
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError, type_name, warn
from efgbnb.io.frames import in_index_order

_HANDS_SAMPLED = 20_000
# With fewer hands, or fewer of them to a bucket, chance can make any order look right.
_FEWEST_HANDS, _FEWEST_PER_BUCKET = 20, 2
# A floor on a feature's unexplained variance, so that no one feature decides alone.
_LEAST_UNEXPLAINED = 0.02
# Another order is suspected if the buckets have this many times the information about the hands in
# it, and more than chance explains.
_CLEARLY_MORE = 1.5
_LEAST_SIGNAL, _MOST_NOISE = 0.02, 0.25


def require_cards(game: object) -> None:
    if not isinstance(game, CardGame):
        raise TypeError(f"expected a game from efgbnb.poker, not {type_name(game)}")


def by_round(game: CardGame, name: str, given: object) -> list[Any]:
    require_cards(game)
    if isinstance(given, Set) or (entries := entries_of(given)) is None:
        raise GameError(
            f"{name} must be a list with an entry for each round, not {type_name(given)}"
        )
    if len(entries) != game.rounds:
        raise GameError(
            f"{name} has {len(entries):,} entries, but the game has {game.rounds} round(s); "
            "None keeps a round's hands apart"
        )
    return entries


def checked_counts(game: CardGame, counts: object) -> list[int | None]:
    """By round, how many buckets there may be."""
    checked = partial(checks.whole_number, "a number of buckets", least=1, most=MOST_BUCKETS)
    return [None if n is None else checked(n) for n in by_round(game, "counts", counts)]


def _as_array(round_: int, given: object) -> NDArray[Any]:
    name = f"the buckets of round {round_ + 1}"
    try:
        # A memory map stays one, so that it can be sent to a cluster by its file's name.
        array = given if isinstance(given, np.memmap) else np.asarray(in_index_order(given, name))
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
    found = np.full(size, -1, np.int32)
    given = np.flatnonzero(buckets >= 0)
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
    array = require_length(game, round_, given, None)
    buckets = whole_buckets(array, round_, lambda at: game.text(game.hands(round_ + 1, at)))
    buckets.setflags(write=False)
    return buckets


def lengths_of(game: CardGame, round_: int) -> dict[Order | None, int]:
    """By each order that the round has, its number of hands. None is our own order."""
    lengths: dict[Order | None, int] = {None: game.num_hands(round_ + 1)}
    for order in ORDERS:
        with suppress(GameError):
            lengths[order] = game.num_hands(round_ + 1, order=order)
    return lengths


def _how_to_name(order: Order | None) -> str:
    return "name no order" if order is None else f'give order="{order}" (--bucket-order {order})'


def advice_on_length(game: CardGame, rounds: range | list[int], size: int) -> str:
    """The end of an error about an array's length: whose it is, or else which would fit."""
    for round_ in rounds:
        for order, length in lengths_of(game, round_).items():
            if length == size:
                whose = "our own order" if order is None else f"the order {order}"
                return f". That is round {round_ + 1} in {whose}; if so, {_how_to_name(order)}"
    fitting = (
        f"for round {round_ + 1}, "
        + ", ".join(f"{n:,} ({order or 'ours'})" for order, n in lengths_of(game, round_).items())
        for round_ in rounds
    )
    return f". The lengths that would fit are, {'; '.join(fitting)}"


def require_length(game: CardGame, round_: int, given: object, order: Order | None) -> NDArray[Any]:
    """The buckets as an array of numbers, with one for each of the round's hands in that order."""
    array = _as_array(round_, given)
    size = game.num_hands(round_ + 1, order=order)
    if array.shape != (size,):
        advice = advice_on_length(game, [round_], array.size) if array.ndim == 1 else ""
        raise GameError(
            f"the buckets of round {round_ + 1} need an entry for each of its {size:,} hands, not "
            f"the shape {array.shape}{advice}"
        )
    return array


def buckets_in_order(
    game: CardGame,
    round_: int,
    given: object,
    order: Order | None,
    commonest: bool,
    source: str | None = None,
    count: int | None = None,
) -> Indices | BucketMap:
    """The buckets by our own hands, from an array in `order`. The round counts from 0.

    In a large round it is a map, with no reordering. It warns if the array seems to be in
    another order. `source` names its file, and `count` is the number of buckets that this declares.
    """
    array = require_length(game, round_, given, order)
    buckets: Indices | BucketMap
    read: Callable[[NDArray[Any]], NDArray[Any]] = array.__getitem__
    if game._spec.is_large(round_) or count is not None:
        buckets = TableMap(game._spec, round_, array, order, count)
        read = buckets._at
    else:
        buckets = checked_buckets(game, round_, _reordered(game, round_, array, order, commonest))
    if warning := _order_warning(game, round_, read, len(array), order, source is not None):
        warn(warning if source is None else f"{source}: {warning}")
    return buckets


def _reordered(
    game: CardGame, round_: int, array: NDArray[Any], order: Order | None, commonest: bool
) -> NDArray[Any]:
    if order is None:
        return array
    spec = game._spec
    if order != "pio":
        reordered: NDArray[Any] = array[spec.rows_in_order(round_, game.hands(round_ + 1), order)]
        return reordered
    # This order lists every hole, so hands that are the same up to suits must agree.
    indices = np.flatnonzero(spec.weights.any(axis=0) & spec.is_off_board)
    hands = game.hands(round_ + 1, indices, order=order).astype(np.int32)
    values, label = np.unique(array[indices], return_inverse=True)

    def describe(at: int) -> str:
        return f"{game.text(hands[at])} has {values[label[at]]} at index {indices[at]}"

    rows = game.index(round_ + 1, hands)
    size = game.num_hands(round_ + 1)
    return values[np.maximum(one_bucket_each(size, rows, label, describe, commonest), 0)]


def _order_warning(
    game: CardGame,
    round_: int,
    read: Callable[[NDArray[Any]], NDArray[Any]],
    length: int,
    order: Order | None,
    is_from_file: bool,
) -> str:
    """Empty unless the array, whose entries `read` gives, seems to be in another order.

    Buckets explain some of the variance of their hands' strength, ranks or suits, and less of it in
    a wrong order. Random buckets explain none in any order, which is suspect only in a file.
    """
    indices = np.arange(min(length, _HANDS_SAMPLED))
    if length > _HANDS_SAMPLED:
        indices = np.random.default_rng(0).integers(length, size=_HANDS_SAMPLED)
        indices = np.unique(indices)
    bucket = np.unique(read(indices), return_inverse=True)[1]
    count = int(bucket.max()) + 1
    if count == 1 or len(indices) < max(_FEWEST_HANDS, _FEWEST_PER_BUCKET * count):
        return ""
    candidates = [other for other, size in lengths_of(game, round_).items() if size == length]
    if len(candidates) == 1 and not is_from_file:
        return ""

    def explained_in(reading: Order | None) -> list[float]:
        hands = game.hands(round_ + 1, indices, order=reading).astype(np.int32)
        is_possible = are_distinct(hands)
        features = _features(game, hands[is_possible])
        return [1 - unexplained(bucket[is_possible], feature) for feature in features]

    explained = {reading: explained_in(reading) for reading in candidates}
    noise = chance_variation(bucket)
    best = max(candidates, key=lambda reading: _information(explained[reading]))
    start = f"the buckets of round {round_ + 1} look shuffled"
    signal = max(noise, _LEAST_SIGNAL)
    needed = _CLEARLY_MORE * _information(explained[order]) + 2 * signal
    if _information(explained[best]) > needed and max(explained[best]) > 1.5 * signal:
        whose = "our own order" if best is None else f"the order {best}"
        return f"{start}: they fit their hands far better in {whose}. If so, {_how_to_name(best)}"
    if is_from_file and noise < _MOST_NOISE and max(explained[order]) < signal:
        return (
            f"{start}: they say nothing of their hands' strength, ranks or suits. An array must "
            "follow game.hands(round), unless its order is named; a table of cards needs no order"
        )
    return ""


def _information(explained: list[float]) -> float:
    """Twice the mutual information of buckets and features, were those independent Gaussians."""
    return -sum(math.log(min(max(1 - part, _LEAST_UNEXPLAINED), 1)) for part in explained)


def _features(game: CardGame, hands: Indices) -> list[Reals]:
    """Features of each hand that no permutation of the suits changes."""
    hole_cards = game._spec.rules.hole_cards
    rank, suit = np.divmod(hands, len(game._spec.deck.suits))
    hole, board = np.hsplit(rank, [hole_cards])

    def matches(values: Indices, first: slice, second: slice) -> NDArray[Any]:
        return np.asarray((values[:, first, None] == values[:, None, second]).sum(axis=(1, 2)))

    own, public = slice(hole_cards), slice(hole_cards, None)
    strength = game.strength(hands)
    found = [np.searchsorted(np.sort(strength), strength), hole.max(axis=1), hole.min(axis=1)]
    # Before the board, a pair is about as strong as the highest two cards, or stronger.
    is_pair = hole[:, 0] == hole[:, -1]
    found.append(hole.sum(axis=1) + is_pair * (rank.max() - hole[:, 0] / 2))
    parts = [(own, own), (own, public), (public, public)]
    found += [matches(values, *part) for values in (rank, suit) for part in parts]
    if board.size:
        found += [board.max(axis=1), board.min(axis=1)]
    return [feature.astype(np.float64) for feature in found]
