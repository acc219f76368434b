"""`efgbnb bot`: a saved card game's strategies, as a file for a bot in any language."""

from __future__ import annotations

import argparse

from efgbnb import poker
from efgbnb.cli.flags import add_limits, limits_of
from efgbnb.cli.output import check_output
from efgbnb.cli.parser import Exit, Parser
from efgbnb.cli.seats import files_of_seats, read_seats
from efgbnb.errors import warn


def add_arguments(parser: Parser) -> None:
    parser.explain("It has the bettings, the probabilities and the way to find a bucket.", None)
    add = parser.add_argument
    add("result", metavar="RESULT", help="a saved solve of a card game, for one seat or both")
    add("-o", "--output", required=True, metavar="FILE", help="such as bot.safetensors")
    add_limits(parser)


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, arguments.result, *files_of_seats(arguments.result))
    if arguments.output.lower().endswith((".json", ".gz")):
        warn(f"{arguments.output}: the file is binary safetensors, whatever the name")
    solved = read_seats(arguments.result, limits_of(arguments))
    poker.export_strategy(solved, arguments.output)
    return Exit.OK
