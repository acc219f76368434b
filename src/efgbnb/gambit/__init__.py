"""Games and behaviour profiles from and to Gambit. Needs `pip install "efgbnb[gambit]"`.

Players and information sets count from 1, as in the .efg file that Gambit writes.
"""

from __future__ import annotations

import os
from typing import Any, TypeAlias

from efgbnb import _adapters, _checks
from efgbnb._extras import require
from efgbnb.errors import warn
from efgbnb.gambit import tree
from efgbnb.gambit.tree import GambitGame
from efgbnb.game.game import Game
from efgbnb.limits import Limits
from efgbnb.strategy.identity import check_result
from efgbnb.strategy.result import Result
from efgbnb.strategy.strategy import Strategy

__all__ = ["export_profile", "import_game", "import_profile"]

_Profile: TypeAlias = Any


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
    return tree.imported(tree.tree_game(game), max_nodes, progress_bar)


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
    rational = _checks.switch("rational", rational)
    by_player = _adapters.strategy_of_player(strategies)
    source = tree.tree_game(game)
    ours = tree.imported(source, max_nodes, progress_bar)
    for given in strategies:
        check_result(ours, given)
    profile = source.mixed_behavior_profile(rational=rational)
    for player, strategy in by_player.items():
        behaviour, table = _adapters.exported_behaviour(ours, strategy), ours._table(player)
        flat = behaviour.fractions() if rational else behaviour.doubles().tolist()
        for infoset in list(source.players)[player - 1].infosets:
            row = flat[table.actions(table.index_of_number[tree.number_of(infoset)])]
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
        raise TypeError(f"expected a MixedBehaviorProfile, not {type(profile).__name__}")
    ours = tree.imported(profile.game, max_nodes, progress_bar)
    player = ours._player(player)
    rows, undefined = {}, 0
    for infoset in list(profile.game.players)[player - 1].infosets:
        row = [float(profile[action]) for action in infoset.actions]
        rows[tree.number_of(infoset)] = row if any(row) else [1 / len(row)] * len(row)
        undefined += not any(row)
    if undefined:
        guess = f"the profile is undefined at {undefined} information set(s), now played uniformly"
        warn(guess)
    return _adapters.imported_strategy(ours, player, rows)
