"""`efgbnb solve`: a maxmin strategy with proved bounds."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING

from efgbnb.cli import console, report
from efgbnb.cli.arguments import Commands, add_game, check_output, exit_status
from efgbnb.cli.figures import Figures
from efgbnb.cli.progress import ProgressTable
from efgbnb.cli.settings import add_settings, settings_of
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.game.game import Game
    from efgbnb.result import Result


def register(commands: Commands) -> None:
    summary = "find a maxmin strategy, with proved bounds on its value"
    parser = commands.add_parser(
        "solve",
        help=summary,
        description=f"{summary.capitalize()}. Ctrl-C ends the solve with the best strategy so far.",
        epilog="Exit status: 0 optimal, 2 bad input, 3 stopped at a limit, 130 interrupted.",
    )
    add_game(parser)
    add_settings(parser)
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("-o", "--output", metavar="FILE", help="save the result as JSON (.gz compresses it)")
    add("-q", "--quiet", action="store_true", help="print no progress")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    if arguments.output is not None:
        check_output(arguments.output, arguments.game)

    from efgbnb.formats.efg_reader import read_game
    from efgbnb.solvers.solve import solve

    game = read_game(arguments.game)
    figures = report.figures_for(game, settings.epsilon)
    table = None if arguments.quiet else ProgressTable(figures)
    progress = table.update if table else None
    result = solve(game, arguments.player, progress=progress, **asdict(settings))
    failure = _save(result, arguments.output)
    if table:
        table.add(result.history[-1])

    saved = arguments.output is not None and failure is None
    if saved and console.is_output(arguments.output):
        pass  # anything more would spoil the JSON
    elif arguments.json or failure:
        console.show_json(result.to_dict())
    else:
        if not saved:
            report.show_strategy("strategy", result.strategy)
        _show_summary(game, result, figures)
    if failure:
        console.flush()
        raise GameError(f"{failure}; the result is on standard output instead")
    return exit_status(result.status)


def _save(result: Result, path: str | None) -> GameError | None:
    if path is None:
        return None
    from efgbnb.formats.result_file import write_result

    try:
        write_result(result, path)
    except GameError as error:
        return error
    return None


def _show_summary(game: Game, result: Result, figures: Figures) -> None:
    report.show_row("status", result.status)
    report.show_row("player", report.player_name(game, result.player))
    report.show_row("lower bound", figures.below(result.lower_bound))
    report.show_row("upper bound", figures.above(result.upper_bound))
    report.show_row("gap", figures.gap(result.lower_bound, result.upper_bound))
    report.show_row("nodes", f"{result.nodes:,}")
    report.show_row("seconds", f"{result.seconds:.2f}")
