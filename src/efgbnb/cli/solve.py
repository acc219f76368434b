"""`efgbnb solve`: a maxmin strategy with proved bounds."""

from __future__ import annotations

import argparse
import os
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING

from efgbnb._figures import Figures
from efgbnb._signals import signals_stop_solves
from efgbnb.cli import card_report, report
from efgbnb.cli.arguments import (
    EXIT_STATUSES,
    Commands,
    add_player,
    check_distinct,
    check_output,
    exit_status,
)
from efgbnb.cli.buckets import bucket_counts, require_solvable, with_buckets
from efgbnb.cli.card_flags import input_files
from efgbnb.cli.card_progress import note_how_to_stop, steps_shown
from efgbnb.cli.checkpoints import (
    add_checkpoint,
    check_checkpoint,
    interval_of,
    unsaved_checkpoints,
)
from efgbnb.cli.delivery import add_delivery, check_card_output, deliver, deliver_cards
from efgbnb.cli.games import add_game, as_cards, load_game
from efgbnb.cli.limits import limits_of
from efgbnb.cli.locks import add_locks, load_locks, lock_files
from efgbnb.cli.progress import ProgressTable
from efgbnb.cli.saved import has_other_buckets, load_for_cards, load_strategy
from efgbnb.cli.settings import add_settings, settings_of
from efgbnb.errors import GameError
from efgbnb.settings import Settings

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.game.game import Game
    from efgbnb.strategy.behaviour import Probabilities
    from efgbnb.strategy.result import Result


def register(commands: Commands) -> None:
    summary = "find a maxmin strategy, with proved bounds on its value"
    parser = commands.add_parser(
        "solve",
        help=summary,
        description=f"{summary.capitalize()}. Ctrl-C or SIGTERM ends the solve with the best "
        "strategy so far.",
        epilog=EXIT_STATUSES,
    )
    add_game(parser, writes_buckets=True)
    add_player(parser)
    add_settings(parser)
    add = parser.add_argument
    add("--initial", metavar="FILE", help="start from a saved result or strategy")
    add_locks(parser)
    add_checkpoint(parser, "search")
    add("--scheduler", metavar="ADDRESS", help="share the search among this Dask cluster's workers")
    add_delivery(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    settings = settings_of(arguments)
    _check_files(arguments)

    game = load_game(arguments)
    if (cards := as_cards(game)) is None:
        return _solve(arguments, settings, game, _initial_strategy(arguments, game))
    require_solvable(cards, arguments.player, bucket_counts(arguments, cards), settings)
    check_card_output(arguments)
    with steps_shown(arguments, cards):
        cards, initial = _cards_and_initial(arguments, cards)
        note_how_to_stop(arguments, cards, settings)
        return _solve(arguments, settings, cards, initial)


def _solve(
    arguments: argparse.Namespace, settings: Settings, game: Game, initial: Probabilities | None
) -> int:
    from efgbnb.solving import solve

    locks = load_locks(arguments, game)
    with signals_stop_solves(), unsaved_checkpoints() as unsaved:
        figures = report.figures_for(game, settings.epsilon)
        table = None if arguments.quiet else ProgressTable(figures)
        result = solve(
            game,
            arguments.player,
            locks=locks,
            initial=initial,
            checkpoint=arguments.checkpoint,
            checkpoint_interval=interval_of(arguments),
            scheduler=arguments.scheduler,
            progress=table.update if table else None,
            **asdict(settings),
        )
        if table:
            table.add(result.history[-1])
        try:
            if (cards := as_cards(game)) is None:
                deliver(arguments, result.to_dict(), partial(_show, game, result, figures))
            else:
                show = partial(card_report.show_result, cards, result)
                deliver_cards(arguments, result, result.to_dict(), show)
        except GameError as failure:
            unsaved.append(str(failure))
    if unsaved:
        raise GameError("; ".join(unsaved))
    return exit_status(result.status)


def _check_files(arguments: argparse.Namespace) -> None:
    output, checkpoint = arguments.output, arguments.checkpoint
    inputs = [path for path in (arguments.game, arguments.initial) if path is not None]
    inputs += [*input_files(arguments), *lock_files(arguments)]
    if output is not None:
        check_output(output, *inputs)
    if (buckets := arguments.write_buckets) is not None:
        check_output(buckets, *inputs)
        check_distinct({"--write-buckets": buckets, "--output": output, "--checkpoint": checkpoint})
    check_checkpoint(arguments, *inputs)
    if output and checkpoint and os.path.realpath(output) == os.path.realpath(checkpoint):
        raise GameError(f"{output}: the result would overwrite the checkpoint")


def _initial_strategy(arguments: argparse.Namespace, game: Game) -> Probabilities | None:
    if arguments.initial is None:
        return None
    return load_strategy(
        arguments.initial, game, arguments.player, limits_of(arguments), any_game=True
    )[1]


def _cards_and_initial(
    arguments: argparse.Namespace, original: CardGame
) -> tuple[CardGame, Probabilities | None]:
    from efgbnb.abstraction.cards import CardAbstraction

    if arguments.initial is None:
        return with_buckets(arguments, original, arguments.player), None
    game, player, initial = load_for_cards(
        arguments, arguments.initial, original, arguments.player, any_game=True
    )
    if has_other_buckets(game, initial):
        initial = CardAbstraction(original, game._layout(player).buckets, player).project(initial)
    return game, initial


def _show(game: Game, result: Result, figures: Figures, saved: bool) -> None:
    if not saved:
        report.show_strategy("strategy", result.strategy)
    report.show_status(result)
    report.show_row("player", report.player_name(game, result.player))
    report.show_locks(result.locked)
    report.show_bounds(result, figures)
