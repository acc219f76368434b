"""Reads Gambit's .efg format and LiteEFG's, and writes Gambit's."""

from __future__ import annotations

import os
from contextlib import closing, suppress
from fractions import Fraction
from itertools import chain

from efgbnb import _core
from efgbnb.common import checks
from efgbnb.common.limits import Limits, limits_or_default
from efgbnb.errors import GameError, printable, warn
from efgbnb.io.atomic import write_text
from efgbnb.io.encoding import file_error, utf8_pieces
from efgbnb.io.kinds import is_lite, kind_of_start
from efgbnb.model.game import Game, require_game
from efgbnb.model.numbers import common_numerators, spell
from efgbnb.tree.files.portable import portable_tree
from efgbnb.tree.game import TreeGame, explicit
from efgbnb.tree.nodes import chance_sums, mapped_probabilities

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
    name = checks.file_name(path)
    if name.lstrip().startswith("EFG 2") and '"' in name and not os.path.exists(name):
        raise GameError("read_game takes the path of a file, not its text")
    name = printable(name)
    encoding_warnings: list[str] = []
    start = b""
    try:
        with closing(utf8_pieces(path, limits, "max_game_size", encoding_warnings)) as pieces:
            start = next(pieces, b"")
            read = _core.read_lite_efg if is_lite(start) else _core.read_efg
            tree, warnings = read(chain([start], pieces), limits)
    except GameError as error:
        if (kind := kind_of_start(start)) != "efg":
            what, reader = _CARD_FILES[kind]
            raise GameError(f"{name}: this is {what}; read it with efgbnb.poker.{reader}") from None
        raise file_error(name, error, encoding_warnings) from error.__cause__
    for warning in encoding_warnings + warnings:
        warn(f"{name}: {warning}")
    return TreeGame(tree, name)


def write_game(game: Game, path: str | os.PathLike[str], *, lossless: bool = False) -> None:
    """Write an .efg file in UTF-8, compressed if its name ends in .gz.

    Gambit and OpenSpiel read the file as the same game. Each kind of change that this takes, such
    as moving payoffs to the leaves or making labels distinct, comes with a GameWarning. With
    `lossless` nothing is changed, and only `read_game` is sure to read the file.

    Raises GameError if the file cannot be written; an earlier file then stays whole.
    """
    require_game(game)
    name, lossless = checks.file_name(path), checks.switch("lossless", lossless)
    given = explicit(game)._tree
    tree, changes = (given, []) if lossless else portable_tree(given)
    for change in changes:
        warn(f"{name}: for Gambit and OpenSpiel, {change}")
    # Probabilities that a reader would have to renormalise are written as the game uses them.
    renormalised = mapped_probabilities(tree, _summing_to_one, only=chance_sums(tree) != 1)
    write_text(path, iter(_core.efg_writer(tree, renormalised), ""))


def _summing_to_one(texts: list[str]) -> list[str]:
    # Where the quotients are too long to work out or to read, the reader will divide again.
    with suppress(GameError):
        total = sum(weights := common_numerators(texts)[0])
        return [spell(Fraction(weight, total)) for weight in weights]
    return texts
