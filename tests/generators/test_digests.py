"""A game that is made twice is the same down to the order of its tables and texts.

A batch's records keep a digest of all that, so a change here would make it solve games again.
"""

import hashlib

import numpy as np
import pytest

from efgbnb import GameBuilder
from efgbnb.generators import kuhn, leduc, random_game


def digest(game):
    tree = game._tree
    arrays = tree.infoset_of_node, tree.player_of_infoset, tree.outcome_of_node, tree.payoffs
    numbers = [array.tolist() for array in (*arrays, tree.probability_of_action)]
    return hashlib.sha256(repr(numbers).encode()).hexdigest()[:16]


def test_a_seed_always_gives_the_same_game():
    assert digest(random_game()) == "05f2ec491ff44348"
    assert digest(random_game(2, 7, 5, chance=0.2, opponent="general")) == "ce7e48e91c51a59f"
    assert digest(random_game(seed=1)) != digest(random_game())


def built():
    builder = GameBuilder(["Ann", "Bob"], title="built")
    left, right = builder.chance(builder.root, {"low": "1/3", "high": "2/3"}, payoffs=1)
    for node in builder.decision(right, 1, ["1/3", "go"], 1):
        builder.leaf(node, "2/3")
    for node in builder.decision(left, 1, ["go", "stop"], "stop"):
        builder.leaf(node, [0.5, 1])
    return builder.build()


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (built, "d18c2fb2715d1ba0"),
        (lambda: kuhn(13), "6807e5f4e497688f"),
        (lambda: leduc(2), "368c4fb742d9cfd7"),
        (lambda: leduc(5, (2, 3), seat=2), "7b60e6bb84362566"),
        (lambda: random_game(3, 5, 2**64 - 1, chance=0.4, observations=3), "b893979d753cbfca"),
    ],
)
def test_every_field_stays_as_it_was_released(make, expected):
    assert fields_digest(make()) == expected


def fields_digest(game):
    fields = {name: np.asarray(value).tolist() for name, value in game._tree.fields().items()}
    return hashlib.sha256(repr(fields).encode()).hexdigest()[:16]
