"""One round's buckets with no array of all its hands: the interface, and buckets by features."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.cost import checked_boards, require_hands
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices, Reals
from efgbnb.common.log import INFO, log
from efgbnb.errors import GameError
from efgbnb.io.archive import Pieces
from efgbnb.runtime.threads import run_to_completion

MOST_BUCKETS = 2**24
TEXTURE_WIDTH = 33

_HANDS_AT_ONCE = 2**18
TYPES_OF_CORE = (np.uint8, np.uint16, np.int32)


def own_index(spec: CardSpec, round_: int, hands: Indices) -> NDArray[Any]:
    """The hands' rows in our own order, negative for cards that are no hand.

    They have 64 bits only in a round whose hands need that.
    """
    if not spec.is_large(round_) or round_ in spec.listed_hands:
        require_hands(spec, round_)
        return spec.hands(round_).find(hands)
    rows = checked_boards(spec, round_).index(hands)
    return rows.astype(np.int32) if spec.num_hands[round_] < 2**31 else rows


def own_unindex(spec: CardSpec, round_: int, rows: NDArray[np.int64]) -> NDArray[np.int8]:
    return checked_boards(spec, round_).unindex(rows)


def hands_in_batches(spec: CardSpec, round_: int) -> Iterator[tuple[slice, NDArray[np.int8]]]:
    """All of the round's hands, in our own order."""
    for first in range(0, size := spec.num_hands[round_], _HANDS_AT_ONCE):
        end = min(first + _HANDS_AT_ONCE, size)
        yield slice(first, end), own_unindex(spec, round_, np.arange(first, end))


def smallest_type(count: int) -> np.dtype[Any]:
    """For so many buckets."""
    return np.dtype(next(kind for kind in TYPES_OF_CORE if count - 1 <= np.iinfo(kind).max))


class BucketMap(ABC):
    """Gives any hand of one round a bucket, with no array of all hands in memory.

    Only efgbnb makes these. They go wherever a round's array of buckets does.
    """

    count: int = 1
    """The number of buckets."""
    _declared: int | None = None
    """Their number according to a user or a file. The last of those may be empty."""

    def __init__(self, spec: CardSpec, round_: int, count: int) -> None:
        self._spec, self._round, self.count = spec, round_, count

    def __repr__(self) -> str:
        whose = f"round {self._round + 1} of {self._spec.title!r}"
        return f"<BucketMap of {whose}: {self.count:,} buckets>"

    @abstractmethod
    def _of(self, hands: Indices) -> Indices:
        """A bucket for each row of cards, which must be a hand."""

    @abstractmethod
    def _for_core(self) -> _core.BucketMap | None: ...

    @property
    @abstractmethod
    def _digest(self) -> str:
        """Tells it from another map of the same round. Checkpoints depend on it."""

    def _is_like(self, other: BucketMap) -> bool:
        """Whether the two are known to give every hand the same bucket."""
        return self._digest == other._digest

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        """Encloses each piece of long work with the map."""
        yield

    @cached_property
    def _array(self) -> Indices:
        """A bucket for each hand in our own order. Raises GameError if there are too many."""
        require_hands(self._spec, self._round)
        self._log_pass()
        array = np.empty(self._spec.num_hands[self._round], np.int32)
        for rows, hands in hands_in_batches(self._spec, self._round):
            array[rows] = self._of(hands.astype(np.int32))
        if (used := int(array.max()) + 1) != self.count:
            raise GameError(
                f"round {self._round + 1} should have {self.count:,} buckets, but no hand has "
                f"one above {used - 1:,}"
            )
        array.setflags(write=False)
        return array

    def _pieces(self) -> Pieces:
        """As `_array`, at any size and in the smallest type that holds it."""
        self._log_pass()
        dtype = smallest_type(self.count)
        batches = hands_in_batches(self._spec, self._round)
        pieces = (self._of(hands.astype(np.int32)).astype(dtype) for _, hands in batches)
        return Pieces(dtype, (self._spec.num_hands[self._round],), pieces)

    def _log_pass(self) -> None:
        hands = self._spec.num_hands[self._round]
        log(INFO, "finding the buckets of %d hands", hands, is_step=hands > _HANDS_AT_ONCE)

    def _for_game(self, spec: CardSpec, round_: int) -> Self:
        """Raises GameError unless that round has the same hands as its own."""
        own = self._spec
        if not own.deals_like(spec):
            raise GameError(
                f"the buckets for round {round_ + 1} are those of {own.title}, "
                "which deals other cards"
            )
        if round_ != self._round:
            raise GameError(
                f"the buckets for round {round_ + 1} are those of round {self._round + 1}"
            )
        other = copy(self)
        other._spec = spec
        return other

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("_array", "_hands")
        }


class OneBucket(BucketMap):
    """For a round in which a strategy plays all hands alike."""

    _digest = "one"

    def __init__(self, spec: CardSpec, round_: int) -> None:
        super().__init__(spec, round_, 1)

    def _of(self, hands: Indices) -> Indices:
        return np.zeros(len(hands), np.int32)

    def _for_core(self) -> None:
        return None


class RangeMap(BucketMap):
    """A bucket for each hand in a player's range, in the hands' order, and one for all the rest.

    It forgets nothing that matters, and only keeps a strategy small.
    """

    def __init__(self, spec: CardSpec, round_: int, player: int) -> None:
        self._spec, self._round, self._player = spec, round_, player
        super().__init__(spec, round_, int(np.count_nonzero(self._is_held())) + 1)

    def _is_held(self) -> NDArray[np.bool_]:
        require_hands(self._spec, self._round)
        by_hole = self._spec.weights[self._player - 1] > 0
        return np.asarray(by_hole[self._spec.hands(self._round).holes()])

    @cached_property
    def _hands(self) -> Indices:
        """The hand of each bucket but the last."""
        return np.flatnonzero(self._is_held()).astype(np.int32)

    @cached_property
    def _array(self) -> Indices:
        array = np.full(self._spec.num_hands[self._round], self.count - 1, np.int32)
        array[self._hands] = np.arange(self.count - 1, dtype=np.int32)
        return array

    def _of(self, hands: Indices) -> Indices:
        return np.asarray(self._array[own_index(self._spec, self._round, hands)])

    def _for_core(self) -> _core.BucketMap:
        return _core.table_buckets(checked_boards(self._spec, self._round), self._array, self.count)

    @property
    def _digest(self) -> str:
        return f"range of player {self._player}"


class FeatureMap(BucketMap):
    """See FeatureBuckets in cpp/cards/game/bucket_maps.h."""

    def __init__(self, spec: CardSpec, round_: int, *arrays: NDArray[Any]) -> None:
        self._spec, self._round, self._arrays = spec, round_, arrays
        super().__init__(spec, round_, self._for_core().size)  # which checks the arrays

    def _of(self, hands: Indices) -> Indices:
        stop = _core.Stop()
        return run_to_completion(partial(self._for_core().of_hands, hands, stop), stop)

    def _for_core(self) -> _core.FeatureBuckets:
        rules = self._spec.dealing, self._round, self._spec.rules.ranking
        return _core.FeatureBuckets(*rules, *(array.ravel() for array in self._arrays))

    @cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256(str([array.size for array in self._arrays]).encode())
        for array in self._arrays:
            digest.update(array.astype("<f8").tobytes())
        return "features " + digest.hexdigest()


class ThresholdMap(FeatureMap):
    def __init__(self, spec: CardSpec, round_: int, thresholds: Reals) -> None:
        super().__init__(spec, round_, thresholds)
        self._thresholds = thresholds


class Clusters(NamedTuple):
    """The members of the core's FeatureBuckets::Clusters, with a row for each texture or centre."""

    textures: Reals
    first_centre: Indices
    centres: Reals
    bucket_of_centre: Indices
    strong_range: Indices

    @classmethod
    def of(cls, textures: Reals | None, centres: Sequence[Reals], strong: Indices) -> Clusters:
        """Each centre is a bucket. `centres` has those of each texture, or of all boards."""
        first = np.cumsum([0, *map(len, centres)], dtype=np.int32)
        textures = np.zeros((0, TEXTURE_WIDTH)) if textures is None else textures
        return cls(
            textures, first, np.concatenate(centres), np.arange(first[-1], dtype=np.int32), strong
        )


class ClusterMap(FeatureMap):
    def __init__(self, spec: CardSpec, round_: int, clusters: Clusters) -> None:
        super().__init__(spec, round_, *clusters)
        self._clusters = clusters


class BatchMap(BucketMap):
    """It sees each hand in its canonical suits only, so no bucket depends on the suits' names."""

    @abstractmethod
    def _of_canonical(self, hands: NDArray[np.int8]) -> Indices: ...

    def _of(self, hands: Indices) -> Indices:
        canonical = self._spec.dealing.canonical_hands(self._round, hands)
        parts = np.array_split(canonical, 1 + len(canonical) // _HANDS_AT_ONCE)
        return np.concatenate(
            [self._of_canonical(part) for part in parts if len(part)] or [hands[:, 0]]
        )

    def _for_core(self) -> _core.BucketMap:
        dealing = self._spec.dealing
        return _core.function_buckets(dealing, self._round, self.count, self._of_canonical)


def whole_buckets(array: NDArray[Any], round_: int, hand_at: Callable[[int], str]) -> Indices:
    """A copy. Raises GameError, naming a hand, unless each entry is a bucket's number."""
    with np.errstate(invalid="ignore"):
        buckets: Indices = array.astype(np.int32)
    if (wrong := (buckets != array) | (buckets < 0) | (buckets >= MOST_BUCKETS)).any():
        raise GameError(
            f"the buckets of round {round_ + 1} must be whole numbers from 0 to "
            f"{MOST_BUCKETS - 1:,}, but the hand {hand_at(int(wrong.argmax()))} has "
            f"{array[wrong.argmax()]}"
        )
    return buckets
