"""A tree's nodes and numbers as arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import accumulate, chain
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.common.arrays import Column, Indices, Reals, actions_of_infosets
from efgbnb.model.numbers import normalised

Converted = TypeVar("Converted")


def is_chance_action(tree: _core.Tree) -> NDArray[np.bool_]:
    return np.repeat(tree.player_of_infoset == 0, np.diff(tree.first_action))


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
    written = spellings(tree, tree.payoffs, tree.text_of_payoff)
    value_of_text = {text: Fraction(text) for text in set(written)}
    flat = [value_of_text[text] for text in written]
    players = len(tree.player_names)
    return [tuple(flat[first : first + players]) for first in range(0, len(flat), players)]


def exact_probabilities(tree: _core.Tree) -> dict[int, list[Fraction]]:
    """Each chance set's probabilities, divided by their sum, under the set's index in the tree."""
    return mapped_probabilities(tree, lambda texts: normalised(list(map(Fraction, texts))))


def mapped_probabilities(
    tree: _core.Tree, convert: Callable[[list[str]], Converted], only: Column | None = None
) -> dict[int, Converted]:
    """By chance set, or by each set where `only` is true, the function of its spellings.

    Games repeat their probabilities, so it is called once for each different list.
    """
    infosets = np.flatnonzero(tree.player_of_infoset == 0 if only is None else only)
    actions = actions_of_infosets(tree.first_action, infosets)
    texts = spellings(tree, tree.probability_of_action[actions], tree.text_of_probability[actions])
    widths = np.diff(tree.first_action)[infosets].tolist()
    known: dict[tuple[str, ...], Converted] = {}
    result = {}
    for infoset, width, end in zip(infosets.tolist(), widths, accumulate(widths), strict=True):
        if (written := tuple(texts[end - width : end])) not in known:
            known[written] = convert(list(written))
        result[infoset] = known[written]
    return result


def arrays_of(tree: _core.Tree, exact: bool, labels: bool) -> dict[str, Any]:
    """What `Game.to_arrays` returns."""
    move, sets, widths = tree.moves(), tree.infoset_of_node, np.diff(tree.first_action)
    positions = np.arange(widths.sum(), dtype=np.int32) - np.repeat(tree.first_action[:-1], widths)
    numbers = np.where(tree.player_of_infoset == 0, -1, tree.number_of_infoset)
    players = len(tree.player_names)
    by_chance = is_chance_action(tree)
    if exact:
        paid = np.array([*exact_payoffs(tree), (Fraction(0),) * players], dtype=object)
        probabilities: Column = np.full(len(by_chance), Fraction(1), dtype=object)
        probabilities[by_chance] = list(chain.from_iterable(exact_probabilities(tree).values()))
    else:
        paid = np.append(tree.payoffs, np.zeros(players)).reshape(-1, players)
        divided = tree.probability_of_action / np.repeat(chance_sums(tree), widths)
        probabilities = np.where(by_chance, divided, 1)
    arrays = {
        "parent": tree.parents(),
        "player": _pick(tree.player_of_infoset, sets, -1),
        "payoffs": paid[tree.outcome_of_node],
        "infoset": _pick(numbers, sets, -1),
        "probability": _pick(probabilities, move, Fraction(1) if exact else 1),
        "action": _pick(positions, move, -1),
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
