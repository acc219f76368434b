"""`efgbnb export`: one of the paper's programs, as a file for another solver."""

from __future__ import annotations

import argparse

from efgbnb.cli.arguments import (
    Commands,
    Exit,
    add_opponent,
    add_player,
    add_quiet,
    check_output,
)
from efgbnb.cli.buckets import require_tree, with_buckets
from efgbnb.cli.card_flags import input_files
from efgbnb.cli.card_progress import steps_shown
from efgbnb.cli.games import add_game, as_cards, load_game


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
    add_quiet(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, arguments.game, *input_files(arguments))

    from efgbnb.paper import export_program

    game = load_game(arguments)
    if (cards := as_cards(game)) is not None:
        require_tree(cards, "export")
        with steps_shown(arguments, cards):
            game = with_buckets(arguments, cards, arguments.player).to_tree()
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
