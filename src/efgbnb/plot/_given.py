"""The strategy that a picture is asked for."""

from __future__ import annotations

from efgbnb.cards.game import CardGame
from efgbnb.game.game import Game, require_game
from efgbnb.strategy.behaviour import Probabilities, checked_behaviour
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.partial import check_player
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy


def player_after(game: CardGame, betting: str) -> int:
    tree = game._layout(1).setting.betting
    return int(tree.mover[tree.decision(betting)]) + 1


def strategy_to_draw(
    given: Result | Probabilities, game: Game | None, player: int | None
) -> Strategy:
    """With a game it is taken as `evaluate` takes it."""
    strategy = given.strategy if isinstance(given, Result) else given
    if player is None:
        player = strategy.player if isinstance(strategy, Strategy) else 1
    if game is None:
        if not isinstance(strategy, Strategy):
            raise TypeError(
                f"expected a Strategy or a Result, not {type(strategy).__name__}; a strategy of "
                "your own needs its game, as game="
            )
        check_player(strategy.player, player)
        return strategy
    require_game(game)
    player = game._player(player)
    if isinstance(game, CardGame):
        return card_strategy(game, player, given)
    check_result(game, given)
    behaviour = checked_behaviour(game, player, strategy).doubles()
    return Strategy(player, game._table(player), behaviour)
