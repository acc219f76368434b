"""Strategies as a file that a bot in any language can load. docs/formats.md describes it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb.cards.bucket_maps import ClusterMap, OneBucket, ThresholdMap, smallest_type
from efgbnb.cards.bucket_tables import TableMap
from efgbnb.cards.layout import Layout
from efgbnb.cards.strategy import OLD_BETTING, CardStrategy
from efgbnb.errors import GameError
from efgbnb.io.archive import Pieces
from efgbnb.io.atomic import FilePath
from efgbnb.io.safetensors import write_tensors
from efgbnb.model.result import Result
from efgbnb.model.solution import Solution
from efgbnb.model.strategy import Strategy
from efgbnb.tree.adapters import strategy_of_player

_FORMAT, _VERSION = "efgbnb-bot", 1
_BETS_BY_SEAT_VERSION = 2
_HANDS_AT_ONCE = 2**20


def export_strategy(played: Solution | Result | Strategy, path: FilePath) -> None:
    """Write the bettings, the probabilities and each round's buckets as a safetensors file.

    Args:
        played: One seat's strategy of a whole card game, or a Solution for both seats.
        path: Such as bot.safetensors.

    Raises:
        GameError: It is not of a whole card game, or the file cannot be written.
    """
    strategies = []
    for _, strategy in sorted(strategy_of_player([played]).items()):
        if not isinstance(strategy, CardStrategy):
            raise GameError("only a card game's strategy can be exported; a tree's is JSON already")
        strategies.append(strategy._as_stored())
    layout = strategies[0]._layout
    spec, tree = layout.spec, layout.spec.betting
    if spec.rules.old_betting:
        raise GameError(f"the strategy is for {OLD_BETTING}; solve the true game")
    if spec.ranges is not None:
        raise GameError(f"{spec.title} is a subgame, and only a whole game can be exported")
    if not all(s._layout.is_like(Layout(spec, s.player, layout.maps)) for s in strategies):
        raise GameError("the two seats have different buckets; export each by itself")

    tensors, rounds, bettings = dict[str, Pieces](), [], {}
    for round_, size in enumerate(layout.sizes):
        kind, arrays = _buckets(layout, round_)
        rounds.append({"buckets": size, "by": kind})
        tensors |= {f"round{round_ + 1}:{name}": array for name, array in arrays.items()}
    for strategy in strategies:
        for node in strategy._layout.nodes:
            text, shape = tree.texts[node], strategy._layout.shape(node)
            bettings[text] = {"player": strategy.player, "actions": tree.actions[node]}
            tensors[f"play:{text}"] = Pieces(np.dtype(np.float32), shape, map(strategy._at, [node]))
    game = {"title": spec.title, **spec.rules.as_data()}
    version = _BETS_BY_SEAT_VERSION if spec.rules.has_bets_by_seat else _VERSION
    about = {"format": _FORMAT, "version": version, "game": game, "rounds": rounds}
    write_tensors(path, tensors, {"efgbnb": json.dumps(about | {"bettings": bettings})})


def _buckets(layout: Layout, round_: int) -> tuple[str, dict[str, Pieces]]:
    """How the round's buckets are found, and the arrays that this takes."""
    spec, some = layout.spec, layout.maps[round_]
    if isinstance(some, OneBucket | ThresholdMap):
        thresholds = some._thresholds if isinstance(some, ThresholdMap) else np.zeros(0)
        return "thresholds", {"thresholds": _whole(thresholds)}
    if isinstance(some, ClusterMap):
        return "clusters", {name: _whole(array) for name, array in some._clusters._asdict().items()}
    dtype = smallest_type(layout.sizes[round_])
    if not any(spec.dealt[: round_ + 1]):
        return "hole", {"table": _whole(layout.bucket_of_cards(round_, spec.holes).astype(dtype))}
    if isinstance(some, TableMap) and some._order in ("waugh", "waugh-rounds"):
        return str(some._order), {"table": some._pieces()}
    indexer = spec.indexer(round_, "waugh-rounds")

    def pieces() -> Iterator[NDArray[Any]]:
        for first in range(0, indexer.size, _HANDS_AT_ONCE):
            hands = indexer.unindex(np.arange(first, min(first + _HANDS_AT_ONCE, indexer.size)))
            yield layout.bucket_of_cards(round_, hands.astype(np.int32))

    return "waugh-rounds", {"table": Pieces(dtype, (indexer.size,), pieces())}


def _whole(array: NDArray[Any]) -> Pieces:
    return Pieces(array.dtype, array.shape, [array])
