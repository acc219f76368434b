"""`efgbnb report`: what a saved strategy does in each information set."""

from __future__ import annotations

import argparse
from typing import get_args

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
from efgbnb.model.report import ROWS_SHOWN, Summed, aligned
from efgbnb.model.strategy import Strategy


def add_arguments(parser: Parser) -> None:
    add_game(parser)
    add = parser.add_argument
    add("strategy", metavar="STRATEGY", help="a saved result or strategy of GAME")
    add("--player", type=int, metavar="N", help="whose strategy it is, if the file does not say")
    add(
        "--opponent",
        metavar="FILE",
        help="the opponent's strategy (default: STRATEGY's other seat, or else a best response)",
    )
    add(
        "--best-response", action="store_true", help="the opponent plays one, whatever STRATEGY has"
    )
    add("--betting", metavar="B", help="in a card game, only the sets after this betting")
    add("--on", metavar="CARDS", help="with --betting, only the hands on this board")
    add("--sum", choices=get_args(Summed), help="with --betting, merge the rows over these")
    add("--equities", action="store_true", help="add each hand's equity, and its value from there")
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
    of_rows = "opponent", "best_response", "betting", "on", "sum", "equities", "csv"
    if arguments.splits and (flags := flags_given(arguments, *of_rows)):
        raise GameError(f"{flags[0]} does not apply to --splits")
    if arguments.betting is None and (flags := flags_given(arguments, "on", "sum")):
        raise GameError(f"{flags[0]} needs --betting")
    if arguments.best_response and arguments.opponent is not None:
        raise GameError("give --opponent or --best-response, not both")
    if arguments.csv is not None and arguments.rows is not None:
        raise GameError("--rows does not apply to --csv, which saves all sets")
    inputs = [arguments.game, arguments.strategy, arguments.opponent, arguments.mapping]
    check_output(arguments.csv, *inputs, *input_files(arguments))


def _show_report(given: GameArgument, game: Game, strategy: Strategy) -> None:
    arguments = given.arguments
    opponent, path = None, arguments.opponent
    if path is None and not arguments.best_response and given.has_solution(arguments.strategy):
        path = arguments.strategy
    if path is not None:
        if len(game.players) == 1:
            raise GameError("--opponent needs a game of two players")
        other = 3 - strategy.player
        _, _, opponent = given.load_strategy(path, other, arguments.any_game)
    found = api.report(
        game,
        strategy,
        opponent=opponent,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
    )
    found = found if arguments.betting is None else found.at(arguments.betting, arguments.on)
    found = found if arguments.sum is None else found.summed(arguments.sum)
    if arguments.csv is None:
        rows = ROWS_SHOWN if arguments.rows is None else arguments.rows
        console.show(found.table(rows, equities=arguments.equities))
    else:
        found.write_csv(arguments.csv, equities=arguments.equities)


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
