"""Messages for the standard logger "efgbnb"."""

import sys

DEBUG, INFO, WARNING = 10, 20, 30


def log(level: int, message: str, *arguments: object) -> None:
    # A program that has not imported logging has no handlers, and is spared the import.
    if "logging" not in sys.modules:
        return
    import logging

    logger = logging.getLogger("efgbnb")
    # With no handler at all, logging would print warnings by itself.
    if logger.hasHandlers():
        logger.log(level, message, *arguments, stacklevel=2)
