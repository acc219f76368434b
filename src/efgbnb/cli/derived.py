"""What the commands share that make a game from another, solve it, and report on the first."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from efgbnb._figures import Figures
from efgbnb.cli import console
from efgbnb.cli.arguments import Parser, check_distinct, check_output
from efgbnb.cli.delivery import add_delivery
from efgbnb.cli.progress import ProgressTable
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.game.game import Game
    from efgbnb.settings import Settings
    from efgbnb.strategy.result import Result
    from efgbnb.strategy.strategy import Strategy


def add_outputs(parser: Parser, game: str) -> None:
    add = parser.add_argument
    add("--write-game", metavar="FILE", help=f"save {game} as .efg (.gz compresses it)")
    add("--no-solve", action="store_true", help="only write the files asked for")
    add_delivery(parser)


def check_outputs(arguments: argparse.Namespace, inputs: Sequence[str | None]) -> None:
    """Refuse, before any work, outputs that cannot be written or would replace something."""
    if arguments.no_solve and arguments.write_game is None and arguments.write_buckets is None:
        raise GameError("--no-solve needs --write-game, or there is nothing to do")
    if arguments.no_solve and (arguments.json or arguments.output is not None):
        raise GameError("with --no-solve there is no result for --json or --output")
    outputs = {
        "--write-game": arguments.write_game,
        "--write-buckets": arguments.write_buckets,
        "--output": arguments.output,
    }
    for path in outputs.values():
        if path is not None:
            check_output(path, *filter(None, inputs))
    check_distinct(outputs)


def save_game(arguments: argparse.Namespace, game: Game) -> None:
    if arguments.write_game is not None:
        from efgbnb.formats.efg.writer import write_game

        write_game(game, arguments.write_game)


def solve_showing_progress(
    arguments: argparse.Namespace,
    player: int,
    figures: Figures,
    heading: str,
    game: Game,
    settings: Settings,
    initial: Strategy | None = None,
) -> Result:
    from efgbnb.solving import solve

    if arguments.quiet:
        return solve(game, player, initial=initial, **asdict(settings))
    console.note(heading)
    table = ProgressTable(figures)
    result = solve(game, player, initial=initial, progress=table.update, **asdict(settings))
    table.add(result.history[-1])
    return result
