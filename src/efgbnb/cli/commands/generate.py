"""`efgbnb generate`: writes a game of a built-in family."""

from __future__ import annotations

import argparse
from inspect import signature

from efgbnb import generators
from efgbnb.cli.output import check_output
from efgbnb.cli.parser import Exit, Parser, add_command
from efgbnb.tree.files.efg import write_game


def add_arguments(parser: Parser) -> None:
    """A family's flags have the names of its function's arguments."""
    families = parser.add_subparsers(title="families", metavar="FAMILY", required=True)
    random = add_command(
        families, "random", "a random game with merged information sets, as in the paper"
    )
    for flag, default, metavar, meaning in (
        ("--branching", 3, "N", "actions at every inner node"),
        ("--depth", 6, "N", "moves in every play"),
        ("--seed", 0, "N", "picks the game"),
        ("--observations", 2, "N", "different observations that a move can give"),
        ("--merge", 0.6, "P", "the probability that an information set joins another"),
        ("--chance", 0.0, "P", "the probability that an inner node belongs to chance"),
    ):
        random.add_argument(
            flag,
            type=type(default),
            default=default,
            metavar=metavar,
            help=f"{meaning} (default: {default})",
        )
    random.add_argument(
        "--opponent",
        choices=("perfect", "a-loss", "general"),
        default="a-loss",
        help="the worst recall that player 2 may have (default: %(default)s)",
    )
    kuhn = add_command(families, "kuhn", "Kuhn poker")
    leduc = add_command(families, "leduc", "Leduc hold'em, with forgetful card buckets if asked")
    for poker in (kuhn, leduc):
        poker.add_argument(
            "--ranks", type=int, default=3, metavar="N", help="ranks in the deck (default: 3)"
        )
    leduc.add_argument(
        "--buckets",
        type=int,
        nargs=2,
        metavar=("BEFORE", "AFTER"),
        help="how many buckets one player has before and after the board card (default: none)",
    )
    leduc.add_argument(
        "--seat", type=int, default=1, metavar="N", help="the player with buckets (default: 1)"
    )
    for family, make in (
        (random, generators.random_game),
        (kuhn, generators.kuhn),
        (leduc, generators.leduc),
    ):
        meaning = "the .efg file (.gz compresses it)"
        family.add_argument("-o", "--output", required=True, metavar="FILE", help=meaning)
        family.set_defaults(make=make)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output)
    given = {name: getattr(arguments, name) for name in signature(arguments.make).parameters}
    write_game(arguments.make(**given), arguments.output)
    return Exit.OK
