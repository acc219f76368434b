"""The parser of the command and its subcommands, and the exit statuses."""

from __future__ import annotations

import argparse
from enum import IntEnum
from typing import Any, NoReturn, TypeAlias

from efgbnb.cli import console
from efgbnb.common.limits import flag_of
from efgbnb.errors import printable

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

    def explain(self, more: str, exit_statuses: str | None = EXIT_STATUSES) -> None:
        """Adds to the help of a command."""
        self.description, self.epilog = f"{self.description} {more}", exit_statuses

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
        words = ["%(prog)s"]
        last = "[options]"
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


def add_command(commands: Commands, name: str, summary: str) -> Parser:
    return commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
    )


def flags_given(arguments: argparse.Namespace, *names: str) -> list[str]:
    """The flags of those of these arguments that were given. None of them may have a default."""
    values = {flag_of(name): getattr(arguments, name) for name in names}
    return [flag for flag, value in values.items() if value is not None and value is not False]


def exit_status(status: str) -> Exit:
    return {"optimal": Exit.OK, "interrupted": Exit.INTERRUPTED}.get(status, Exit.LIMIT)
