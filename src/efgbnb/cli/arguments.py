"""What the commands' parsers share."""

from __future__ import annotations

import argparse
import os
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from efgbnb._text import printable
from efgbnb.cli import console
from efgbnb.cli.limits import add_limits, limits_of
from efgbnb.errors import GameError

if TYPE_CHECKING:
    from efgbnb.game.game import Game

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class Parser(argparse.ArgumentParser):
    """Refuses abbreviated flags, since a new flag could change what one means."""

    def __init__(self, **options: Any) -> None:  # noqa: ANN401
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


class ShowVersion(argparse.Action):
    """Looks the version up only when asked, since that is slow."""

    def __init__(self, option_strings: list[str], dest: str) -> None:
        super().__init__(option_strings, dest, nargs=0, help="show the version and exit")

    def __call__(self, parser: argparse.ArgumentParser, *unused: object) -> NoReturn:
        from importlib import metadata

        try:
            console.show(f"efgbnb {metadata.version('efgbnb')}")
        except metadata.PackageNotFoundError:
            console.show("efgbnb (not installed)")
        parser.exit()


def add_game(parser: Parser) -> None:
    parser.add_argument("game", metavar="GAME", help="an .efg file, perhaps compressed with gzip")
    add_limits(parser)


def load_game(arguments: argparse.Namespace) -> Game:
    """Read the game that the arguments of `add_game` name."""
    from efgbnb.formats.efg_reader import read_game

    return read_game(arguments.game, limits=limits_of(arguments))


def add_time_limit(parser: Parser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds")


def add_refine_opponent(parser: Parser) -> None:
    parser.add_argument(
        "--refine-opponent",
        action="store_true",
        help="play against an opponent who remembers all that it saw and did",
    )


def exit_status(status: str) -> Exit:
    return {"optimal": Exit.OK, "interrupted": Exit.INTERRUPTED}.get(status, Exit.LIMIT)


def check_output(path: str, *inputs: str) -> None:
    """Refuse, before any work, an output file that cannot be written or is one of the inputs."""
    from efgbnb.formats.atomic import check_writable

    for source in inputs:
        if os.path.isfile(source) and os.path.isfile(path) and os.path.samefile(source, path):
            raise GameError(f"{path}: the output would overwrite the input {source}")
    check_writable(path)
