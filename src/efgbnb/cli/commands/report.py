"""`efgbnb report`: what a saved strategy does in each information set."""

from __future__ import annotations

import argparse

from efgbnb import api
from efgbnb.abstraction import Abstraction
from efgbnb.abstraction.abstraction import rank_splits
from efgbnb.cli import console
from efgbnb.cli.flags import add_any_game, add_game, add_opponent, add_quiet
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_output
from efgbnb.cli.parser import Exit, Parser, flags_given
from efgbnb.cli.poker_flags import input_files
from efgbnb.errors import GameError, printable
from efgbnb.model.game import Game
from efgbnb.model.report import ROWS_SHOWN, aligned
from efgbnb.model.strategy import Strategy


def add_arguments(parser: Parser) -> None:
    add_game(parser)
    add = parser.add_argument
    add("strategy", metavar="STRATEGY", help="a saved result or strategy of GAME")
    add("--player", type=int, metavar="N", help="whose strategy it is, if the file does not say")
    add("--opponent", metavar="FILE", help="the opponent's strategy (default: a best response)")
    add("--betting", metavar="B", help="in a card game, only the sets after this betting")
    add("--rows", type=int, metavar="N", help=f"print at most N sets (default: {ROWS_SHOWN})")
    add("--csv", metavar="FILE", help="instead of printing, save all sets (.gz compresses it)")
    add("--mapping", metavar="FILE", help="report on this abstraction of an .efg file")
    add("--by-position", action="store_true", help="pair merged actions whatever their labels")
    add("--splits", action="store_true", help="instead, rank merged sets by the gain of splitting")
    add_opponent(parser)
    add_any_game(parser)
    add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    given = game_argument(arguments)
    with given.steps_shown():
        strategy, abstraction = given.load_for_report()
        if abstraction is not None and arguments.splits:
            _show_splits(arguments, abstraction, strategy)
        else:
            _show_report(given, given.game if abstraction is None else abstraction.game, strategy)
    return Exit.OK


def _check(arguments: argparse.Namespace) -> None:
    if arguments.rows is not None and arguments.rows < 0:
        raise GameError(f"--rows must be at least 0, not {arguments.rows}")
    if arguments.by_position and arguments.mapping is None:
        raise GameError("--by-position needs --mapping")
    if arguments.splits and (flags := flags_given(arguments, "opponent", "betting", "csv")):
        raise GameError(f"{flags[0]} does not apply to --splits")
    if arguments.csv is not None and arguments.rows is not None:
        raise GameError("--rows does not apply to --csv, which saves all sets")
    inputs = [arguments.game, arguments.strategy, arguments.opponent, arguments.mapping]
    check_output(arguments.csv, *inputs, *input_files(arguments))


def _show_report(given: GameArgument, game: Game, strategy: Strategy) -> None:
    arguments = given.arguments
    opponent = None
    if arguments.opponent is not None:
        if len(game.players) == 1:
            raise GameError("--opponent needs a game of two players")
        other = 3 - strategy.player
        _, _, opponent = given.load_strategy(arguments.opponent, other, arguments.any_game)
    found = api.report(
        game,
        strategy,
        opponent=opponent,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
    )
    found = found if arguments.betting is None else found.at(arguments.betting)
    if arguments.csv is None:
        console.show(found.table(ROWS_SHOWN if arguments.rows is None else arguments.rows))
    else:
        found.write_csv(arguments.csv)


def _show_splits(
    arguments: argparse.Namespace, abstraction: Abstraction, strategy: Strategy
) -> None:
    splits = rank_splits(abstraction, strategy, own_payoffs=arguments.own_payoffs)
    shown = splits[: ROWS_SHOWN if arguments.rows is None else arguments.rows]
    rows = [[printable(s.label), f"{s.members:,}", f"{s.estimate:.4g}"] for s in shown]
    console.show("\n".join(aligned([["label", "members", "estimate"], *rows], ["label"])))
    if len(shown) < len(splits):
        console.show(f"... and {len(splits) - len(shown):,} more")
    console.show("The estimates only rank. To prove a gain, split and solve again.")
