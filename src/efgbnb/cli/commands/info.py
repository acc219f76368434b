"""`efgbnb info`: a game's sizes, and what each player forgets or what each job will take."""

from __future__ import annotations

import argparse

from efgbnb.cli import console
from efgbnb.cli.flags import add_game
from efgbnb.cli.games import game_argument
from efgbnb.cli.parser import Exit, Parser


def add_arguments(parser: Parser) -> None:
    cards = add_game(parser)
    cards.add_argument("--player", type=int, metavar="N", help="whose jobs to cost (default: 1)")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    given = game_argument(arguments)
    (console.show_json if arguments.json else given.show_info)(given.info())
    return Exit.OK
