"""A round's buckets among the arrays of our own files, under names such as round4 or centres2."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import (
    MOST_BUCKETS,
    TEXTURE_WIDTH,
    BucketMap,
    ClusterMap,
    Clusters,
    OneBucket,
    ThresholdMap,
)
from efgbnb.cards.bucket_tables import TableMap
from efgbnb.cards.buckets import checked_buckets, require_length
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import RoundMap, array_if_small
from efgbnb.cards.orders import checked_order
from efgbnb.common import checks
from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError, prefixed
from efgbnb.io.archive import Pieces

KINDS = ("round", "order", "count", "thresholds", *Clusters._fields)
_PLAIN = ("centres", "strong_range")
"""Clusters with no textures, in which each centre is a bucket, need only these."""
_FORMS_OF_CLUSTERS = dict.fromkeys(Clusters._fields, ("i", (), 1)) | {
    "textures": ("f", (TEXTURE_WIDTH,), 2),
    "centres": ("f", (3,), 2),
}


def arrays_of(round_: int, buckets: Indices | BucketMap) -> dict[str, NDArray[Any] | Pieces]:
    """Anything but a table in our own order needs version 2 of a file of buckets."""
    arrays: dict[str, NDArray[Any] | Pieces]
    if isinstance(buckets, ThresholdMap):
        arrays = {"thresholds": buckets._thresholds}
    elif isinstance(buckets, ClusterMap):
        clusters = buckets._clusters
        is_plain = not len(clusters.textures) and np.array_equal(
            clusters.bucket_of_centre, np.arange(len(clusters.centres))
        )
        arrays = {
            kind: getattr(clusters, kind) for kind in (_PLAIN if is_plain else Clusters._fields)
        }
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
    found = stored_map(game, round_, arrays)
    return array_if_small(found) if isinstance(found, BucketMap) else found


def stored_map(game: CardGame, round_: int, arrays: Mapping[str, NDArray[Any]]) -> RoundMap:
    """As `buckets_in`, but a map is not listed as an array."""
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
        return TableMap(spec, round_, table, order, count)
    with prefixed(f"round {round_ + 1}"):
        forms = {
            kind: (array.dtype.kind, array.shape[1:], array.ndim) for kind, array in own.items()
        }
        if forms == {"thresholds": ("f", (), 1)}:
            thresholds = own["thresholds"].astype(np.float64)
            if not len(thresholds):
                return OneBucket(spec, round_)
            return ThresholdMap(spec, round_, thresholds)
        if forms == _FORMS_OF_CLUSTERS:
            return ClusterMap(spec, round_, Clusters(**own))
        if forms == {kind: _FORMS_OF_CLUSTERS[kind] for kind in _PLAIN}:
            clusters = Clusters.of(None, [own["centres"]], own["strong_range"])
            return ClusterMap(spec, round_, clusters)
        raise GameError(f"the file is damaged: its {' and '.join(own)} make no buckets")
