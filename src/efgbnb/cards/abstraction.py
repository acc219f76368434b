"""A card game in which one player knows only its buckets."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import partial
from numbers import Integral
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from efgbnb import _core
from efgbnb.cards.bucket_functions import BucketFunction
from efgbnb.cards.bucket_maps import BucketMap
from efgbnb.cards.buckets import by_round, checked_buckets, checked_counts, require_cards
from efgbnb.cards.clustering import equity_maps
from efgbnb.cards.cost import require_hands, require_room
from efgbnb.cards.files.buckets import BucketOptions, buckets_of_round, read_maps
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Buckets, Layout, Maps, RoundMap, as_array
from efgbnb.cards.play import card_strategy
from efgbnb.cards.sampling.projection import projected
from efgbnb.cards.strategy import CardStrategy, reach_by_hand
from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, type_name
from efgbnb.io.atomic import FilePath
from efgbnb.io.frames import is_labelled
from efgbnb.model.backend import AnyStrategy, SplitCandidate
from efgbnb.model.result import Result
from efgbnb.model.strategy import Strategy
from efgbnb.runtime.threads import run_to_completion

RoundBuckets: TypeAlias = (
    ArrayLike | BucketFunction | tuple[BucketFunction, int] | BucketMap | FilePath | None
)
CardBuckets: TypeAlias = Sequence[RoundBuckets] | FilePath

# So that a bucket that the player never reaches plays the plain mean of its hands.
_LEAST_REACH = 1e-30


def buckets_from(game: CardGame, given: object) -> Buckets:
    """For work that needs an array of each round's buckets."""
    require_cards(game)
    require_hands(game._spec, game.rounds - 1)
    return tuple(map(as_array, maps_from(game, given, BucketOptions())))


def maps_from(game: CardGame, given: object, options: BucketOptions) -> Maps:
    if isinstance(given, str | os.PathLike) or is_labelled(given):
        return tuple(read_maps(game, given, options))
    entries = by_round(game, "the list of buckets", given)
    counts = checked_counts(game, [e if isinstance(e, Integral) else None for e in entries])
    # What is given comes first, since a fault in it should not wait for the equities.
    found = [
        None if entry is None or count else buckets_of_round(game, round_, entry, options)
        for round_, (entry, count) in enumerate(zip(entries, counts, strict=True))
    ]
    made = equity_maps(game, counts)
    return tuple(some if new is None else new for some, new in zip(found, made, strict=True))


class CardPartition:
    """A `Partition`. It takes over the arrays of buckets, which must have been checked."""

    def __init__(self, original: CardGame, buckets: Sequence[RoundMap], player: int) -> None:
        for some in buckets:
            if isinstance(some, np.ndarray):
                some.setflags(write=False)
        self.original, self.player = original, player
        self._layout = Layout(original._spec, player, tuple(buckets))
        self.game = CardGame(original._spec, self._layout)

    def lift(self, strategy: AnyStrategy) -> CardStrategy:
        given = card_strategy(self.game, self.player, strategy, "abstract")
        return card_strategy(self.original, self.player, given)

    def project(self, strategy: AnyStrategy) -> CardStrategy:
        """Each bucket plays its hands' mean, weighted by their reach. Takes lifted ones too.

        In a game as large as hold'em it is the plain mean over a sample of hands.
        """
        given = card_strategy(self.original, self.player, strategy)
        layout, spec = self._layout, self._layout.spec
        if layout.is_like(given._stored):
            return CardStrategy(layout, given._weights)
        if not spec.is_listable:
            stop = _core.Stop()
            work = partial(projected, given, layout, np.random.default_rng(0), 1, stop)
            return run_to_completion(work, stop)
        require_hands(spec, spec.rules.rounds - 1)
        rounds = range(spec.rules.rounds)
        chances = [spec.chances(round_, (self.player - 1,)) + _LEAST_REACH for round_ in rounds]
        weights = np.zeros(layout.size)
        for node, reach, rows in reach_by_hand(layout, np.ones(len(chances[0])), given._at):
            round_ = layout.round_of(node)
            held = layout.bucket_of(round_, np.arange(len(reach), dtype=np.int32))
            for action, play in enumerate(rows.T):
                mass = (reach + _LEAST_REACH) * chances[round_] * play
                layout.rows(weights, node)[:, action] = np.bincount(held, mass)
        return CardStrategy(layout, weights)

    def __str__(self) -> str:
        return f"{self._layout.spec.num_hands} hands into {self._layout.sizes} buckets"

    def merged_into(self) -> dict[int, int]:
        old = self.original._layout(self.player)
        new = self._layout
        numbers = CardStrategy(old, None)._table.numbers
        parts = [new.numbers(n, new.bucket_of(new.round_of(n), hands)) for n, hands in old.sets()]
        return dict(zip(numbers, np.concatenate(parts).tolist(), strict=True))

    def splits(self, strategy: AnyStrategy, own_payoffs: bool) -> list[SplitCandidate]:
        given = card_strategy(self.game, self.player, strategy, "abstract")
        layout, stop = self._layout, _core.Stop()
        require_room(layout.spec, "ranking the buckets", layout.cost().least_bytes)

        def gains_by_action() -> Reals:
            passes = layout.spec.passes(stop)
            return _core.estimate_split_gains(passes, layout.view(), given._weights)

        if layout.per_hand:
            return []
        gains = run_to_completion(gains_by_action, stop)
        splits = []
        for round_, buckets in enumerate(layout.buckets):
            sets = [(node, held) for node, held in layout.sets() if layout.round_of(node) == round_]
            if buckets is None or not sets:
                continue
            total = sum(layout.rows(gains, node)[:, 0] for node, _ in sets)
            first = layout.first_set[[node for node, _ in sets]] + 1
            members = np.bincount(buckets)
            splits += [
                SplitCandidate(
                    label=f"round {round_ + 1}, bucket {bucket}",
                    infosets=tuple((first + bucket).tolist()),
                    members=int(members[bucket]),
                    estimate=max(float(np.asarray(total)[bucket]), 0.0),
                    finer=partial(self._with_bucket_apart, round_, bucket),
                )
                for bucket in sets[0][1].tolist()
                if members[bucket] > 1
            ]
        return splits

    def _with_bucket_apart(self, round_: int, bucket: int) -> CardPartition:
        """Its first hand keeps the number, and the others get new ones."""
        rounds = list(self._layout.buckets)
        finer = np.array(rounds[round_])
        hands = np.flatnonzero(finer == bucket)[1:]
        finer[hands] = finer.max() + 1 + np.arange(len(hands))
        rounds[round_] = checked_buckets(self.original, round_, finer)
        return CardPartition(self.original, rounds, self.player)


class SharedPartition:
    """The same buckets for either seat. Each strategy says whose it is."""

    player: Literal["both"] = "both"

    def __init__(self, original: CardGame, buckets: Sequence[RoundMap]) -> None:
        self._seats = [CardPartition(original, buckets, player) for player in (1, 2)]
        self.original = original
        self.game = CardGame(original._spec, self._seats[0]._layout, serves_both=True)

    def lift(self, strategy: AnyStrategy) -> CardStrategy:
        return self._seat_of(strategy).lift(strategy)

    def project(self, strategy: AnyStrategy) -> CardStrategy:
        return self._seat_of(strategy).project(strategy)

    def splits(self, strategy: AnyStrategy, own_payoffs: bool) -> list[SplitCandidate]:
        return self._seat_of(strategy).splits(strategy, own_payoffs)

    def merged_into(self) -> dict[int, int]:
        raise GameError("each seat numbers its own sets; abstract the game for player 1 or 2")

    def __str__(self) -> str:
        return str(self._seats[0])

    def _seat_of(self, strategy: AnyStrategy) -> CardPartition:
        if not isinstance(strategy, Result | Strategy):
            raise TypeError(
                "with buckets for both seats, expected one seat's Result or Strategy, not "
                + type_name(strategy)
            )
        return self._seats[strategy.player - 1]
