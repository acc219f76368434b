"""Where the result of a solve goes: a file, standard output, or both."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from efgbnb.cli import console
from efgbnb.cli.arguments import Parser
from efgbnb.errors import GameError


def add_delivery(parser: Parser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add("-o", "--output", metavar="FILE", help="save the result as JSON (.gz compresses it)")
    add("-q", "--quiet", action="store_true", help="print no progress")


def deliver(
    arguments: argparse.Namespace, data: dict[str, Any], show: Callable[[bool], None]
) -> None:
    """Save and print a result. `show` prints it as text, and is told whether it was saved."""
    if arguments.output is not None:
        from efgbnb.formats.json_file import write_json

        try:
            write_json(data, arguments.output)
        except GameError as failure:
            console.show_json(data)
            console.flush()
            raise GameError(f"{failure}; the result is on standard output instead") from failure
        if console.is_output(arguments.output):
            return  # anything more would spoil the JSON
    if arguments.json:
        console.show_json(data)
    else:
        show(arguments.output is not None)
    console.flush()  # while the caller still holds signals off
