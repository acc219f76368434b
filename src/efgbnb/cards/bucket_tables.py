"""One round's buckets as a table in any order, which may stay on disk."""

from __future__ import annotations

import hashlib
import mmap
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.bucket_maps import (
    MOST_BUCKETS,
    TYPES_OF_CORE,
    BatchMap,
    own_index,
    own_unindex,
    smallest_type,
    whole_buckets,
)
from efgbnb.cards.cost import checked_boards
from efgbnb.cards.orders import Order
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices
from efgbnb.errors import GameError
from efgbnb.io.archive import Pieces

_BYTES_AT_ONCE = 2**24
# A larger array is not copied. A map of a larger file gives its pages back from time to time, as
# they count as our memory.
_MOST_BYTES_KEPT = 2**28


class TableMap(BatchMap):
    """A bucket for each hand in some `order`. It must have the right length, and is checked whole.

    It is read in place, and must not change, if it `is_own`, or is a file's or a very large array
    in a game that has no arrays of buckets. Otherwise it is copied.
    """

    def __init__(
        self,
        spec: CardSpec,
        round_: int,
        table: NDArray[Any],
        order: Order | None,
        declared: int | None = None,
        *,
        is_own: bool = False,
    ) -> None:
        super().__init__(spec, round_, declared or MOST_BUCKETS)
        self._table, self._order, self._declared = table, order, declared
        self._stamp = self._stamp_of_file()
        highest, self._checksum = self._scan()
        self.count = highest + 1
        is_small = table.nbytes <= _MOST_BYTES_KEPT and not self._is_mapped
        if not is_own and (spec.is_listable or is_small):
            self._table, self._stamp = np.array(table, smallest_type(self.count)), None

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
        if self._order is None:
            return self._at(own_index(self._spec, self._round, hands.astype(np.int32)))
        return self._at(self._spec.rows_in_order(self._round, hands, self._order))

    def _at(self, rows: NDArray[Any]) -> Indices:
        """A large file is read span by span, so that its pages can be given back on the way."""
        self._require_unchanged()
        table, buckets = np.asarray(self._table), np.empty(len(rows), np.int32)
        if not self._is_released:
            buckets[:] = table[rows]  # not `take`, which would copy a table that is not aligned
            return buckets
        spans = (rows // (_MOST_BYTES_KEPT // table.itemsize)).astype(np.uint16)
        places = np.argsort(spans, kind="stable")
        for some in np.split(places, np.flatnonzero(np.diff(spans[places])) + 1):
            buckets[some] = table[rows[some]]
            self._release_memory()
        return buckets

    def _pieces(self) -> Pieces:
        """In the table's own order."""
        table, dtype = self._table, smallest_type(self.count)

        def pieces() -> Iterator[NDArray[Any]]:
            for first in range(0, len(table), _BYTES_AT_ONCE):
                with self._in_use():
                    yield np.array(table[first : first + _BYTES_AT_ONCE], dtype)

        return Pieces(dtype, table.shape, pieces())

    def _for_core(self) -> _core.BucketMap:
        table = self._table
        is_plain = table.dtype in TYPES_OF_CORE and table.flags.c_contiguous and table.flags.aligned
        if self._order is not None or not is_plain:
            return super()._for_core()
        return _core.table_buckets(checked_boards(self._spec, self._round), table, self.count)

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

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        self._require_unchanged()
        yield
        self._require_unchanged()
        self._release_memory()

    def _stamp_of_file(self) -> tuple[int, int, int] | None:
        if isinstance(table := self._table, np.memmap) and table.filename:
            with suppress(OSError):
                found = os.stat(table.filename)
                return found.st_ino, found.st_size, found.st_mtime_ns
        return None

    def _require_unchanged(self) -> None:
        """A map outlives a file that is deleted or replaced, but not one that is written over."""
        then, now = self._stamp, self._stamp_of_file()
        if then is not None and now is not None and then[0] == now[0] and then != now:
            name = getattr(self._table, "filename", "")
            raise GameError(f"{name}: the table of buckets has changed since it was read")

    @property
    def _is_released(self) -> bool:
        is_large = self._table.nbytes > _MOST_BYTES_KEPT
        return is_large and self._is_mapped and hasattr(mmap, "MADV_DONTNEED")

    def _release_memory(self) -> None:
        if self._is_released:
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
        self._stamp = self._stamp_of_file()
        if self._scan()[1] != self._checksum:
            raise GameError(f"{place[0]}: the table of buckets is not the one that was read")
