"""A policy for universal_poker that looks its plays up. Importing this needs OpenSpiel."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from efgbnb._extras import require
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.openspiel.loading import SpielGame, SpielState
from efgbnb.strategy.cards import CardStrategy

_Policy: Any = require("open_spiel.python.policy", "openspiel").Policy
_FOLD, _CALL = 0, 1


class CardPolicy(_Policy):  # type: ignore[misc]
    """It stores nothing by information state. `to_tabular()` lists those of a small game."""

    def __init__(
        self,
        game: SpielGame,
        cards: CardGame,
        strategies: Mapping[int, CardStrategy],
        is_swapped: bool = False,
    ) -> None:
        super().__init__(game, [0, 1])
        self._cards, self._strategies, self._is_swapped = cards, strategies, is_swapped
        self._has_every_bet = game.get_parameters()["bettingAbstraction"] == "fullgame"

    def action_probabilities(
        self, state: SpielState, player_id: int | None = None
    ) -> dict[int, float]:
        """Of the card game's own actions. Raises GameError after a bet that it lacks."""
        seat = state.current_player()
        if seat < 0:
            raise GameError("no player acts in this state")
        if player_id not in (None, seat):
            raise GameError(f"OpenSpiel's player {seat} acts in this state, not {player_id}")
        betting = self._betting(state)
        if (strategy := self._strategies.get(2 - seat if self._is_swapped else seat + 1)) is None:
            names = self._cards.actions(betting)
            play = dict.fromkeys(names, 1 / len(names))
        else:
            play = strategy.look_up(self._hand(state, seat), betting)
        actions = self._actions(state, betting, list(play))
        return dict(zip(actions, play.values(), strict=True))

    def _hand(self, state: SpielState, seat: int) -> list[int]:
        """Chance numbers the cards as we do. It deals to each player in turn, then the board."""
        dealt = [move.action for move in state.full_history() if move.player < 0]
        hole = self._cards._setting.rules.hole_cards
        return dealt[seat * hole : (seat + 1) * hole] + dealt[2 * hole :]

    def _actions(self, state: SpielState, betting: str, names: list[str]) -> list[int]:
        known = {"f": _FOLD, "c": _CALL}
        if self._has_every_bet:
            # The deeper stack's least legal raise may be beyond the shorter stack.
            raises = (action for action in state.legal_actions() if action > _CALL)
            least = next(raises, 0)
            known |= {name: max(int(name[1:]), least) for name in names if name not in known}
        else:
            offered = [action for action in state.legal_actions() if action > _CALL]
            known = {self._betting(state.child(a))[len(betting) :]: a for a in offered} | known
        if lacking := [name for name in names if name not in known]:
            raise GameError(
                f"after the betting {betting!r} OpenSpiel's game lacks {lacking[0]}; load it with "
                "bettingAbstraction=fullgame"
            )
        return [known[name] for name in names]

    def _betting(self, state: SpielState) -> str:
        """As our game has it, where nobody bets more than the shorter stack."""
        rules, text = self._cards._setting.rules, str(state.information_state_string(0))
        betting = text.rpartition("[Sequences: ")[2].rstrip("]").replace("|", "/")
        if rules.stack is None:
            return betting
        stack, can_raise = int(rules.stack), rules.stack > max(rules.blinds)
        return re.sub(
            r"r(\d+)", lambda bet: f"r{min(int(bet[1]), stack)}" if can_raise else "c", betting
        )
