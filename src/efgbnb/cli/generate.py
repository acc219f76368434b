"""`efgbnb generate`: writes a game of a built-in family.

A family is a function here that adds a subparser and sets its `make`, from arguments to a game.
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from efgbnb.cli.arguments import Commands, Exit, Parser, check_output

if TYPE_CHECKING:
    from efgbnb.game.game import Game


def register(commands: Commands) -> None:
    summary = "write a game of a built-in family"
    parser = commands.add_parser("generate", help=summary, description=summary.capitalize() + ".")
    families = parser.add_subparsers(title="families", metavar="FAMILY", required=True)
    for add_family in (_add_random, _add_kuhn, _add_leduc):
        add_family(families).add_argument(
            "-o",
            "--output",
            required=True,
            metavar="FILE",
            help="the .efg file (.gz compresses it)",
        )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output)

    from efgbnb.formats.efg.writer import write_game

    write_game(arguments.make(arguments), arguments.output)
    return Exit.OK


def _add_random(families: Commands) -> Parser:
    summary = "a random game with merged information sets, as in the paper"
    parser = families.add_parser("random", help=summary, description=summary.capitalize() + ".")
    for flag, default, metavar, meaning in (
        ("--branching", 3, "N", "actions at every inner node"),
        ("--depth", 6, "N", "moves in every play"),
        ("--seed", 0, "N", "picks the game"),
        ("--observations", 2, "N", "different observations that a move can give"),
        ("--merge", 0.6, "P", "the probability that an information set joins another"),
        ("--chance", 0.0, "P", "the probability that an inner node belongs to chance"),
    ):
        parser.add_argument(
            flag,
            type=type(default),
            default=default,
            metavar=metavar,
            help=f"{meaning} (default: {default})",
        )
    parser.add_argument(
        "--opponent",
        choices=("perfect", "a-loss", "general"),
        default="a-loss",
        help="the worst recall that player 2 may have (default: %(default)s)",
    )
    parser.set_defaults(make=_make_random)
    return parser


def _make_random(arguments: argparse.Namespace) -> Game:
    from efgbnb.generators import random_game

    names = ("branching", "depth", "seed", "observations", "merge", "chance", "opponent")
    return random_game(**{name: getattr(arguments, name) for name in names})


def _add_kuhn(families: Commands) -> Parser:
    parser = _add_poker(families, "kuhn", "Kuhn poker")
    parser.set_defaults(make=_make_kuhn)
    return parser


def _make_kuhn(arguments: argparse.Namespace) -> Game:
    from efgbnb.generators import kuhn

    return kuhn(arguments.ranks)


def _add_leduc(families: Commands) -> Parser:
    parser = _add_poker(families, "leduc", "Leduc hold'em, with forgetful card buckets if asked")
    parser.add_argument(
        "--buckets",
        type=int,
        nargs=2,
        metavar=("BEFORE", "AFTER"),
        help="how many buckets one player has before and after the board card (default: none)",
    )
    parser.add_argument(
        "--seat", type=int, default=1, metavar="N", help="the player with buckets (default: 1)"
    )
    parser.set_defaults(make=_make_leduc)
    return parser


def _make_leduc(arguments: argparse.Namespace) -> Game:
    from efgbnb.generators import leduc

    return leduc(arguments.ranks, arguments.buckets, seat=arguments.seat)


def _add_poker(families: Commands, name: str, summary: str) -> Parser:
    parser = families.add_parser(name, help=summary, description=summary + ".")
    parser.add_argument(
        "--ranks", type=int, default=3, metavar="N", help="ranks in the deck (default: 3)"
    )
    return parser
