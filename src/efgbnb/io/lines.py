"""Small text files, however they were saved."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from efgbnb import _checks
from efgbnb.errors import GameError, warn
from efgbnb.io.atomic import FilePath
from efgbnb.io.encoding import file_error, read_utf8
from efgbnb.limits import Limits


@contextmanager
def lines_of(path: FilePath, limits: Limits | None) -> Iterator[list[tuple[int, str]]]:
    """Each line's number and its text before any #, unless that is blank.

    A GameError from reading, or from the block, names the file.
    """
    name, guesses = _checks.file_name(path), list[str]()
    try:
        data, guesses = read_utf8(path, limits)
        text = data.decode().replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        lines = (line.partition("#")[0].strip().strip("\x1a\ufeff") for line in text.split("\n"))
        found = [(number, line) for number, line in enumerate(lines, 1) if line]
        yield found
    except GameError as error:
        raise file_error(name, error, guesses) from error.__cause__
    # What is guessed about a comment does not matter.
    if guesses and not all(line.isascii() for _, line in found):
        warn(f"{name}: {guesses[0]}")
