"""What the commands' parsers share."""

from __future__ import annotations

import argparse
import os
from collections.abc import Mapping
from enum import IntEnum
from itertools import combinations
from typing import Any, NoReturn, TypeAlias

from efgbnb._text import printable
from efgbnb.cli import console
from efgbnb.errors import GameError

Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

EXIT_STATUSES = "Exit status: 0 optimal, 2 bad input, 3 stopped at a limit, 130 interrupted."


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

    def parse_known_args(self, *given: Any, **more: Any) -> tuple[Any, list[str]]:  # noqa: ANN401
        """Refuses what is left over here, where the command's own usage and flags are known."""
        self.usage = self._short_usage()
        arguments, unknown = super().parse_known_args(*given, **more)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}{self._advice(unknown)}")
        return arguments, []

    def _parse_optional(self, word: str) -> Any:  # noqa: ANN401
        """A list such as -,10,10 is a value, although it starts as a flag does."""
        return None if word.startswith("-,") else super()._parse_optional(word)

    def _short_usage(self) -> str:
        """Only what is required. Files come first, since a flag with a list would swallow them."""
        words, last = ["%(prog)s"], "[options]"
        for action in sorted(self._actions, key=lambda action: bool(action.option_strings)):
            value = f"{action.metavar}" + "..." * (action.nargs == "+")
            if action.nargs == argparse.PARSER:
                last = f"{value} ..."
            elif action.required:
                words += [*action.option_strings[:1], value]
            elif not action.option_strings:
                words.append(f"[{value}]")
        return " ".join([*words, last])

    def _advice(self, unknown: list[str]) -> str:
        from difflib import get_close_matches

        flags = [flag for action in self._actions for flag in action.option_strings]
        for word in unknown:
            typed = word.partition("=")[0]
            if typed.startswith("-") and len(typed) > 2:
                longer = [flag for flag in flags if flag.startswith(typed)]
                if close := longer or get_close_matches(typed, flags, 1, cutoff=0.75):
                    return f"; did you mean {' or '.join(close)}?"
        return "; --help lists the options"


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


def add_player(parser: Parser) -> None:
    meaning = "the maximiser (default: 1)"
    parser.add_argument("--player", type=int, default=1, metavar="N", help=meaning)


def add_time_limit(parser: Parser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="stop after S seconds")


def add_quiet(parser: Parser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="print no progress")


def add_opponent(parser: Parser) -> None:
    parser.add_argument(
        "--refine-opponent",
        action="store_true",
        help="play against an opponent who remembers all that it saw and did",
    )
    parser.add_argument(
        "--own-payoffs",
        action="store_true",
        help="take a game that is not constant-sum: the opponent only lowers the player's payoffs",
    )


def exit_status(status: str) -> Exit:
    return {"optimal": Exit.OK, "interrupted": Exit.INTERRUPTED}.get(status, Exit.LIMIT)


def refuse_dash(path: str) -> None:
    """Whoever types `-o -` does not want a file of that name."""
    if path == "-":
        raise GameError("standard output is /dev/stdout, not '-'; a file of that name is ./-")


def check_output(path: str, *inputs: str) -> None:
    """Refuse, before any work, an output file that cannot be written or is one of the inputs."""
    from efgbnb.io.atomic import check_writable

    refuse_dash(path)
    for source in inputs:
        if os.path.isfile(source) and os.path.isfile(path) and os.path.samefile(source, path):
            raise GameError(f"{path}: the output would overwrite the input {source}")
    check_writable(path)


def check_distinct(outputs: Mapping[str, str | None]) -> None:
    """Refuse two flags that name one file to write."""
    given = [(flag, path) for flag, path in outputs.items() if path is not None]
    for (flag, path), (other, other_path) in combinations(given, 2):
        if os.path.realpath(path) == os.path.realpath(other_path) != os.devnull:
            raise GameError(f"{other_path}: {flag} and {other} name the same file")
