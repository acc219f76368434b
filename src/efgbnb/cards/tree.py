"""A card game written out as a tree. The core makes the nodes, and this the exact chances."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from efgbnb import _core
from efgbnb.cards.layout import Layout
from efgbnb.cards.spec import CardSpec
from efgbnb.common.arrays import Indices
from efgbnb.tree.arrays import TextPool


def count_nodes(spec: CardSpec) -> int:
    """The nodes that `expand` makes. A first round's board is dealt with the hole cards."""
    total, rounds = 1, spec.counts.rounds
    for round_, (deals, counts) in enumerate(zip(spec.num_deals, rounds, strict=True)):
        dealing = counts.lines if any(spec.dealt[round_ + 1 : round_ + 2]) else 0
        total += deals * (sum(counts.decisions) + counts.endings + dealing)
    return total


def expand(layouts: Sequence[Layout], players: Sequence[str]) -> _core.Tree:
    """`layouts` are the two players'. Their sets keep their numbers and labels."""
    spec, texts = layouts[0].spec, TextPool()

    def infosets(node: int, hands: Indices) -> tuple[NDArray[np.int64], list[str]]:
        layout = layouts[spec.betting.mover[node]]
        held = layout.bucket_of(layout.round_of(node), hands)
        return layout.numbers(node, held), layout.labels(node, held)

    chances = texts.numbers("probability", np.array(["1", *_chances(spec)], object))
    fields = {
        "title": spec.title,
        "player_names": players,
        "card_names": spec.deck.names,
        "texts": texts.to_list(),
        "probabilities": np.ravel(chances.values),
        "text_of_probability": np.ravel(chances.texts),  # type: ignore[arg-type]
    }
    last = spec.hands(spec.rules.rounds - 1)
    return _core.expand(spec.betting.core, last, spec.rules.ranking, fields, infosets)


def _chances(spec: CardSpec) -> list[str]:
    """The exact probabilities of deals, in the order that cpp/cards/expansion.h describes."""
    one, two = ([Fraction(weight) for weight in row.tolist()] for row in spec.weights)
    can_meet = (spec.masks[:, None] & spec.masks) == 0
    pairs = np.argwhere(can_meet & (spec.weights[0, :, None] > 0) & (spec.weights[1] > 0))
    products = [one[first] * two[second] for first, second in pairs.tolist()]
    total = sum(products) * (spec.num_deals[0] // len(products))
    later = zip(pairwise(spec.num_deals), spec.dealt[1:], strict=True)
    return [str(product / total) for product in products] + [
        f"1/{after // before}" for (before, after), cards in later if cards
    ]
