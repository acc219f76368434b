"""Reads Gambit's .efg format, and LiteEFG's."""

from __future__ import annotations

import os
from contextlib import closing
from itertools import chain

from efgbnb import _checks, _core
from efgbnb._text import printable
from efgbnb.errors import GameError, warn
from efgbnb.formats.kinds import is_lite, kind_of_start
from efgbnb.game.game import Game
from efgbnb.io.encoding import file_error, utf8_pieces
from efgbnb.limits import Limits, limits_or_default

_CARD_FILES = {
    "acpc": ("an ACPC definition of a card game", "read_game"),
    "endgame": ("a Libratus endgame", "read_endgame"),
}


def read_game(path: str | os.PathLike[str], *, limits: Limits | None = None) -> Game:
    """Read an .efg or LiteEFG file. The content tells its format, compression and encoding.

    Raises GameError, with the file and the line, for a file that cannot be read or that passes one
    of `limits`. Anything that had to be guessed, such as rounded chance probabilities, comes with
    a GameWarning.
    """
    limits = limits_or_default(limits)
    name = _checks.file_name(path)
    if name.lstrip().startswith("EFG 2") and '"' in name and not os.path.exists(name):
        raise GameError("read_game takes the path of a file, not its text")
    name = printable(name)
    encoding_guesses: list[str] = []
    start = b""
    try:
        with closing(utf8_pieces(path, limits, "max_game_size", encoding_guesses)) as pieces:
            start = next(pieces, b"")
            read = _core.read_lite_efg if is_lite(start) else _core.read_efg
            tree, guesses = read(chain([start], pieces), limits)
    except GameError as error:
        if (kind := kind_of_start(start)) != "efg":
            what, reader = _CARD_FILES[kind]
            raise GameError(f"{name}: this is {what}; read it with efgbnb.poker.{reader}") from None
        raise file_error(name, error, encoding_guesses) from error.__cause__
    for guess in encoding_guesses + guesses:
        warn(f"{name}: {guess}")
    return Game(tree, name)
