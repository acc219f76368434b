"""Refuses a saved result that was solved for another game than the command's."""

from __future__ import annotations

from typing import TYPE_CHECKING

from efgbnb.cli.arguments import Parser

if TYPE_CHECKING:
    from efgbnb.formats.result_file import SavedStrategy
    from efgbnb.game.game import Game
    from efgbnb.strategy.result import Result

_WAY_ON = "add --any-game"


def add_any_game(parser: Parser) -> None:
    meaning = "take a saved result's strategy even if it was solved for another game"
    parser.add_argument("--any-game", action="store_true", help=meaning)


def check_saved(game: Game, saved: Result | SavedStrategy) -> None:
    from efgbnb.strategy.identity import check_result, refuse, tree_difference
    from efgbnb.strategy.result import Result

    if isinstance(saved, Result):
        check_result(game, saved, _WAY_ON)
    elif saved.player is not None:
        refuse(tree_difference(game, saved.player, saved.fingerprint), _WAY_ON)
