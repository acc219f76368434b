"""Buckets from a user's function: called once, on batches now, or on batches as they are needed."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb.cards.bucket_maps import (
    MOST_BUCKETS,
    BatchMap,
    BucketMap,
    hands_in_batches,
    own_unindex,
    smallest_type,
    whole_buckets,
)
from efgbnb.cards.bucket_tables import TableMap
from efgbnb.cards.spec import CardSpec
from efgbnb.common import checks
from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError, warn

BucketFunction: TypeAlias = Callable[[NDArray[np.int8]], ArrayLike]

# Up to this many hands, a table of a byte or two for each spares all later calls.
_MOST_HANDS_IN_TABLE = 2**27
_HANDS_TRIED, _HANDS_TRIED_ALONE, _SAMPLED_HANDS = 4096, 32, 200_000


def function_and_count(given: Any) -> tuple[BucketFunction, int | None] | None:  # noqa: ANN401
    """None unless it is a function, or a pair of one and its number of buckets."""
    if callable(given):
        return given, None
    if isinstance(given, tuple) and len(given) == 2 and callable(given[0]):
        return given[0], checks.whole_number("a number of buckets", given[1], 1, MOST_BUCKETS)
    return None


def map_of_function(
    spec: CardSpec, round_: int, function: BucketFunction, count: int | None
) -> BucketMap | None:
    """None if the function is to be called once, on all of the round's hands."""
    if not spec.is_large(round_):
        return None
    try:
        tried, found = _tried_hand_by_hand(spec, round_, function)
    except Exception:  # a function that expects all hands may fail on a few in any way
        if spec.is_listable:
            return None
        raise
    if spec.num_hands[round_] > _MOST_HANDS_IN_TABLE:
        return FunctionMap(spec, round_, function, count)
    table = np.zeros(spec.num_hands[round_], np.uint8)
    for rows, hands in hands_in_batches(spec, round_):
        buckets = called_on(function, spec, round_, hands)
        if (needed := smallest_type(int(buckets.max()) + 1)).itemsize > table.itemsize:
            table = table.astype(needed)
        table[rows] = buckets
    if spec.is_listable and (table[tried] != found).any():
        return None
    _require_same(spec, round_, tried, found, table[tried])
    return TableMap(spec, round_, table, None, count, is_own=True)


def _tried_hand_by_hand(
    spec: CardSpec, round_: int, function: BucketFunction
) -> tuple[NDArray[np.int64], Indices]:
    """Some rows and their buckets. Raises GameError if those depend on the others in a batch."""
    rows = np.linspace(0, spec.num_hands[round_] - 1, _HANDS_TRIED).astype(np.int64)
    hands = own_unindex(spec, round_, rows)
    together = called_on(function, spec, round_, hands)
    # A function that numbers the buckets of each batch from 0 shows on a hand of a high bucket.
    alone = np.unique(together, return_index=True)[1][-_HANDS_TRIED_ALONE:].tolist()
    parts = [slice(1, _HANDS_TRIED // 16), slice(_HANDS_TRIED // 2 + 3, None)]
    for part in (*parts, *(slice(at, at + 1) for at in alone)):
        apart = called_on(function, spec, round_, hands[part])
        _require_same(spec, round_, rows[part], together[part], apart)
    return rows, together


def _require_same(
    spec: CardSpec, round_: int, rows: NDArray[np.int64], one: NDArray[Any], two: NDArray[Any]
) -> None:
    if (differs := one != two).any():
        hand = spec.deck.text(own_unindex(spec, round_, rows[differs])[0].tolist())
        raise GameError(
            f"the function for round {round_ + 1} is called on batches of hands, but the bucket of "
            f"{hand} changes from one call to another"
        )


class FunctionMap(BatchMap):
    """Without a `count`, the highest bucket of a sample of hands is taken for the last."""

    def __init__(
        self, spec: CardSpec, round_: int, function: BucketFunction, count: int | None
    ) -> None:
        super().__init__(spec, round_, count or MOST_BUCKETS)
        self._function, self._declared = function, count
        hands = _sampled_hands(spec, round_)
        self._sample = self._of(hands)
        self.count = count or int(self._sample.max()) + 1
        as_dealt = called_on(function, spec, round_, hands.astype(np.int8))
        if (differs := as_dealt != self._sample).any():
            warn(
                f"the function for round {round_ + 1} depends on the suits' names or on the order "
                f"of a round's cards, as for {spec.deck.text(hands[differs.argmax()].tolist())}. "
                "The results are for its buckets of the hands as game.hands lists them"
            )

    def _of_canonical(self, hands: NDArray[np.int8]) -> Indices:
        buckets = called_on(self._function, self._spec, self._round, hands)
        if buckets.max() >= self.count:
            hand = self._spec.deck.text(hands[buckets.argmax()].tolist())
            known = "it was given with" if self._declared else "a sample of hands showed"
            advice = "" if self._declared else ". Give their number as in (function, 200)"
            raise GameError(
                f"the function for round {self._round + 1} gives the hand {hand} the bucket "
                f"{buckets.max()}, but {known} only {self.count:,} bucket(s){advice}"
            )
        return buckets

    def _is_like(self, other: BucketMap) -> bool:
        """The digest is of a sample, and two functions may differ on rare hands."""
        is_same = isinstance(other, FunctionMap) and self._function == other._function
        return is_same and super()._is_like(other)

    @cached_property
    def _digest(self) -> str:
        return "sample " + hashlib.sha256(self._sample.astype("<i4").tobytes()).hexdigest()


def called_on(
    function: BucketFunction, spec: CardSpec, round_: int, hands: NDArray[np.int8]
) -> Indices:
    """The function's buckets for these hands, checked."""
    name = f"the function for round {round_ + 1}"
    if (made := function(hands.copy())) is None:
        raise GameError(f"{name} returned None, not buckets")
    array = np.asarray(made)
    if array.shape != (len(hands),) or array.dtype.kind not in "biuf":
        raise GameError(
            f"{name} is called on batches, and must return an integer for each hand; for "
            f"{len(hands):,} hands it returned {array.dtype} in the shape {array.shape}"
        )
    return whole_buckets(array, round_, lambda at: spec.deck.text(hands[at].tolist()))


def _sampled_hands(spec: CardSpec, round_: int) -> Indices:
    """Random hands in any suits. They are the same in every run, whatever NumPy's version."""
    free = np.setdiff1d(np.arange(spec.deck.size), spec.board).astype(np.int32)
    hole, drawn = spec.rules.hole_cards, spec.cards_in_hand(round_) - len(spec.board)
    bits = np.random.PCG64(0).random_raw((drawn, _SAMPLED_HANDS))
    deck, rows = np.tile(free.astype(np.int8), (_SAMPLED_HANDS, 1)), np.arange(_SAMPLED_HANDS)
    for place in range(drawn):  # the first steps of a shuffle
        other = place + (bits[place] % np.uint64(len(free) - place)).astype(np.intp)
        deck[rows, place], deck[rows, other] = deck[rows, other], deck[rows, place]
    fixed = np.broadcast_to(np.array(spec.board, np.int8), (_SAMPLED_HANDS, len(spec.board)))
    return np.hstack([deck[:, :hole], fixed, deck[:, hole:drawn]]).astype(np.int32)
