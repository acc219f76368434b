"""Tells what a command's GAME is: a tree's file, a card game's name or a card game's file."""

from __future__ import annotations

import argparse
import os
import re
from difflib import get_close_matches

from efgbnb.cli.flags import limits_of
from efgbnb.cli.game_argument import GameArgument
from efgbnb.cli.trees import TreeArgument
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError
from efgbnb.io.kinds import FileKind, kind_of_start, start_of


def game_argument(arguments: argparse.Namespace) -> GameArgument:
    """Reads the arguments of `add_game`. Here the command learns the kind of game."""
    if (kind := _kind_of(arguments.game, limits_of(arguments))) == "efg":
        return TreeArgument(arguments)
    from efgbnb.cli.cards import CardArgument

    return CardArgument(arguments, kind)


def _kind_of(source: str, limits: Limits) -> FileKind:
    """Whatever is not plainly a card game is left to the reader of .efg files to explain.

    So is a pipe, since a look would use up its start.
    """
    if os.path.isfile(source):
        return kind_of_start(start_of(source, limits))
    if os.path.exists(source) and not os.path.isdir(source):
        return "efg"

    from efgbnb.cards.rules import known_name

    if known_name(source) is not None:
        return "name"
    if re.fullmatch(r"[^./\\]+(\.game)?", source) and not os.path.lexists(source):
        raise _unknown_name(source)
    return "efg"


def _unknown_name(source: str) -> GameError:
    from efgbnb.cards.rules import GAMES

    typed = source.lower().removesuffix(".game")
    longer = [name for name in GAMES if len(typed) > 2 and typed in name]
    close = longer or get_close_matches(typed, GAMES, 1)
    advice = f"; did you mean {' or '.join(close)}?" if close else "."
    return GameError(
        f"{source}: there is no such file, and no game of that name{advice} "
        f"The names are {', '.join(GAMES)}"
    )
