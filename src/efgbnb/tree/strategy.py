"""Strategies of explicit games."""

from __future__ import annotations

from typing import Any

import numpy as np

from efgbnb.common.arrays import Reals
from efgbnb.errors import GameError, prefixed
from efgbnb.model.game import Game
from efgbnb.model.infosets import InfosetTable
from efgbnb.model.result import check_result, without_result
from efgbnb.model.strategy import Strategy
from efgbnb.tree.behaviour import check_same_game, checked_behaviour, difference
from efgbnb.tree.fingerprint import tree_mismatch
from efgbnb.tree.game import TreeGame


class TreeStrategy(Strategy):
    """It stores a probability for each action of each information set."""

    _kind, _names_its_game = "tree", False
    _fingerprint_pattern = r"tree:[0-9a-f]{16}(:-?\d{1,30}(\.\d{1,30})?(e[+-]\d{1,3})?){4}"

    def __init__(self, player: int, table: InfosetTable, behaviour: Reals) -> None:
        self._player, self._table = player, table
        self._behaviour = np.array(behaviour, dtype=np.float64)
        self._behaviour.setflags(write=False)

    def _as_data(self, document: str) -> dict[str, Any]:
        return {"strategy": self.to_list()}

    def _mismatch(self, game: Game, fingerprint: str) -> str:
        return tree_mismatch(game, self._player, fingerprint)

    def _is_quick_to_list(self, most: int) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return TreeStrategy, (self._player, self._table, self._behaviour)

    def __repr__(self) -> str:
        return f"<Strategy of player {self._player}: {len(self)} information set(s)>"


def fitted_strategy(game: TreeGame, player: int, given: Any, role: str = "") -> TreeStrategy:  # noqa: ANN401
    """The strategy on the game's own table.

    With a `role`, such as "abstract", a Strategy must have the game's labels, since related games
    use the same numbers.
    """
    check_result(game, given)
    strategy, table = without_result(given), game._table(player)
    is_checked = role and isinstance(strategy, Strategy) and strategy.player == player
    if is_checked and (cause := difference(strategy._table, table, blanks_match=False)):
        raise GameError(f"the strategy is not for the {role} game: {cause}")
    return TreeStrategy(player, table, checked_behaviour(game, player, strategy).doubles())


def initial_behaviour(game: TreeGame, player: int, initial: Any) -> Reals:  # noqa: ANN401
    """Only the strategy is taken from a Result: the solve proves its own bounds."""
    with prefixed("initial"):
        if isinstance(strategy := without_result(initial), Strategy):
            check_same_game(game, player, strategy)
        return checked_behaviour(game, player, strategy).doubles()
