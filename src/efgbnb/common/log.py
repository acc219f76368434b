"""Messages for the standard logger "efgbnb"."""

import sys

DEBUG, INFO, WARNING = 10, 20, 30


def log(level: int, message: str, *arguments: object, is_step: bool = False) -> None:
    """`is_step` marks a stage of the work that the command shows while a large game is set up."""
    # A program that has not imported logging has no handlers, and is spared the import.
    if "logging" not in sys.modules:
        return
    import logging

    logger = logging.getLogger("efgbnb")
    # With no handler at all, logging would print warnings by itself.
    if logger.hasHandlers():
        logger.log(level, message, *arguments, stacklevel=2, extra={"is_step": is_step})
