"""Buckets from a user's function: called once, on batches now, or on batches as they are needed."""

from __future__ import annotations

from typing import Any

import numpy as np

from efgbnb.cards.bucket_maps import (
    MOST_BUCKETS,
    BucketFunction,
    BucketMap,
    FunctionMap,
    TableMap,
    called_on,
    hands_in_batches,
    own_unindex,
    smallest_type,
)
from efgbnb.cards.spec import CardSpec
from efgbnb.common import checks
from efgbnb.errors import GameError

# Up to this many hands, a table of a byte or two for each spares all later calls.
_MOST_HANDS_IN_TABLE = 2**27
_HANDS_TRIED = 4096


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
        _check_hand_by_hand(spec, round_, function)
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
    return TableMap(spec, round_, table, None, count)


def _check_hand_by_hand(spec: CardSpec, round_: int, function: BucketFunction) -> None:
    """Raises GameError if a hand's bucket depends on the others in its batch."""
    rows = np.linspace(0, spec.num_hands[round_] - 1, _HANDS_TRIED).astype(np.int64)
    hands = own_unindex(spec, round_, rows)
    together = called_on(function, spec, round_, hands)
    for part in (slice(1, _HANDS_TRIED // 16), slice(_HANDS_TRIED // 2 + 3, None)):
        if (differs := called_on(function, spec, round_, hands[part]) != together[part]).any():
            hand = spec.deck.text(hands[part][differs.argmax()].tolist())
            raise GameError(
                f"the function for round {round_ + 1} is called on batches of hands, but the "
                f"bucket of {hand} changes from one call to another"
            )
