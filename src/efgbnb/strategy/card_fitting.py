"""Checks a strategy that comes from a user against a card game."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb._arrays import Reals
from efgbnb.cards.cost import require_room
from efgbnb.cards.game import CardGame
from efgbnb.cards.layout import Layout
from efgbnb.errors import GameError, warn
from efgbnb.strategy.behaviour import checked_behaviour, wrong_kind
from efgbnb.strategy.card_partial import partial_by_betting
from efgbnb.strategy.cards import CardStrategy
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.old_betting import OLD_BETTING, carried_over, is_old_twin
from efgbnb.strategy.partial import BySet, check_player, is_entries
from efgbnb.strategy.reached import reach_by_hand
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy


def card_strategy(game: CardGame, player: int, given: Any, kind: str | None = None) -> CardStrategy:  # noqa: ANN401
    """The strategy as one of this game.

    With a `kind`, such as "abstract", a CardStrategy must have the game's own buckets. Without
    one, a game with no buckets takes the strategies of all its abstractions.
    """
    layout = game._layout(player)
    check_result(game, given)
    strategy = given.strategy if isinstance(given, Result) else given
    if isinstance(strategy, CardStrategy):
        if is_old_twin(strategy._layout.setting, layout.setting):
            warn(f"the strategy is for {OLD_BETTING}; its play was carried over to the true game")
            strategy = carried_over(strategy, layout.setting)
        _check_fit(layout, strategy._layout, kind)
        if layout.is_like(strategy._stored):
            return CardStrategy(layout, strategy._weights)
        return CardStrategy(
            layout, strategy._weights, Layout(layout.setting, player, strategy._stored.buckets)
        )
    if isinstance(strategy, Strategy | np.ndarray):
        return from_tree(game, player, checked_behaviour(game, player, strategy).doubles())
    if not isinstance(strategy, Mapping) and not is_entries(strategy):
        raise wrong_kind(strategy, player)
    return CardStrategy(layout, _written(layout, strategy))


def from_tree(game: CardGame, player: int, behaviour: Reals) -> CardStrategy:
    """`behaviour` is by action of the game's tree, in the core's order."""
    layout, table = game._layout(player), game._table(player)
    weights = np.zeros(layout.size)
    weights[layout.places(np.array(table.numbers, np.int64))] = behaviour
    return CardStrategy(layout, weights)


def _check_fit(wanted: Layout, given: Layout, kind: str | None) -> None:
    game = f"the {kind} game" if kind else "this game"
    check_player(given.player, wanted.player)
    ours, theirs = wanted.setting, given.setting
    if not ours.is_like(theirs):
        one, two = ours.rules.facts(), theirs.rules.facts()
        unlike = [key for key in one | two if one.get(key) != two.get(key)]
        cause = ", ".join(unlike) or ("board" if set(ours.board) != set(theirs.board) else "ranges")
        raise GameError(
            f"the strategy is not for {game}, but for {theirs.title}; they differ in {cause}"
        )
    if not wanted.is_like(given) and (kind or not wanted.by_hand):
        raise GameError(
            f"the strategy is not for {game}: it has other buckets; Abstraction.lift and "
            "Abstraction.project move a strategy from one game to another"
        )


def _written(layout: Layout, given: BySet) -> Reals:
    """The weights, which are 0 in the sets that are left out."""
    require_room(layout.setting, "a strategy", 8 * layout.size)
    weights, is_whole = np.zeros(layout.size), True
    found = partial_by_betting(layout, given)
    for node, rows in found.items():
        layout.rows(weights, node)[:] = np.nan_to_num(rows)
        is_whole = is_whole and not np.isnan(rows[:, 0]).any()
    if not is_whole or len(found) < len(layout.nodes):
        _check_left_out(layout, weights)
    return weights


def _check_left_out(layout: Layout, weights: Reals) -> None:
    setting, tree = layout.setting, layout.setting.betting
    possible = cache(layout._possible)

    def played(node: int) -> NDArray[np.bool_]:
        buckets, rows = layout.buckets[tree.round[node]], layout.rows(weights, node) > 0
        return rows if buckets is None else rows[buckets]

    for node, reach, rows in reach_by_hand(layout, np.ones(setting.num_hands[0], np.bool_), played):
        round_ = int(tree.round[node])
        if not (lacking := reach & ~rows.any(axis=1)).any():
            continue
        if len(hands := possible(round_)[lacking[possible(round_)]]):
            hand = setting.deck.text(setting.hands(round_).cards()[hands[0]].tolist())
            bucket = layout.bucket_of(round_, hands)[0]
            held = f"{hand} (bucket {bucket})" if layout.counts[round_] else hand
            betting = f"the betting {tree.texts[node]!r}"
            if rows.any():
                raise GameError(f"after {betting} the strategy lacks {held}, which can get there")
            raise GameError(f"the strategy lacks {betting}, which it can reach with {held}")
