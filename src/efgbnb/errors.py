"""The error and the warning that bad or doubtful input raises."""

from efgbnb._text import printable


class GameError(ValueError):
    """Bad input. For a file, the message names the file and the line."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class GameWarning(UserWarning):
    """The input was usable only after a guess, which the message describes."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))
