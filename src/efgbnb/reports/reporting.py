"""The entry point to reports."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from efgbnb import _checks
from efgbnb.cards.game import CardGame
from efgbnb.errors import GameError
from efgbnb.game.form import require_two_sides, sequence_form
from efgbnb.game.game import Game
from efgbnb.reports.cards import card_report
from efgbnb.reports.report import Report
from efgbnb.reports.trees import best_play, given_play, tree_report
from efgbnb.strategy.card_fitting import card_strategy
from efgbnb.strategy.evaluation import AnyStrategy, _behaviour
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy


def report(
    game: Game,
    strategy: AnyStrategy,
    player: int | None = None,
    *,
    opponent: AnyStrategy | None = None,
    refine_opponent: bool = False,
    own_payoffs: bool = False,
) -> Report:
    """For each information set: how often it is reached, its value, and each action's value.

    A set that is never reached has the values that it would have if each player took every action
    with a vanishing probability, and so came there by the fewest mistakes.

    Args:
        game: A game of one or two players.
        strategy: As for `evaluate`.
        player: Whose strategy a mapping or an array is; 1 unless given. The others know.
        opponent: The other player's strategy. Without it the opponent plays a best response, which
            against general recall is a search that only Ctrl-C cuts short.
        refine_opponent: The best response remembers all that it saw and did.
        own_payoffs: Take a best response in a game that is not constant-sum, as `solve` does.

    Raises:
        GameError: The game is out of scope or too large, or a strategy does not fit it.
    """
    require_two_sides(game)
    refine_opponent = _checks.switch("refine_opponent", refine_opponent)
    own_payoffs = _checks.switch("own_payoffs", own_payoffs)
    if player is None:
        player = strategy.player if isinstance(strategy, Result | Strategy) else 1
    player = game._player(player)
    check_result(game, strategy)
    with _about_the_opponent():
        check_result(game, opponent)
    if opponent is not None and len(game.players) == 1:
        raise GameError("the game has one player, so there is no opponent to give")
    if isinstance(game, CardGame):
        if opponent is None:
            game._maximiser(player)
        own = card_strategy(game, player, strategy)
        with _about_the_opponent():
            other = None if opponent is None else card_strategy(game, 3 - player, opponent)
        return card_report(own, other)
    behaviour = _behaviour(game, player, strategy).doubles()
    if len(game.players) == 1:
        theirs = np.ones(1)
    elif opponent is None:
        theirs = best_play(sequence_form(game, player, refine_opponent, own_payoffs), behaviour)
    else:
        with _about_the_opponent():
            theirs = given_play(game, 3 - player, _behaviour(game, 3 - player, opponent).doubles())
    return tree_report(game, player, behaviour, theirs)


@contextmanager
def _about_the_opponent() -> Iterator[None]:
    try:
        yield
    except GameError as error:
        raise GameError(f"opponent: {error}") from None
