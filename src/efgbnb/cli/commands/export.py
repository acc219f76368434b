"""`efgbnb export`: one of the paper's programs, as a file for another solver."""

from __future__ import annotations

import argparse

from efgbnb.cli.flags import add_game, add_opponent, add_player, add_quiet
from efgbnb.cli.games import game_argument
from efgbnb.cli.output import check_output
from efgbnb.cli.parser import Exit, Parser
from efgbnb.cli.poker_flags import input_files
from efgbnb.paper import export_program


def add_arguments(parser: Parser) -> None:
    parser.explain("It maximises the player's payoff.", None)
    add_game(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="FILE", help="ends in .lp or .mps, then maybe .gz")
    add(
        "--program",
        choices=("bilinear", "upper-milp", "lower-milp"),
        default="bilinear",
        help="the exact program, or a MILP that bounds it (default: %(default)s)",
    )
    add("--precision", type=int, metavar="P", help="a MILP's number of decimal digits")
    add("--format", choices=("lp", "mps"), help="if the file's name does not say")
    add_player(parser)
    add_opponent(parser)
    add_quiet(parser)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, arguments.game, *input_files(arguments))

    given = game_argument(arguments)
    given.require_tree("export")
    with given.steps_shown():
        game = given.game_for(arguments.player)
    export_program(
        game,
        arguments.output,
        arguments.program,
        player=arguments.player,
        precision=arguments.precision,
        format=arguments.format,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
    )
    return Exit.OK
