"""Names a game, and numbers its actions, in ways that stored files can rely on.

docs/formats.md defines both. They follow the tree alone, and not the order of the core's tables.
"""

from __future__ import annotations

import hashlib

import numpy as np

from efgbnb._arrays import Indices
from efgbnb.game.game import Game


def fingerprint(game: Game, player: int) -> str:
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
    sizes = widths[draws]
    actions = np.repeat(tree.first_action[draws] - (np.cumsum(sizes) - sizes), sizes)
    actions += np.arange(len(actions))
    digest.update((tree.probability_of_action[actions] + 0.0).astype("<f8").data)
    return digest.hexdigest()


def in_order_met(items: Indices, kinds: int) -> Indices:
    """The distinct items, which are below `kinds`, in the order in which they first come."""
    first = np.full(kinds, len(items))
    np.minimum.at(first, items, np.arange(len(items)))
    return np.argsort(first)[: np.count_nonzero(first < len(items))].astype(np.int32)
