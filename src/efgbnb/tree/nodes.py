"""A tree's nodes and numbers as arrays."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Column, Indices, Reals
from efgbnb.model.numbers import normalised


def move_of_node(tree: _core.Tree, parents: Indices, positions: Indices) -> Indices:
    """The index of the action that leads to each node; -1 at the root."""
    move = np.full(len(parents), -1, dtype=np.int32)
    move[1:] = tree.first_action[tree.infoset_of_node[parents[1:]]] + positions[1:]
    return move


def ancestor_jumps(parents: Indices) -> Iterator[tuple[NDArray[np.intp], Indices]]:
    """The nodes that have an ancestor 1, 2, 4, ... moves up, and those ancestors.

    Combining along each jump in turn covers whole paths, in few passes however deep the tree is.
    """
    ancestors = parents.copy()
    while len(nodes := np.flatnonzero(ancestors >= 0)):
        above = ancestors[nodes]
        yield nodes, above
        ancestors[nodes] = ancestors[above]


def along_paths(parents: Indices, values: NDArray[Any], combine: np.ufunc) -> NDArray[Any]:
    """By node, its value combined with those of all the nodes above it."""
    values = values.copy()
    for nodes, above in ancestor_jumps(parents):
        values[nodes] = combine(values[nodes], values[above])
    return values


def chance_sums(tree: _core.Tree) -> Reals:
    """By set: the sum of its chance probabilities if they were rounded, and otherwise 1."""
    sums = np.add.reduceat(tree.probability_of_action, tree.first_action[:-1])
    noise = (np.diff(tree.first_action) + 2) * math.ulp(1.0)
    return np.where((tree.player_of_infoset == 0) & (np.abs(sums - 1) > noise), sums, 1.0)


def spellings(tree: _core.Tree, values: Reals, texts: Indices) -> list[str]:
    """The exact text of some of a tree's numbers."""
    pairs = zip(tree.lookup(texts), values.tolist(), strict=True)
    return [text or repr(value) for text, value in pairs]


def exact_payoffs(tree: _core.Tree) -> list[tuple[Fraction, ...]]:
    """Each outcome's payoffs, by player."""
    flat = _fractions(spellings(tree, tree.payoffs, tree.text_of_payoff))
    players = len(tree.player_names)
    return [tuple(flat[first : first + players]) for first in range(0, len(flat), players)]


def exact_probabilities(tree: _core.Tree) -> dict[int, list[Fraction]]:
    """Each chance set's probabilities, divided by their sum, under the set's index in the tree."""
    first_action = tree.first_action.tolist()
    values, texts = tree.probability_of_action, tree.text_of_probability
    known: dict[tuple[str, ...], list[Fraction]] = {}
    result = {}
    for infoset in np.flatnonzero(tree.player_of_infoset == 0).tolist():
        actions = slice(first_action[infoset], first_action[infoset + 1])
        written = tuple(spellings(tree, values[actions], texts[actions]))
        if written not in known:
            known[written] = normalised([Fraction(text) for text in written])
        result[infoset] = known[written]
    return result


def _fractions(texts: list[str]) -> list[Fraction]:
    value_of_text = {text: Fraction(text) for text in set(texts)}
    return [value_of_text[text] for text in texts]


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
