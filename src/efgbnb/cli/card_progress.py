"""What standard error says about a card game, beside the table of bounds."""

from __future__ import annotations

import argparse
import re
from contextlib import AbstractContextManager, nullcontext
from pathlib import PurePath
from typing import TYPE_CHECKING

from efgbnb._text import printable
from efgbnb.cli import console

if TYPE_CHECKING:
    from efgbnb.cards.game import CardGame
    from efgbnb.settings import Settings

# A smaller game is set up before its steps could be read.
_FEWEST_NODES_SHOWN = 100_000


def steps_shown(
    arguments: argparse.Namespace, game: CardGame | None
) -> AbstractContextManager[None]:
    """Within the block, print the steps that the library's card modules log."""
    if game is None or arguments.quiet or game.num_nodes < _FEWEST_NODES_SHOWN:
        return nullcontext()
    import logging

    def show(record: logging.LogRecord) -> None:
        is_of_cards = "cards" in (record.module, PurePath(record.pathname).parent.name)
        if is_of_cards and record.levelno >= logging.INFO:
            text = printable(record.getMessage())
            console.note(re.sub(r"(?<= )\d{4,}(?= )", lambda n: f"{int(n[0]):,}", text))

    log = logging.getLogger("efgbnb")
    return console.listening(log, min(log.getEffectiveLevel(), logging.INFO), show)


def is_beyond_search(game: CardGame, settings: Settings) -> bool:
    """Whether passes are all that a solve has, since the tree is too large to search."""
    from efgbnb.solvers.cards.method import MOST_SEARCHED_NODES

    return settings.method == "auto" and game.num_nodes > MOST_SEARCHED_NODES


def note_how_to_stop(arguments: argparse.Namespace, game: CardGame, settings: Settings) -> None:
    if not arguments.quiet and settings.time_limit is None and is_beyond_search(game, settings):
        console.note(
            "with no --time-limit this may run long; Ctrl-C ends it with the best strategy"
        )
