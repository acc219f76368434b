"""Walks a pygambit game into arrays, with its numbers exact."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from efgbnb._adapters import checked_cap, node_counter, too_large
from efgbnb._extras import require
from efgbnb.errors import GameError
from efgbnb.game.arrays import game_from_arrays
from efgbnb.game.game import Game

GambitGame: TypeAlias = Any

_READER_OF_SUFFIX = {".efg": "read_efg", ".gbt": "read_gbt", ".nfg": "read_nfg"}


class _Set(NamedTuple):
    player: int
    number: int
    label: str
    moves: list[tuple[str, str]]
    """Each action's label and probability."""


_LEAF = _Set(-1, -1, "", [])


def tree_game(given: GambitGame | str | os.PathLike[str]) -> GambitGame:
    game = _load(os.fspath(given)) if isinstance(given, str | os.PathLike) else given
    if not isinstance(game, require("pygambit", "gambit").Game):
        raise TypeError(
            "expected a pygambit game, a file or a name in Gambit's catalog, not "
            f"{type(game).__module__.partition('.')[0]}'s {type(game).__name__}"
        )
    if not game.is_tree:
        raise GameError("the game is in strategic form, and only a tree can be imported")
    if len(game.players) == 0:
        raise GameError("the game has no players")
    return game


def imported(game: GambitGame, max_nodes: int, progress_bar: bool) -> Game:
    max_nodes = checked_cap(max_nodes)
    if (nodes := len(game.nodes)) > max_nodes:
        raise too_large(f"{nodes:,}", max_nodes)
    with node_counter(progress_bar, "gambit", nodes) as count_node:
        return _walk(game, count_node)


def number_of(infoset: Any) -> int:  # noqa: ANN401
    """As in the .efg file that Gambit writes. pygambit counts from 0."""
    return int(infoset.number) + 1


def _walk(game: GambitGame, count_node: Callable[[], object]) -> Game:
    players = list(game.players)
    sets: dict[object, _Set] = {}
    outcomes: dict[int, tuple[str, ...]] = {}
    nothing = ("0",) * len(players)
    rows: list[tuple[object, ...]] = []
    waiting = [(game.root, -1, ("", "1"))]
    while waiting:
        node, parent, move = waiting.pop()
        own, paid = _LEAF, nothing
        if not node.is_terminal:
            infoset = node.infoset
            own = sets.get(infoset) or sets.setdefault(infoset, _described(infoset))
            children = zip(node.children, own.moves, strict=True)
            waiting += reversed([(child, len(rows), step) for child, step in children])
        if outcome := node.outcome:
            if (number := outcome.number) not in outcomes:
                outcomes[number] = tuple(str(outcome[player]) for player in players)
            paid = outcomes[number]
        rows.append((parent, own.player, own.number, own.label, node.label, *move, *paid))
        count_node()
    columns = np.array(rows, dtype=object).T
    return game_from_arrays(
        parent=columns[0],
        player=columns[1],
        infoset=columns[2],
        infoset_label=columns[3],
        node_label=columns[4],
        action_label=columns[5],
        probability=columns[6],
        payoffs=columns[7:].T,
        players=[player.label for player in players],
        title=game.title,
        comment=game.description,
    )


def _described(infoset: Any) -> _Set:  # noqa: ANN401
    chance = infoset.is_chance
    moves = [(action.label, str(action.prob) if chance else "1") for action in infoset.actions]
    player = 0 if chance else infoset.player.number + 1
    return _Set(player, number_of(infoset), infoset.label, moves)


def _load(name: str) -> GambitGame:
    pygambit = require("pygambit", "gambit")
    reader = _READER_OF_SUFFIX.get(os.path.splitext(name)[1].lower())
    try:
        return getattr(pygambit, reader)(name) if reader else pygambit.catalog.load(name)
    except (OSError, ValueError) as error:
        if reader:
            raise GameError(f"{name}: Gambit cannot read it: {error}") from error
        raise GameError(f"{name!r} is no .efg or .gbt file, nor in Gambit's catalog") from error
