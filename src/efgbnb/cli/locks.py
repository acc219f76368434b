"""The flag --lock, which fixes a player's play as a file has it."""

from __future__ import annotations

import argparse
import re
from typing import TYPE_CHECKING, Any

from efgbnb.cli.arguments import Parser
from efgbnb.cli.identity import add_any_game, check_saved
from efgbnb.cli.limits import limits_of
from efgbnb.cli.saved import naming
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.game.game import Game


def add_locks(parser: Parser) -> None:
    parser.add_argument(
        "--lock",
        action="append",
        default=[],
        type=_player_and_path,
        metavar="[N=]FILE",
        help="fix player N's play wherever the file gives it; a saved result says whose it is",
    )
    add_any_game(parser)


def lock_files(arguments: argparse.Namespace) -> list[str]:
    return [path for _, path in arguments.lock]


def load_locks(arguments: argparse.Namespace, game: Game) -> dict[int, Any] | None:
    locks: dict[int, Any] = {}
    for named, path in arguments.lock:
        player, play = _load(arguments, game, named, path)
        if player in locks:
            raise GameError(f"--lock is given twice for player {player}; put both in one file")
        locks[player] = play
    return locks or None


def _player_and_path(text: str) -> tuple[int | None, str]:
    found = re.fullmatch(r"([0-9]{1,3})=(.*)", text, re.DOTALL)
    return (int(found[1]), found[2]) if found else (None, text)


def _load(
    arguments: argparse.Namespace, game: Game, player: int | None, path: str
) -> tuple[int, Any]:
    from efgbnb.formats.play_file import read_play
    from efgbnb.formats.result_file import read_result
    from efgbnb.io.archive import holds_arrays
    from efgbnb.strategy.partial import check_labels, check_player
    from efgbnb.strategy.result import Result

    saved = (read_result if holds_arrays(path) else read_play)(path, limits=limits_of(arguments))
    with naming(path):
        if (player := saved.player if player is None else player) is None:
            raise GameError(f"the file does not say whose play it is; write --lock 2={path} or 1=")
        check_player(saved.player, game._player(player), "lock")
        if not arguments.any_game:
            check_saved(game, saved)
        if isinstance(saved, Result):
            return player, saved.strategy
        if saved.infosets:
            check_labels(game._table(player), saved.infosets, "lock")
    return player, saved.probabilities
