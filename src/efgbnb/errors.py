"""The error and the warning that bad or doubtful input raises."""

import os
import sys
import warnings

from efgbnb._text import printable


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
