"""The strategies that `efgbnb match` and `efgbnb play` are given."""

from __future__ import annotations

import os

from efgbnb.cards.match.sides import seat_strategy
from efgbnb.cards.play import NAMED_PLAYS
from efgbnb.cards.strategy import CardStrategy
from efgbnb.cli.cards import CardArgument
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.seats import files_of_seats
from efgbnb.errors import GameError, prefixed
from efgbnb.model.solution import Solution

SIDE_HELP = (
    "a saved solve for both seats, a folder of slumbot2019's, 'uniform' or 'call'; or player 1's "
    "and player 2's strategies as ONE,TWO, each in any form that `evaluate` takes"
)


def card_argument(given: GameArgument, command: str) -> CardArgument:
    if not isinstance(given, CardArgument):
        path = given.arguments.game
        cause = "this is none" if os.path.exists(path) else "there is no such file"
        raise GameError(f"{path}: `{command}` is for card games, and {cause}")
    return given


def files_of_side(word: str) -> list[str]:
    """Those that no output may replace."""
    return [path for part in _parts(word) for path in (part, *files_of_seats(part))]


def load_seats(given: CardArgument, word: str) -> dict[int, CardStrategy]:
    """By player. A file that has one seat's strategy gives only that one."""
    any_game, parts = given.arguments.any_game, _parts(word)
    plays: dict[int, object] = {}
    if len(parts) == 1 and given.has_solution(word):
        solution = given.load_solution(word, any_game)
        assert isinstance(solution, Solution)
        plays = {result.player: result.strategy for result in solution.results}
    else:
        has_both = os.path.isdir(word) or (word in NAMED_PLAYS and not os.path.lexists(word))
        wanted = enumerate(parts * (1 + has_both), 1) if has_both or parts[1:] else [(None, word)]
        for named, path in wanted:
            _, player, play = given.load_strategy(path, named, any_game)
            plays[player] = play
    with prefixed(word):
        return {player: seat_strategy(given.game, player, play) for player, play in plays.items()}


def _parts(word: str) -> list[str]:
    """A file whose name has a comma wins over a pair."""
    if "," not in word or os.path.lexists(word) or files_of_seats(word):
        return [word]
    if len(parts := word.split(",")) != 2 or not all(parts):
        raise GameError(f"{word}: there is no such file, and a pair of strategies is ONE,TWO")
    return parts
