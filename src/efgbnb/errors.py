"""The errors and warnings that bad or doubtful input raises, and the safe display of their text."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any


class GameError(ValueError):
    """Bad input. For a file, the message names the file and the line."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class NoRoomError(GameError, MemoryError):
    """Work that the machine could hold, but not this process or its container."""


class GameWarning(UserWarning):
    """The input was usable only after a guess, which the message describes."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


def warn(message: str, kind: type[GameWarning] = GameWarning) -> None:
    """Issue a warning that points at the nearest caller outside this package."""
    package, frame, level = os.path.dirname(__file__) + os.sep, sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(kind(message), stacklevel=level)


def printable(text: str) -> str:
    """Escape the characters that a terminal would obey instead of showing."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def type_name(given: object) -> str:
    """For a message about a wrong argument. Users know a tree's classes as Game and Strategy."""
    kind = type(given)
    is_of_tree = kind.__module__.startswith("efgbnb.tree.")
    return kind.__name__.removeprefix("Tree") if is_of_tree else kind.__name__


@contextmanager
def prefixed(subject: object) -> Iterator[None]:
    """Puts the name of a file or an argument before any GameError of the block."""
    try:
        yield
    except GameError as error:
        raise GameError(f"{subject}: {error}") from error.__cause__


class MissingExtraError(ModuleNotFoundError, GameError):
    """A failed import to a program, and an error with a cure to the command."""


def require(module: str, extra: str) -> Any:  # noqa: ANN401
    """Import a module that comes with an extra."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        cure = f'this needs {error.name or module}: pip install "efgbnb[{extra}]"'
        raise MissingExtraError(cure, name=error.name) from error
