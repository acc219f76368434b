"""A game's tree as arrays with one entry for each node."""

from __future__ import annotations

from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from efgbnb import _core
from efgbnb._arrays import Reals
from efgbnb.game.columns import Column
from efgbnb.game.numbers import chance_sums, exact_payoffs, exact_probabilities
from efgbnb.game.paths import move_of_node


def arrays_of(tree: _core.Tree, exact: bool, labels: bool) -> dict[str, Any]:
    """What `Game.to_arrays` returns."""
    parent, action, sets = tree.parents(), _core.sibling_positions(tree), tree.infoset_of_node
    move = move_of_node(tree, parent, action)
    numbers = np.where(tree.player_of_infoset == 0, -1, tree.number_of_infoset)
    players = len(tree.player_names)
    if exact:
        paid = np.array([*exact_payoffs(tree), (Fraction(0),) * players], dtype=object)
    else:
        paid = np.append(tree.payoffs, np.zeros(players)).reshape(-1, players)
    probabilities = _exact_probabilities(tree) if exact else _probabilities(tree)
    arrays = {
        "parent": parent,
        "player": _pick(tree.player_of_infoset, sets, -1),
        "payoffs": paid[tree.outcome_of_node],
        "infoset": _pick(numbers, sets, -1),
        "probability": _pick(probabilities, move, Fraction(1) if exact else 1),
        "action": action,
        "players": tuple(tree.player_names),
        "title": tree.title,
        "comment": tree.comment,
    }
    if labels:
        texts = np.array(tree.texts, dtype=object)
        arrays["infoset_label"] = _pick(texts[tree.label_of_infoset], sets, "")
        arrays["action_label"] = _pick(texts[tree.label_of_action], move, "")
        arrays["node_label"] = texts[tree.label_of_node]
    return arrays


def _pick(values: Column, indices: Column, default: object) -> Column:
    """The values at the indices, where the index -1 gives the default."""
    picked: Column = np.append(values, np.array([default], dtype=values.dtype))[indices]
    return picked


def _probabilities(tree: _core.Tree) -> Reals:
    """By action, and 1 for a player's. Only those that were rounded are divided by their sum."""
    given, widths = tree.probability_of_action, np.diff(tree.first_action)
    chance = np.repeat(tree.player_of_infoset == 0, widths)
    return np.where(chance, given / np.repeat(chance_sums(tree), widths), 1)


def _exact_probabilities(tree: _core.Tree) -> Column:
    result = np.full(len(tree.probability_of_action), Fraction(1), dtype=object)
    chance = np.repeat(tree.player_of_infoset == 0, np.diff(tree.first_action))
    result[chance] = list(chain.from_iterable(exact_probabilities(tree).values()))
    return result
