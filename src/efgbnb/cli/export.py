"""`efgbnb export`: one of the paper's programs, as a file for another solver."""

from __future__ import annotations

import argparse

from efgbnb.cli.arguments import (
    Commands,
    Exit,
    add_game,
    add_opponent,
    add_player,
    check_output,
    load_game,
)


def register(commands: Commands) -> None:
    summary = "write the bilinear program or a MILP for another solver"
    parser = commands.add_parser(
        "export", help=summary, description=f"W{summary[1:]}. It maximises the player's payoff."
    )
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
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, arguments.game)

    from efgbnb.paper import export_program

    export_program(
        load_game(arguments),
        arguments.output,
        arguments.program,
        player=arguments.player,
        precision=arguments.precision,
        format=arguments.format,
        refine_opponent=arguments.refine_opponent,
        own_payoffs=arguments.own_payoffs,
    )
    return Exit.OK
