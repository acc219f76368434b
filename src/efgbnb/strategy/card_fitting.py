"""Checks a strategy that comes from a user against a card game."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from efgbnb._arrays import Reals
from efgbnb.cards.cost import require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError
from efgbnb.strategy.behaviour import checked_behaviour
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.result import Result

# Enough for what single precision leaves.
_SUM_TOLERANCE = 1e-5


def card_strategy(game: CardGame, player: int, given: Any, kind: str | None = None) -> CardStrategy:  # noqa: ANN401
    """The strategy as one of this game.

    With a `kind`, such as "abstract", a CardStrategy must have the game's own buckets. Without
    one, a game with no buckets takes the strategies of all its abstractions.
    """
    layout = game._layout(player)
    strategy = given.strategy if isinstance(given, Result) else given
    if isinstance(strategy, CardStrategy):
        _check_fit(layout, strategy._layout, kind)
        if layout.is_like(strategy._stored):
            return CardStrategy(layout, strategy._weights)
        return CardStrategy(
            layout, strategy._weights, Layout(layout.setting, player, strategy._stored.buckets)
        )
    if isinstance(strategy, Mapping) and all(isinstance(key, str) for key in strategy):
        return CardStrategy(layout, _by_betting(layout, strategy))
    if not isinstance(strategy, Mapping | np.ndarray):
        hint = "; see efgbnb.read_result" if isinstance(strategy, str | os.PathLike) else ""
        raise TypeError(
            f"expected a strategy of player {player} as a Strategy, a Result, a mapping or a NumPy "
            f"array, not {type(strategy).__name__}{hint}"
        )
    return from_tree(game, player, checked_behaviour(game, player, strategy).doubles())


def from_tree(game: CardGame, player: int, behaviour: Reals) -> CardStrategy:
    """`behaviour` is by action of the game's tree, in the core's order."""
    layout, table = game._layout(player), game._table(player)
    index = np.array(table.numbers, np.int64) - 1
    node = np.searchsorted(layout.first_set, index, "right") - 1
    first = layout.first_place[node] + (index - layout.first_set[node]) * table.widths
    weights = np.zeros(layout.size)
    weights[np.arange(len(behaviour)) + np.repeat(first - table.starts, table.widths)] = behaviour
    return CardStrategy(layout, weights)


def _check_fit(wanted: Layout, given: Layout, kind: str | None) -> None:
    game = f"the {kind} game" if kind else "this game"
    if given.player != wanted.player:
        raise GameError(f"the strategy is player {given.player}'s, not player {wanted.player}'s")
    ours, theirs = wanted.setting, given.setting
    if not ours.is_like(theirs):
        unlike = [
            key for key, value in vars(ours.rules).items() if getattr(theirs.rules, key) != value
        ]
        cause = ", ".join(unlike) or ("board" if set(ours.board) != set(theirs.board) else "ranges")
        raise GameError(
            f"the strategy is not for {game}, but for {theirs.title}; they differ in {cause}"
        )
    if not wanted.is_like(given) and (kind or not wanted.by_hand):
        raise GameError(
            f"the strategy is not for {game}: it has other buckets; Abstraction.lift and "
            "Abstraction.project move a strategy from one game to another"
        )


def _by_betting(layout: Layout, given: Mapping[Any, Any]) -> Reals:
    require_room(layout.setting, "a strategy", 8 * layout.size)
    tree, weights = layout.setting.betting, np.zeros(layout.size)
    missing = set(layout.nodes)
    for text, rows in given.items():
        if (node := tree.decision(text, layout.player)) not in missing:
            raise GameError(f"the strategy has the betting {tree.texts[node]!r} twice")
        missing.remove(node)
        target, where = layout.rows(weights, node), f"after the betting {text!r}"
        try:
            array = np.asarray(rows)
            if array.shape[-1:] != target.shape[-1:]:
                raise ValueError  # one number would be spread over the actions
            np.copyto(target, array, "unsafe" if array.dtype == object else "same_kind")
        except (TypeError, ValueError, OverflowError):
            raise GameError(
                f"{where} the strategy needs numbers in the shape {target.shape}: a row for each "
                f"bucket, and a column for each of {', '.join(tree.actions[node])}"
            ) from None
        sound = (target >= 0).all(axis=1) & (abs(target.sum(axis=1) - 1) <= _SUM_TOLERANCE)
        if not sound.all():
            row = int(sound.argmin())
            raise GameError(
                f"{where} row {row} is {target[row].tolist()}, which is no distribution"
            )
    if missing:
        raise GameError(f"the strategy lacks the betting {tree.texts[min(missing)]!r}")
    return weights
