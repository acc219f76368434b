"""Where the result of a solve goes: a file, standard output, or both."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from efgbnb.cli import console
from efgbnb.cli.arguments import Parser, add_quiet
from efgbnb.errors import GameError, warn

if TYPE_CHECKING:
    from efgbnb.strategy.result import Result


def add_delivery(parser: Parser) -> None:
    add = parser.add_argument
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the result as JSON (.gz compresses it), or a card game's as .npz",
    )
    add_quiet(parser)


def deliver(
    arguments: argparse.Namespace, data: dict[str, Any], show: Callable[[bool], None]
) -> None:
    """Save and print a result. `show` prints it as text, and is told whether it was saved."""
    if arguments.output is not None:
        from efgbnb.io.json_file import write_json

        try:
            write_json(data, arguments.output)
        except GameError as failure:
            console.show_json(data)
            console.flush()
            raise GameError(f"{failure}; the result is on standard output instead") from failure
        if console.is_output(arguments.output):
            return  # anything more would spoil the JSON
    _print(arguments, data, show)


def check_card_output(arguments: argparse.Namespace) -> None:
    """A card game's result is binary, which its user should learn before the solve."""
    if (path := arguments.output) is None:
        return
    if console.is_output(path) and sys.stdout.isatty():
        raise GameError(
            f"{path}: a card game's result is binary; --json prints all but its strategy"
        )
    if path.lower().endswith((".json", ".gz")):
        warn(
            f"{path}: a card game's result is saved as .npz, whatever the name; --json prints JSON"
        )


def deliver_cards(
    arguments: argparse.Namespace,
    result: Result,
    data: dict[str, Any],
    show: Callable[[bool], None],
) -> None:
    """As `deliver`, but what is saved is `result`, since `data` lacks a card game's strategy."""
    if arguments.output is not None:
        if failure := save_result(result, arguments.output):
            with suppress(GameError, BrokenPipeError):  # the error must still name the spare file
                _print(arguments, data, show)
            raise GameError(failure)
        if console.is_output(arguments.output):
            return
    _print(arguments, data, show)


def save_result(result: Result, path: str) -> str | None:
    from efgbnb.formats.result_file import write_result

    return save_somewhere(
        partial(write_result, result), path, "result", "the strategy is not saved"
    )


def save_somewhere(write: Callable[[str], None], path: str, what: str, loss: str) -> str | None:
    """Write `path`, or else a new .npz file in the temporary folder or the current one.

    Returns the message for a failure, which names the new file or ends with `loss`.
    """
    import tempfile

    try:
        write(path)
        return None
    except GameError as error:
        failure = str(error)
    for folder in (None, os.curdir):
        with suppress(OSError):
            descriptor, spare = tempfile.mkstemp(".npz", f"efgbnb-{what}-", folder)
            os.close(descriptor)
            with suppress(GameError):
                write(spare)
                verb = "are" if what.endswith("s") else "is"
                return f"{failure}; the {what} {verb} in {spare} instead"
            os.remove(spare)
    return f"{failure}; {loss}"


def _print(
    arguments: argparse.Namespace, data: dict[str, Any], show: Callable[[bool], None]
) -> None:
    if arguments.json:
        console.show_json(data)
    else:
        show(arguments.output is not None)
    console.flush()  # while the caller still holds signals off
