"""Reads Gambit's .efg format and LiteEFG's, and writes Gambit's."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import closing, suppress
from fractions import Fraction
from itertools import chain

import numpy as np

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
from efgbnb.tree.nodes import chance_sums, spellings

_CARD_FILES = {
    "acpc": ("an ACPC definition of a card game", "read_game"),
    "endgame": ("a Libratus endgame", "read_endgame"),
}

_NODES_PER_PIECE = 1 << 14
# A backslash before any other character stands for itself.
_NEEDS_ESCAPE = re.compile(r'"|\\(?=["\\]|\Z)')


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
    write_text(path, _pieces(tree))


def _pieces(tree: _core.Tree) -> Iterator[str]:
    players = " ".join(map(_quoted, tree.player_names))
    yield f"EFG 2 R {_quoted(tree.title)} {{ {players} }}\n{_quoted(tree.comment)}\n\n"

    named = tree.label_of_node, tree.label_of_infoset, tree.label_of_action, tree.label_of_outcome
    used = np.unique(np.concatenate(named))
    labels = dict(zip(used.tolist(), map(_quoted, tree.lookup(used)), strict=True))
    # A node without an information set or an outcome has the index -1, and so the last entry.
    kinds = [*("p" if player else "c" for player in tree.player_of_infoset.tolist()), "t"]
    infosets = [*_infosets(tree, labels), ""]
    outcomes = [*_outcomes(tree, labels), "0"]
    columns = tree.infoset_of_node, tree.label_of_node, tree.outcome_of_node
    for first in range(0, len(columns[0]), _NODES_PER_PIECE):
        piece = (column[first : first + _NODES_PER_PIECE].tolist() for column in columns)
        yield "".join(
            f"{kinds[infoset]} {labels[label]} {infosets[infoset]}{outcomes[outcome]}\n"
            for infoset, label, outcome in zip(*piece, strict=True)
        )


def _infosets(tree: _core.Tree, labels: dict[int, str]) -> Iterator[str]:
    first_action = tree.first_action.tolist()
    actions = [labels[label] for label in tree.label_of_action.tolist()]
    probabilities = _probabilities(tree)
    # A file that was read may have given one number to several sets of chance.
    numbers = np.where(
        tree.player_of_infoset == 0, np.cumsum(tree.player_of_infoset == 0), tree.number_of_infoset
    )
    columns = tree.player_of_infoset.tolist(), numbers.tolist(), tree.label_of_infoset.tolist()
    for infoset, (player, number, label) in enumerate(zip(*columns, strict=True)):
        own = slice(first_action[infoset], first_action[infoset + 1])
        moves = actions[own]
        if player:
            yield f"{player} {number} {labels[label]} {{ {' '.join(moves)} }} "
        else:
            pairs = map(" ".join, zip(moves, probabilities[own], strict=True))
            yield f"{number} {labels[label]} {{ {' '.join(pairs)} }} "


def _probabilities(tree: _core.Tree) -> list[str]:
    """By action. Those that a reader would have to renormalise are given as the game uses them."""
    written = spellings(tree, tree.probability_of_action, tree.text_of_probability)
    chosen: dict[tuple[str, ...], list[str]] = {}
    for infoset in np.flatnonzero(chance_sums(tree) != 1).tolist():
        actions = slice(*tree.first_action[infoset : infoset + 2])
        if (texts := tuple(written[actions])) not in chosen:
            chosen[texts] = _summing_to_one(texts)
        written[actions] = chosen[texts]
    return written


def _summing_to_one(texts: tuple[str, ...]) -> list[str]:
    # Where the quotients are too long to work out or to read, the reader will divide again.
    with suppress(GameError):
        total = sum(weights := common_numerators(texts)[0])
        return [spell(Fraction(weight, total)) for weight in weights]
    return list(texts)


def _outcomes(tree: _core.Tree, labels: dict[int, str]) -> Iterator[str]:
    players = len(tree.player_names)
    payoffs = spellings(tree, tree.payoffs, tree.text_of_payoff)
    for outcome, label in enumerate(tree.label_of_outcome.tolist()):
        own = ", ".join(payoffs[outcome * players : (outcome + 1) * players])
        yield f"{outcome + 1} {labels[label]} {{ {own} }}"


def _quoted(text: str) -> str:
    # The reader drops one carriage return before each line feed.
    return '"' + _NEEDS_ESCAPE.sub(r"\\\g<0>", text).replace("\r\n", "\r\r\n") + '"'
