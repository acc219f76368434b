"""Games and behaviour profiles from and to Gambit. Needs `pip install "efgbnb[gambit]"`.

Players and information sets count from 1, as in the .efg file that Gambit writes.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from efgbnb.common import checks
from efgbnb.common.limits import Limits
from efgbnb.errors import GameError, require, type_name, warn
from efgbnb.model.game import Game
from efgbnb.model.result import Result, check_result
from efgbnb.model.strategy import Strategy
from efgbnb.tree.adapters import (
    exported_behaviour,
    node_counter,
    strategy_of_player,
    too_large,
)
from efgbnb.tree.arrays import game_from_arrays
from efgbnb.tree.game import TreeGame, explicit
from efgbnb.tree.strategy import fitted_strategy

__all__ = ["export_profile", "import_game", "import_profile"]

_Profile: TypeAlias = Any

GambitGame: TypeAlias = Any

_READER_OF_SUFFIX = {".efg": "read_efg", ".gbt": "read_gbt", ".nfg": "read_nfg"}


def import_game(
    game: GambitGame | str | os.PathLike[str],
    *,
    max_nodes: int = Limits.max_nodes,
    progress_bar: bool = False,
) -> Game:
    """The game, with its labels and its exact payoffs and probabilities.

    Args:
        game: A pygambit game, an .efg or .gbt file for Gambit to read, or a name in its catalog.
        max_nodes: A larger game is refused.
        progress_bar: Count the nodes on standard error.

    Raises:
        GameError: The game is too large, is in strategic form, or cannot be read.
    """
    return _imported(_tree_game(game), max_nodes, progress_bar)


def export_profile(
    game: GambitGame | str | os.PathLike[str],
    *strategies: Result | Strategy,
    rational: bool = False,
    max_nodes: int = Limits.max_nodes,
    progress_bar: bool = False,
) -> _Profile:
    """A MixedBehaviorProfile that plays these strategies of `import_game(game)`.

    A player without a strategy plays uniformly. With `rational` the profile holds the fractions
    that `evaluate(exact=True)` uses, which sum to exactly 1.

    Raises:
        GameError: A strategy is for another game, such as an abstraction that it has not been
            lifted from.
    """
    rational = checks.switch("rational", rational)
    by_player = strategy_of_player(strategies)
    source = _tree_game(game)
    ours = _imported(source, max_nodes, progress_bar)
    for given in strategies:
        check_result(ours, given)
    profile = source.mixed_behavior_profile(rational=rational)
    for player, strategy in by_player.items():
        behaviour, table = exported_behaviour(ours, strategy), ours._table(player)
        flat = behaviour.fractions() if rational else behaviour.doubles().tolist()
        for infoset in list(source.players)[player - 1].infosets:
            row = flat[table.actions(table.index_of_number[_number_of(infoset)])]
            for action, probability in zip(infoset.actions, row, strict=True):
                profile[action] = probability
    return profile


def import_profile(
    profile: _Profile,
    player: int = 1,
    *,
    max_nodes: int = Limits.max_nodes,
    progress_bar: bool = False,
) -> Strategy:
    """One player's part of a MixedBehaviorProfile, as a strategy of `import_game(profile.game)`.

    A set where the profile is undefined, with only zeros, is played uniformly, with a GameWarning.

    Raises:
        GameError: The probabilities at a set do not sum to 1.
    """
    if not isinstance(profile, require("pygambit", "gambit").MixedBehaviorProfile):
        raise TypeError(f"expected a MixedBehaviorProfile, not {type_name(profile)}")
    ours = _imported(profile.game, max_nodes, progress_bar)
    player = ours._player(player)
    rows, undefined = {}, 0
    for infoset in list(profile.game.players)[player - 1].infosets:
        row = [float(profile[action]) for action in infoset.actions]
        rows[_number_of(infoset)] = row if any(row) else [1 / len(row)] * len(row)
        undefined += not any(row)
    if undefined:
        warn(f"the profile is undefined at {undefined} information set(s), now played uniformly")
    return fitted_strategy(ours, player, rows)


class _Set(NamedTuple):
    player: int
    number: int
    label: str
    moves: list[tuple[str, str]]
    """Each action's label and probability."""


_LEAF = _Set(-1, -1, "", [])


def _tree_game(given: GambitGame | str | os.PathLike[str]) -> GambitGame:
    game = _load(os.fspath(given)) if isinstance(given, str | os.PathLike) else given
    if not isinstance(game, require("pygambit", "gambit").Game):
        raise TypeError(
            "expected a pygambit game, a file or a name in Gambit's catalog, not "
            f"{type(game).__module__.partition('.')[0]}'s {type_name(game)}"
        )
    if not game.is_tree:
        raise GameError("the game is in strategic form, and only a tree can be imported")
    if len(game.players) == 0:
        raise GameError("the game has no players")
    return game


def _imported(game: GambitGame, max_nodes: int, progress_bar: bool) -> TreeGame:
    max_nodes = Limits(max_nodes=max_nodes).max_nodes
    if (nodes := len(game.nodes)) > max_nodes:
        raise too_large(f"{nodes:,}", max_nodes)
    with node_counter(progress_bar, "gambit", nodes) as count_node:
        return _walk(game, count_node)


def _number_of(infoset: Any) -> int:  # noqa: ANN401
    """As in the .efg file that Gambit writes. pygambit counts from 0."""
    return int(infoset.number) + 1


def _walk(game: GambitGame, count_node: Callable[[], object]) -> TreeGame:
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
    built = game_from_arrays(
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
    return explicit(built)


def _described(infoset: Any) -> _Set:  # noqa: ANN401
    chance = infoset.is_chance
    moves = [(action.label, str(action.prob) if chance else "1") for action in infoset.actions]
    player = 0 if chance else infoset.player.number + 1
    return _Set(player, _number_of(infoset), infoset.label, moves)


def _load(name: str) -> GambitGame:
    pygambit = require("pygambit", "gambit")
    reader = _READER_OF_SUFFIX.get(os.path.splitext(name)[1].lower())
    try:
        return getattr(pygambit, reader)(name) if reader else pygambit.catalog.load(name)
    except (OSError, ValueError) as error:
        if reader:
            raise GameError(f"{name}: Gambit cannot read it: {error}") from error
        raise GameError(f"{name!r} is no .efg or .gbt file, nor in Gambit's catalog") from error
