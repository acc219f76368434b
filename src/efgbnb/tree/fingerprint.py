"""Digests of a tree that stored files rely on. docs/formats.md defines them.

They follow the tree alone, and not the order of the core's tables.
"""

from __future__ import annotations

import hashlib
import math
import pickle
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from efgbnb.common.arrays import actions_of_infosets, in_order_met
from efgbnb.model.game import Game
from efgbnb.tree.game import TreeGame, explicit

# A sum may move by this fraction of all that went into it: some hundred roundings of each number.
_ROUNDING = 1e-13


class Fingerprint(NamedTuple):
    """What a result keeps of its game. It allows for rounding: see cpp/tree/game/fingerprint.h."""

    shape: int
    payoffs: float
    payoffs_size: float
    chances: float
    chances_size: float

    @classmethod
    def of(cls, game: Game, player: int) -> Fingerprint:
        return cls(*explicit(game)._tree.fingerprint(player))

    @classmethod
    def parse(cls, text: str) -> Fingerprint:
        _, shape, *sums = text.split(":")
        return cls(int(shape, 16), *map(float, sums))

    def __str__(self) -> str:
        return (
            f"tree:{self.shape:016x}:{self.payoffs!r}:{self.payoffs_size:.3g}:"
            f"{self.chances!r}:{self.chances_size:.3g}"
        )

    def difference(self, other: Fingerprint) -> str:
        def agree(one: float, two: float, *sizes: float) -> bool:
            return abs(one - two) <= _ROUNDING * max(sizes) < math.inf

        if self.shape != other.shape:
            return "another tree or other information sets"
        if not agree(self.payoffs, other.payoffs, self.payoffs_size, other.payoffs_size):
            return "other payoffs"
        if not agree(self.chances, other.chances, self.chances_size, other.chances_size):
            return "other chance probabilities"
        return ""


def tree_mismatch(game: Game, player: int, fingerprint: str | None) -> str:
    """What the tree with this fingerprint had that the game has not; empty if nothing is known."""
    if fingerprint is None:
        return ""
    if player > len(game.players):
        return "more players"
    return Fingerprint.parse(fingerprint).difference(Fingerprint.of(game, player))


def whole_digest(game: TreeGame) -> str:
    """A SHA-256 of everything in the tree, labels included. A batch's records keep it."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # no references, whose choice depends on the objects' past
    pickler.dump(game._tree.fields())
    return digest.hexdigest()


def checkpoint_digest(game: TreeGame, player: int) -> str:
    """A SHA-256 of all that the player's maxmin problem depends on, which no label is part of."""
    tree, digest = game._tree, hashlib.sha256()
    infoset, widths = tree.infoset_of_node, np.diff(tree.first_action)
    # A leaf's information set, and an unpaid node's outcome, is -1: the entry that is appended.
    mover = np.append(tree.player_of_infoset, -1).astype("<i4")[infoset]
    met = in_order_met(infoset[mover > 0], len(widths))
    rank = np.full(len(widths) + 1, -1, "<i4")
    rank[met] = np.arange(len(met))
    payoffs = np.append(tree.payoffs[player - 1 :: len(game.players)], 0)
    digest.update(mover.data)
    digest.update(np.append(widths, 0).astype("<i4")[infoset].data)
    digest.update(rank[infoset].data)
    digest.update((payoffs + 0.0).astype("<f8")[tree.outcome_of_node].data)  # -0.0 + 0.0 is 0.0

    draws = infoset[mover == 0]
    actions = actions_of_infosets(tree.first_action, draws)
    digest.update((tree.probability_of_action[actions] + 0.0).astype("<f8").data)
    return digest.hexdigest()
