"""Games with known values, and small random ones that need a search."""

import math

from efgbnb import GameBuilder
from efgbnb.generators import random_game

DOORS_VALUE = 3 - 3 * math.sqrt(3) / 2

SEARCHED = [
    *({"seed": seed} for seed in (3, 5, 6, 37)),
    *({"seed": seed, "opponent": "general"} for seed in (0, 4, 26, 37)),
    *({"seed": seed, "chance": 0.3} for seed in (4, 17)),
]


def small(**options):
    return random_game(2, 5, merge=0.9, **options)


def doors(scale=1, shift=0, player=1, labels=("front", "back")):
    """The guard earns min(p q, 3 (1 - p) (1 - q)), having forgotten p when it picks q."""
    builder = GameBuilder()
    for door, node in enumerate(builder.decision(builder.root, 3 - player, labels, 1)):
        for first, later in enumerate(builder.decision(node, player, labels, 1)):
            for second, end in enumerate(builder.decision(later, player, labels, 2)):
                payoff = shift + scale * (1, 3)[door] * (door == first == second)
                builder.leaf(end, payoff if player == 1 else -payoff)
    return builder.build()


def forgetful_guesser():
    """Player 2 sees player 1's coin, forgets it, and guesses it: worth 1/2, or 0 if remembered."""
    builder = GameBuilder()
    for coin, node in enumerate(builder.decision(builder.root, 1, ["heads", "tails"])):
        (later,) = builder.decision(node, 2, ["look"], f"sees {coin}")
        for guess, end in enumerate(builder.decision(later, 2, ["heads", "tails"], "guess")):
            builder.leaf(end, int(guess != coin))
    return builder.build()


def assert_encloses(result, value):
    slack = 1e-12 * abs(value)
    assert result.lower_bound - slack <= value <= result.upper_bound + slack
