"""A round's buckets among the arrays of our own files, under names such as round4 or centres2."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import MOST_BUCKETS, BucketMap, FeatureMap, OneBucket
from efgbnb.cards.bucket_tables import TableMap
from efgbnb.cards.buckets import checked_buckets, require_length
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import RoundMap, array_if_small
from efgbnb.cards.orders import checked_order
from efgbnb.common import checks
from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError, prefixed
from efgbnb.io.archive import Pieces

KINDS = ("round", "order", "count", "thresholds", "centres", "strong_range")


def arrays_of(round_: int, buckets: Indices | BucketMap) -> dict[str, NDArray[Any] | Pieces]:
    """Anything but a table in our own order needs version 2 of a file of buckets."""
    arrays: dict[str, NDArray[Any] | Pieces]
    if isinstance(buckets, FeatureMap):
        numbers, strong = buckets._numbers, buckets._strong_range
        arrays = (
            {"thresholds": numbers}
            if strong is None
            else {"centres": numbers, "strong_range": strong}
        )
    elif isinstance(buckets, OneBucket):
        arrays = {"thresholds": np.zeros(0)}
    else:
        arrays = {"round": buckets._pieces() if isinstance(buckets, BucketMap) else buckets}
    if isinstance(buckets, TableMap) and buckets._order is not None:
        arrays["order"] = np.frombuffer(buckets._order.encode(), np.uint8)
    if isinstance(buckets, BucketMap) and buckets._declared:
        arrays["count"] = np.array(buckets._declared)
    return {f"{kind}{round_ + 1}": array for kind, array in arrays.items()}


def buckets_in(game: CardGame, round_: int, arrays: Mapping[str, NDArray[Any]]) -> RoundMap:
    """The inverse. None if the round has no arrays."""
    own = {kind: arrays[name] for kind in KINDS if (name := f"{kind}{round_ + 1}") in arrays}
    spec = game._spec
    if not own:
        return None
    if set(own) - {"order", "count"} == {"round"}:
        text = own["order"].tobytes().decode(errors="replace") if "order" in own else None
        order, count = checked_order(f"order{round_ + 1}", text), None
        if "count" in own:
            count = checks.whole_number(
                f"count{round_ + 1}", own["count"].tolist(), 1, MOST_BUCKETS
            )
        if len(own) == 1 and not spec.is_large(round_):
            return checked_buckets(game, round_, own["round"])
        table = require_length(game, round_, own["round"], order)
        return array_if_small(TableMap(spec, round_, table, order, count))
    with prefixed(f"round {round_ + 1}"):
        numbers = own.get("thresholds", own.get("centres", np.zeros(0, np.int8)))
        if numbers.dtype.kind == "f" and set(own) == {"thresholds"} and numbers.ndim == 1:
            if not len(numbers):
                return array_if_small(OneBucket(spec, round_))
            return array_if_small(FeatureMap(spec, round_, numbers.astype(np.float64)))
        is_clustered = set(own) == {"centres", "strong_range"} and numbers.shape[1:] == (3,)
        if is_clustered and numbers.dtype.kind == "f" and own["strong_range"].dtype == np.int32:
            centres = numbers.astype(np.float64)
            return array_if_small(FeatureMap(spec, round_, centres, own["strong_range"]))
        raise GameError(f"the file is damaged: its {' and '.join(own)} make no buckets")
