"""How one player's strategy is laid out as a flat array, and which of its rows are locked.

The array is ordered by betting node, then by bucket, then by action.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.bucket_maps import BucketMap, FeatureMap, RangeMap, own_index, own_unindex
from efgbnb.cards.cost import Cost, checked_boards, cost_of, require_hands
from efgbnb.cards.deck import masks_of
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices, Reals
from efgbnb.tree.transforms import LockedPlay, locked_tree

Buckets: TypeAlias = tuple[Indices | None, ...]
"""By round, a bucket for each hand; None where each hand is its own."""

RoundMap: TypeAlias = Indices | BucketMap | None
Maps: TypeAlias = tuple[RoundMap, ...]
"""As `Buckets`, but a round may have a BucketMap in place of its array."""

_ITEMS_AT_ONCE = 2**20


def count_of(buckets: RoundMap) -> int | None:
    if isinstance(buckets, BucketMap):
        return buckets.count
    return None if buckets is None else int(buckets.max()) + 1


def fits(sizes: Sequence[int | None], counts: Sequence[int | None]) -> bool:
    """Whether the same rounds have buckets, and no more than `counts` allows."""
    pairs = zip(sizes, counts, strict=True)
    return all(size <= count if size and count else size == count for size, count in pairs)


def as_array(buckets: RoundMap) -> Indices | None:
    """Raises GameError if a map's round has too many hands to list."""
    return buckets._array if isinstance(buckets, BucketMap) else buckets


def array_if_small(buckets: BucketMap) -> Indices | BucketMap:
    """An array is quicker to look up. In a game with a large round, only the first is worth it."""
    spec, round_ = buckets._spec, buckets._round
    is_small = not spec.is_large(-1) or (round_ == 0 and not spec.dealt[0])
    return buckets._array if is_small and not buckets._declared else buckets


def as_arrays_if_listable(spec: CardSpec, maps: Sequence[RoundMap]) -> list[Any]:
    """For users, who get arrays in any game that is small enough to be solved by them."""
    return [as_array(some) if spec.is_listable else some for some in maps]


class Layout:
    """An information set is a node and a bucket. They are numbered in that order, from 1."""

    def __init__(self, spec: CardSpec, player: int, maps: Maps | None = None) -> None:
        self.spec, self.player = spec, player
        self.maps = maps or (None,) * spec.rules.rounds
        self.counts = list(map(count_of, self.maps))
        self.per_hand = not any(self.counts)
        self.is_compact = all(isinstance(some, RangeMap) for some in self.maps)
        """Whether it has a row for each hand in the player's range, and one for the rest."""
        self._held: dict[int, Indices] = {}

    @cached_property
    def compact(self) -> Layout:
        """The layout in which a solve keeps the strategies of this one. It lists the hands."""
        spec = self.spec
        if not self.per_hand or spec.weights[self.player - 1][spec.is_off_board].all():
            return self
        maps = (RangeMap(spec, round_, self.player) for round_ in range(len(self.maps)))
        return Layout(spec, self.player, tuple(maps))

    def compacted(self, stored: Layout, weights: NDArray[Any], nodes: range) -> NDArray[Any]:
        """The part at these nodes of a strategy in this compact layout.

        `weights` has that part as `stored` lays it out.
        """
        first, first_stored = self.first_action[nodes.start], stored.first_action[nodes.start]
        result = np.zeros(self.first_action[nodes.stop] - first, weights.dtype)
        for node in nodes:
            if self.spec.betting.mover[node] == self.player - 1:
                round_ = self.round_of(node)
                held = stored.bucket_of(round_, cast(RangeMap, self.maps[round_])._hands)
                self.rows(result, node, first)[:-1] = stored.rows(weights, node, first_stored)[held]
        return result

    @cached_property
    def buckets(self) -> Buckets:
        """Raises GameError if a round has too many hands to list."""
        return tuple(map(as_array, self.maps[::-1]))[::-1]  # the largest round is refused first

    @property
    def keeps_maps(self) -> bool:
        """Whether its maps are stored as they are, since listing the hands would take long."""
        spec, has_maps = self.spec, any(isinstance(some, BucketMap) for some in self.maps)
        return has_maps and spec.is_large(-1) and not spec.rules.old_betting

    def bytes_of_buckets(self, dtype: str) -> Iterator[bytes]:
        """For a digest: each array in this type, or a map's own if it `keeps_maps`."""
        for some in self.maps if self.keeps_maps else self.buckets:
            if isinstance(some, BucketMap):
                yield some._digest.encode()
            elif some is not None:
                yield some.astype(dtype).tobytes()

    def is_like(self, other: Layout) -> bool:
        if (self.player, self.counts) != (other.player, other.counts):
            return False
        return self.spec.is_like(other.spec) and all(map(self.are_alike, self.maps, other.maps))

    def are_alike(self, one: RoundMap, two: RoundMap) -> bool:
        if one is two:
            return True
        if isinstance(one, BucketMap) and isinstance(two, BucketMap):
            if one._is_like(two):
                return True
            by_features = isinstance(one, FeatureMap) and isinstance(two, FeatureMap)
            if not self.spec.is_listable or (by_features and self.spec.is_large(-1)):
                return False
        if one is None or two is None or count_of(one) != count_of(two):
            return False
        return np.array_equal(np.asarray(as_array(one)), np.asarray(as_array(two)))

    @cached_property
    def sizes(self) -> list[int]:
        """By round, the number of buckets."""
        return [a or b for a, b in zip(self.counts, self.spec.num_hands, strict=True)]

    @cached_property
    def declared_sizes(self) -> list[int]:
        """As `sizes`, with any empty buckets at the end for which other tools would have rows."""
        declared = (some._declared if isinstance(some, BucketMap) else None for some in self.maps)
        return [a or b for a, b in zip(declared, self.sizes, strict=True)]

    @cached_property
    def nodes(self) -> list[int]:
        return np.flatnonzero(self.spec.betting.mover == self.player - 1).tolist()

    def round_of(self, node: int) -> int:
        return int(self.spec.betting.round[node])

    def shape(self, node: int) -> tuple[int, int]:
        """The node's numbers of buckets and of actions."""
        return self.sizes[self.round_of(node)], int(self.spec.betting.width[node])

    def numbers(self, node: int, buckets: Indices) -> NDArray[np.int64]:
        """The numbers of these buckets' information sets at the node."""
        return buckets.astype(np.int64) + int(self.first_set[node] + 1)

    @cached_property
    def first_set(self) -> NDArray[np.int64]:
        """By node, the sets before it; with one entry past the last."""
        tree = self.spec.betting
        sets = np.array(self.sizes)[tree.round] * (tree.mover == self.player - 1)
        return np.concatenate([[0], np.cumsum(sets)])

    @cached_property
    def first_action(self) -> NDArray[np.int64]:
        """By node, the actions of the sets before it; with one entry past the last."""
        actions = np.diff(self.first_set) * self.spec.betting.width
        return np.concatenate([[0], np.cumsum(actions)])

    @property
    def size(self) -> int:
        return int(self.first_action[-1])

    def rows(self, weights: NDArray[Any], node: int, first: int = 0) -> NDArray[Any]:
        """A view of one node's part of a strategy, with a row for each bucket.

        `weights` may begin at the strategy's entry `first`.
        """
        part = weights[self.first_action[node] - first : self.first_action[node + 1] - first]
        return part.reshape(-1, self.spec.betting.width[node])

    def bucket_of(self, round_: int, hands: Indices) -> Indices:
        buckets = as_array(self.maps[round_])
        return hands if buckets is None else buckets[hands]

    def bucket_of_cards(self, round_: int, hands: Indices) -> Indices:
        """For rows of cards, which must be hands."""
        if isinstance(some := self.maps[round_], BucketMap):
            return some._of(hands)
        return self.bucket_of(round_, own_index(self.spec, round_, hands))

    @property
    def num_sets(self) -> int:
        if not self.spec.is_listable:
            return int(self.first_set[-1])
        return sum(len(buckets) for _, buckets in self.sets())

    def sets(self) -> Iterator[tuple[int, Indices]]:
        """Each node of the player, with the buckets that it can hold and that are free there."""
        locks = self.spec.locks.get(self.player)
        for node in self.nodes:
            held = self.held(self.round_of(node))
            yield node, held if locks is None else held[np.isnan(locks.at(self, node, held)[:, 0])]

    def located(self, numbers: NDArray[np.int64]) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
        """The inverse of `numbers`: each set's node and bucket."""
        nodes = np.searchsorted(self.first_set, numbers - 1, "right") - 1
        return nodes, numbers - 1 - self.first_set[nodes]

    def actions_of_sets(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """Where a strategy has the actions of the sets with these numbers, set after set."""
        nodes, buckets = self.located(numbers)
        widths = self.spec.betting.width[nodes]
        first = self.first_action[nodes] + buckets * widths
        shift: NDArray[np.int64] = np.repeat(first - (np.cumsum(widths) - widths), widths)
        return np.arange(len(shift)) + shift

    def labels(self, node: int, buckets: Indices) -> list[str]:
        round_, text = self.round_of(node), self.spec.betting.texts[node]
        if self.counts[round_]:
            return [f"bucket {bucket}:{text}" for bucket in buckets.tolist()]
        hands = own_unindex(self.spec, round_, buckets.astype(np.int64))
        return [f"{name}:{text}" for name in self.spec.deck.texts(hands)]

    def forgets(self) -> bool:
        """Whether some bucket can follow two different ones of the round before."""
        for round_, buckets in enumerate(self.buckets):
            if round_ and buckets is not None:
                before = self.bucket_of(round_ - 1, self.spec.hands(round_).parents())
                some_parent = np.zeros(self.sizes[round_], before.dtype)
                some_parent[buckets] = before
                if (some_parent[buckets] != before).any():
                    return True
        return False

    def cost(self, threads: int = 1) -> Cost:
        counts = [None] * len(self.counts) if self.is_compact else self.counts
        return cost_of(self.spec, self.player, counts, threads)

    def view(self, form: _core.CardForm | None = None) -> _core.PlayerView:
        """The game as this player sees it, for the core's passes. By default, the spec's form."""
        form = form or self.spec.form(_core.Stop())
        if self.is_compact:
            return _core.PlayerView(form, self.player - 1)
        return _core.PlayerView(form, self.player - 1, list(self.buckets))

    def core_map(self, round_: int) -> _core.BucketMap | None:
        """For boards that are dealt on the way. None if all hands have one bucket."""
        if isinstance(some := self.maps[round_], BucketMap):
            return some._for_core()
        table = np.ascontiguousarray(() if some is None else some, np.int32)
        return _core.table_buckets(checked_boards(self.spec, round_), table, self.sizes[round_])

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Encloses each piece of long work with the core's maps."""
        with ExitStack() as stack:
            for some in self.maps:
                if isinstance(some, BucketMap):
                    stack.enter_context(some._in_use())
            yield

    def digest(self, *more: NDArray[Any]) -> str:
        """Tells this game, player and buckets, and further arrays, from any others."""
        spec = self.spec
        rules = spec.rules.facts_as_floats()
        locks = spec.digest() if isinstance(spec, LockedSpec) else None
        maps = [some._digest if isinstance(some, BucketMap) else None for some in self.maps]
        facts = [rules, sorted(spec.board), self.player, self.counts, maps, locks]
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        arrays: list[NDArray[Any]] = [some for some in self.maps if isinstance(some, np.ndarray)]
        for array in (spec.weights.ravel(), *arrays, *more):
            for first in range(0, len(array), _ITEMS_AT_ONCE):
                digest.update(array[first : first + _ITEMS_AT_ONCE].astype("<f8").data)
        return digest.hexdigest()

    def __reduce__(self) -> tuple[type[Layout], tuple[object, ...]]:
        return Layout, (self.spec, self.player, self.maps)

    def held(self, round_: int) -> Indices:
        """The buckets that the player can hold, in increasing order."""
        if round_ in self._held:
            return self._held[round_]
        if not self.spec.is_listable and self.counts[-1]:  # every bucket is taken to hold a hand
            return np.arange(self.sizes[round_], dtype=np.int32)
        require_hands(self.spec, len(self.maps) - 1)
        hands = self._possible(round_)
        self._held[round_] = (
            np.unique(self.bucket_of(round_, hands)) if self.counts[round_] else hands
        )
        return self._held[round_]

    def _possible(self, round_: int) -> Indices:
        """The hands in the player's range that leave the other player some hand of its own."""
        spec = self.spec
        if spec.ranges is None:
            return np.arange(spec.num_hands[round_], dtype=np.int32)
        hands = spec.hands(round_)
        is_own = (spec.weights[self.player - 1] > 0)[hands.holes()]
        own = np.flatnonzero(is_own).astype(np.int32)
        others = spec.masks[(spec.weights[2 - self.player] > 0) & spec.is_off_board]
        # Each card of a hand blocks at most one of some holes that share no card.
        taken = apart = 0
        for other in others.tolist():
            if not taken & other:
                taken, apart = taken | other, apart + 1
        if apart > spec.cards_in_hand(round_) - len(spec.board):
            return own
        masks, blocked = masks_of(hands.cards()), own
        for other in others:
            blocked = blocked[masks[blocked] & other != 0]
        return np.setdiff1d(own, blocked).astype(np.int32)


class SeatLocks(NamedTuple):
    """One player's locks. They may have coarser buckets than the player has."""

    buckets: Buckets
    rows: Mapping[int, Reals]
    """By betting node: one row for all buckets, or one for each, which is NaN if that is free."""

    def at(self, layout: Layout, node: int, held: Indices | slice = slice(None)) -> Reals:
        """A row for each of these buckets of the layout."""
        round_ = layout.round_of(node)
        shape = layout.shape(node)
        rows = self.rows[node] if node in self.rows else np.full((1, shape[1]), np.nan)
        if len(rows) == 1:
            return np.broadcast_to(rows, shape)[held]
        if isinstance(in_range := layout.maps[round_], RangeMap):
            of_hands = self.at(Layout(layout.spec, layout.player), node, in_range._hands)
            return np.vstack([of_hands, np.full(shape[1], np.nan)])[held]
        if layout.buckets[round_] is None and (coarser := self.buckets[round_]) is not None:
            held = coarser[held]
        return rows[held]

    def imposed(self, layout: Layout, weights: NDArray[Any]) -> Reals:
        """A copy of a strategy's weights, with the locked rows in their actions."""
        result = weights.astype(np.float64)
        for node in self.rows:
            rows = self.at(layout, node)
            np.copyto(layout.rows(result, node), rows, where=~np.isnan(rows))
        return result


class LockedSpec(CardSpec):
    """Its passes play the locked rows whatever a strategy says, and in its tree they are chance's.

    A strategy has the same layout as in the free game, but a locked bucket is no information set.
    """

    def __init__(self, free: CardSpec, locks: Mapping[int, SeatLocks]) -> None:
        vars(self).update(vars(free))  # with all that has been built for it
        self._free, self._form, self.locks = free, None, locks

    def form(self, stop: _core.Stop) -> _core.CardForm:
        if self._form is None:
            self._form = self._free.form(stop).locked(*map(self._for_core, (1, 2)))
        return self._form

    def __reduce__(self) -> tuple[type[CardSpec], tuple[object, ...]]:
        return LockedSpec, (self._free, self.locks)

    def locked_tree(self, tree: _core.Tree, layouts: Sequence[Layout]) -> _core.Tree:
        """Applies the locks to the free game's tree, whose sets are those of the `layouts`."""
        plays = {}
        for player, locks in self.locks.items():
            layout, owned = layouts[player - 1], tree.player_of_infoset == player
            probabilities = locks.imposed(layout, np.full(layout.size, np.nan))
            plays[player] = LockedPlay(
                probabilities[layout.actions_of_sets(tree.number_of_infoset[owned])]
            )
        return locked_tree(tree, plays)

    def digest(self) -> str:
        """Tells these locks from any others. Checkpoints hold it."""
        digest = hashlib.sha256()
        for player, (buckets, rows_of_node) in sorted(self.locks.items()):
            for node, rows in sorted(rows_of_node.items()):
                digest.update(f"{player} {self.betting.texts[node]} {len(rows)};".encode())
                digest.update(np.nan_to_num(rows + 0.0, nan=-1).astype("<f8").tobytes())
                if len(rows) > 1 and (some := buckets[self.betting.round[node]]) is not None:
                    digest.update(some.astype("<i4").tobytes())
        return digest.hexdigest()

    def _for_core(self, player: int) -> tuple[Buckets, list[Reals | None]] | None:
        if player not in self.locks:
            return None
        buckets, rows = self.locks[player]
        nodes = range(len(self.betting.texts))
        return buckets, [rows[node].ravel() if node in rows else None for node in nodes]
