"""One round's buckets as a rule or a mapped table, for rounds with too many hands to list."""

from __future__ import annotations

import hashlib
import mmap
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from functools import cached_property, partial
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from efgbnb import _core
from efgbnb.cards.cost import require_boards, require_hands
from efgbnb.cards.orders import Order
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices, Reals
from efgbnb.errors import GameError, warn
from efgbnb.io.archive import Pieces
from efgbnb.runtime.threads import run_to_completion

MOST_BUCKETS = 2**24

BucketFunction: TypeAlias = Callable[[NDArray[np.int8]], ArrayLike]

_HANDS_AT_ONCE = 2**18
_BYTES_AT_ONCE = 2**24
_SAMPLED_HANDS = 200_000
_TYPES_OF_CORE = (np.uint8, np.uint16, np.int32)
# A map of a larger file gives its pages back from time to time, as they count as our memory.
_MOST_BYTES_KEPT = 2**28


def own_index(spec: CardSpec, round_: int, hands: Indices) -> NDArray[Any]:
    """The hands' rows in our own order, negative for cards that are no hand.

    They have 64 bits only in a round whose hands need that.
    """
    if not spec.is_large(round_) or round_ in spec.listed_hands:
        require_hands(spec, round_)
        return spec.hands(round_).find(hands)
    require_boards(spec, round_)
    rows = spec.boards(round_).index(hands)
    return rows.astype(np.int32) if spec.num_hands[round_] < 2**31 else rows


def own_unindex(spec: CardSpec, round_: int, rows: NDArray[np.int64]) -> NDArray[np.int8]:
    require_boards(spec, round_)
    return spec.boards(round_).unindex(rows)


def hands_in_batches(spec: CardSpec, round_: int) -> Iterator[tuple[slice, NDArray[np.int8]]]:
    """All of the round's hands, in our own order."""
    for first in range(0, size := spec.num_hands[round_], _HANDS_AT_ONCE):
        end = min(first + _HANDS_AT_ONCE, size)
        yield slice(first, end), own_unindex(spec, round_, np.arange(first, end))


def sampled_hands(spec: CardSpec, round_: int) -> Indices:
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


def smallest_type(count: int) -> np.dtype[Any]:
    """For so many buckets."""
    return np.dtype(next(kind for kind in _TYPES_OF_CORE if count - 1 <= np.iinfo(kind).max))


class BucketMap(ABC):
    """Gives any hand of one round a bucket, with no array of all hands in memory.

    Only efgbnb makes these. They go wherever a round's array of buckets does.
    """

    count: int = 1
    """The number of buckets."""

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

    def _release_memory(self) -> None:
        """Called from time to time during long work."""
        return

    @cached_property
    def _array(self) -> Indices:
        """A bucket for each hand in our own order. Raises GameError if there are too many."""
        require_hands(self._spec, self._round)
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
        dtype = smallest_type(self.count)
        batches = hands_in_batches(self._spec, self._round)
        pieces = (self._of(hands.astype(np.int32)).astype(dtype) for _, hands in batches)
        return Pieces(dtype, (self._spec.num_hands[self._round],), pieces)

    def _for_game(self, spec: CardSpec, round_: int) -> Self:
        """Raises GameError unless that round has the same hands as its own."""
        own = self._spec
        if round_ != self._round:
            raise GameError(
                f"the buckets for round {round_ + 1} are those of round {self._round + 1}"
            )
        if not own.deals_like(spec):
            raise GameError(
                f"the buckets for round {round_ + 1} are those of {own.title}, "
                "which deals other cards"
            )
        other = copy(self)
        other._spec = spec
        return other

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_array"}


class OneBucket(BucketMap):
    """For a round in which a strategy plays all hands alike."""

    _digest = "one"

    def __init__(self, spec: CardSpec, round_: int) -> None:
        super().__init__(spec, round_, 1)

    def _of(self, hands: Indices) -> Indices:
        return np.zeros(len(hands), np.int32)

    def _for_core(self) -> None:
        return None


class FeatureMap(BucketMap):
    """See FeatureBuckets in cpp/cards/game/bucket_maps.h.

    `numbers` are the centres if there is a `strong_range`, and otherwise the thresholds.
    """

    def __init__(
        self, spec: CardSpec, round_: int, numbers: Reals, strong_range: Indices | None = None
    ) -> None:
        super().__init__(spec, round_, len(numbers) + (strong_range is None))
        self._numbers, self._strong_range = numbers, strong_range
        self._for_core()  # which checks them

    def _of(self, hands: Indices) -> Indices:
        stop = _core.Stop()
        return run_to_completion(partial(self._for_core().of_hands, hands, stop), stop)

    def _for_core(self) -> _core.FeatureBuckets:
        rules = self._spec.dealing, self._round, self._spec.rules.ranking
        return _core.FeatureBuckets(*rules, self._numbers.ravel(), self._strong_range)

    @cached_property
    def _digest(self) -> str:
        strong = b"" if self._strong_range is None else self._strong_range.astype("<i4").tobytes()
        return (
            "features " + hashlib.sha256(self._numbers.astype("<f8").tobytes() + strong).hexdigest()
        )


class _BatchMap(BucketMap):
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


class FunctionMap(_BatchMap):
    """Without a `count`, the highest bucket of a sample of hands is taken for the last."""

    def __init__(
        self, spec: CardSpec, round_: int, function: BucketFunction, count: int | None
    ) -> None:
        super().__init__(spec, round_, count or MOST_BUCKETS)
        self._function, self._is_counted = function, count is not None
        hands = sampled_hands(spec, round_)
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
            known = "it was given with" if self._is_counted else "a sample of hands showed"
            advice = "" if self._is_counted else ". Give their number as in (function, 200)"
            raise GameError(
                f"the function for round {self._round + 1} gives the hand {hand} the bucket "
                f"{buckets.max()}, but {known} only {self.count:,} bucket(s){advice}"
            )
        return buckets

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


class TableMap(_BatchMap):
    """A bucket for each hand in some `order`. The table is read in place, and checked whole.

    It must have the right length, and must not change. Its file may have `declared` a number of
    buckets, of which the last may be empty.
    """

    def __init__(
        self,
        spec: CardSpec,
        round_: int,
        table: NDArray[Any],
        order: Order | None,
        declared: int | None = None,
    ) -> None:
        super().__init__(spec, round_, declared or MOST_BUCKETS)
        self._table, self._order, self._declared = table, order, declared
        highest, self._checksum = self._scan()
        self.count = highest + 1

    def _scan(self) -> tuple[int, str]:
        table, highest, digest = self._table, 0, hashlib.sha256()
        for first in range(0, len(table), step := _BYTES_AT_ONCE // table.itemsize):
            piece = np.asarray(table[first : first + step])
            if piece.dtype.kind == "f" or not 0 <= piece.min() <= piece.max() < MOST_BUCKETS:
                whole_buckets(piece, self._round, partial(self._hand_at, first))
            if (highest := max(highest, int(piece.max()))) >= self.count:
                raise GameError(
                    f"round {self._round + 1} has {self.count:,} bucket(s), numbered from 0, but "
                    f"the hand {self._hand_at(first, int(piece.argmax()))} has {highest}"
                )
            digest.update(np.ascontiguousarray(piece).data)
            self._release_memory()
        return highest, digest.hexdigest()

    def _hand_at(self, first: int, offset: int) -> str:
        spec, row = self._spec, np.array([first + offset])
        if self._order is None:
            return spec.deck.text(own_unindex(spec, self._round, row)[0].tolist())
        return spec.deck.text(spec.indexer(self._round, self._order).unindex(row)[0].tolist())

    def _of_canonical(self, hands: NDArray[np.int8]) -> Indices:
        spec, cards = self._spec, hands.astype(np.int32)
        if self._order is None:
            rows = own_index(spec, self._round, cards)
        else:
            # Waugh's rounds need a subgame's board in the order in which it was given.
            cards[:, spec.rules.hole_cards :][:, : len(spec.board)] = spec.board
            rows = spec.indexer(self._round, self._order).index(cards)
        # Not `take`, which would copy a table that is not aligned.
        buckets: Indices = np.asarray(self._table)[rows].astype(np.int32)
        return buckets

    def _pieces(self) -> Pieces:
        """In the table's own order."""
        table, dtype = self._table, smallest_type(self.count)

        def pieces() -> Iterator[NDArray[Any]]:
            for first in range(0, len(table), _BYTES_AT_ONCE):
                yield np.array(table[first : first + _BYTES_AT_ONCE], dtype)
                self._release_memory()

        return Pieces(dtype, table.shape, pieces())

    def _for_core(self) -> _core.BucketMap:
        table = self._table
        is_plain = (
            table.dtype in _TYPES_OF_CORE and table.flags.c_contiguous and table.flags.aligned
        )
        if self._order is not None or not is_plain:
            return super()._for_core()
        require_boards(self._spec, self._round)
        return _core.table_buckets(self._spec.boards(self._round), table, self.count)

    @property
    def _digest(self) -> str:
        return f"table {self._order} {self._table.dtype.str} {self.count} {self._checksum}"

    @property
    def _is_mapped(self) -> bool:
        """Whether it is a whole map of a file, as the file has it."""
        table = self._table
        is_whole = isinstance(table, np.memmap) and isinstance(table.base, mmap.mmap)
        return (
            is_whole and getattr(table, "mode", "") == "r" and bool(getattr(table, "filename", ""))
        )

    def _release_memory(self) -> None:
        if (
            self._is_mapped
            and self._table.nbytes > _MOST_BYTES_KEPT
            and hasattr(mmap, "MADV_DONTNEED")
        ):
            self._table.base.madvise(mmap.MADV_DONTNEED)  # type: ignore[union-attr]

    def __getstate__(self) -> dict[str, Any]:
        """A mapped table goes by its file's name, which must mean the same table elsewhere."""
        table: Any = self._table
        if not self._is_mapped:
            return super().__getstate__()
        place = (os.fspath(table.filename), table.dtype, "r", table.offset, table.shape)
        return super().__getstate__() | {"_table": place}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if not isinstance(place := state["_table"], tuple):
            return
        try:
            self._table = np.memmap(*place)
        except (OSError, ValueError) as error:
            raise GameError(f"{place[0]}: the table of buckets cannot be mapped: {error}") from None
        if self._scan()[1] != self._checksum:
            raise GameError(f"{place[0]}: the table of buckets is not the one that was read")
