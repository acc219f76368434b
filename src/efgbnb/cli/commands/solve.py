"""`efgbnb solve`: a maxmin strategy with proved bounds."""

from __future__ import annotations

import argparse
from functools import partial

from efgbnb.api import players_of
from efgbnb.cli.flags import (
    add_checkpoint,
    add_game,
    add_locks,
    add_player,
    add_result_outputs,
    add_settings,
    check_interval,
    interval_of,
    settings_of,
)
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_outputs, check_seat_checkpoints, paths_of, unsaved_checkpoints
from efgbnb.cli.parser import Parser, exit_status
from efgbnb.cli.poker_flags import input_files
from efgbnb.cli.text import show_bounds, show_locks, show_row, show_status, solve_showing_progress
from efgbnb.errors import GameError
from efgbnb.io.kinds import is_card_result
from efgbnb.model.game import Game
from efgbnb.model.result import Result
from efgbnb.model.solution import Solution
from efgbnb.runtime.signals import signals_stop_solves


def add_arguments(parser: Parser) -> None:
    parser.explain("Ctrl-C or SIGTERM ends the solve with the best strategy so far.")
    add_game(parser, writes_buckets=True)
    add_player(parser, takes_both=True)
    add_settings(parser)
    add = parser.add_argument
    add("--initial", metavar="FILE", help="start from a saved result or strategy")
    add_locks(parser)
    add_checkpoint(parser, "search")
    add("--scheduler", metavar="ADDRESS", help="share the search among this Dask cluster's workers")
    add_result_outputs(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    player = arguments.player
    _check_files(arguments)
    given = game_argument(arguments)
    players_of(given.game, player)
    given.check_solve(settings)
    with given.steps_shown():
        if arguments.initial is None:
            game = given.game_for(player)
            initial = None
        elif player == "both":
            if not is_card_result(arguments.initial) and not given.has_solution(arguments.initial):
                raise GameError(
                    f"{arguments.initial}: with both seats, --initial takes a saved result"
                )
            initial = given.load_solution(arguments.initial, any_game=True)
            game = given.game_for(player)
        else:
            game, _, initial = given.load_strategy(arguments.initial, player, True, "start")
        given.note_how_to_stop(settings)
        locks = given.load_locks(game)
        with signals_stop_solves(), unsaved_checkpoints() as unsaved:
            result = solve_showing_progress(
                arguments,
                game,
                player,
                settings,
                locks=locks,
                initial=initial,
                checkpoint=arguments.checkpoint,
                checkpoint_interval=interval_of(arguments),
                scheduler=arguments.scheduler,
            )
            try:
                given.deliver(result, result.to_dict(), partial(_show, given, game, result))
            except GameError as failure:
                unsaved.append(str(failure))
    if unsaved:
        raise GameError("; ".join(unsaved))
    return exit_status(result.status)


def _check_files(arguments: argparse.Namespace) -> None:
    inputs = [arguments.game, arguments.initial, *input_files(arguments)]
    inputs += [path for _, path in arguments.lock]
    check_outputs(paths_of(arguments, "write_buckets", "output"), *inputs)
    check_outputs(paths_of(arguments, "write_buckets", "checkpoint"), *inputs)
    check_interval(arguments)
    check_seat_checkpoints(arguments, arguments.player == "both", *inputs, arguments.write_buckets)


def _show(given: GameArgument, game: Game, result: Result | Solution, is_saved: bool) -> None:
    if isinstance(result, Solution):
        show_row("status", result.status)
        return given.show_solution(result, is_saved)
    is_listed = is_saved or given.show_if_small("strategy", result.strategy)
    show_status(result)
    given.show_player(game, result.player)
    show_locks(result.locked)
    show_bounds(result, given.units(result.settings.epsilon))
    given.show_notes(game, result, is_listed)
