"""Writes the .efg files in this folder: `python examples/make_examples.py [FOLDER]`."""

import sys
from pathlib import Path

from efgbnb import Game, GameBuilder, write_game
from efgbnb.generators import kuhn, leduc


def forgetful_leduc() -> Game:
    """Player 1 knows that it has a pair, but not which, or else its own card, but not the board."""
    return leduc(3, lambda card, board: "pair" if card == board else "JQK"[card])


def absent_minded_driver() -> Game:
    builder = GameBuilder(
        ["Driver"],
        title="The absent-minded driver",
        comment="The two exits look alike. Driving on with probability 2/3 earns the value, 4/3.",
    )
    node = builder.root
    for payoff in (0, 4):
        left, node = builder.decision(node, 1, ["exit", "drive on"], "junction")
        builder.leaf(left, payoff)
    builder.leaf(node, 1)
    return builder.build()


def irrational_value() -> Game:
    builder = GameBuilder(
        ["Guard", "Thief"],
        title="Two doors",
        comment="The guard picks a door twice, and forgets its first pick. It catches a thief at "
        "the door that it picked both times, and gains 1 at the front and 3 at the back. "
        "The value is 3 - 3 sqrt(3) / 2.",
    )
    doors = {"front": 1, "back": 3}
    thefts = builder.decision(builder.root, 2, list(doors), "break in")
    for door, node in zip(doors, thefts, strict=True):
        for first, later in zip(doors, builder.decision(node, 1, list(doors), "dusk"), strict=True):
            ends = builder.decision(later, 1, list(doors), "midnight")
            for second, end in zip(doors, ends, strict=True):
                builder.leaf(end, doors[door] if door == first == second else 0)
    return builder.build()


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent)
    for make in (kuhn, forgetful_leduc, absent_minded_driver, irrational_value):
        write_game(make(), folder / f"{make.__name__.replace('_', '-')}.efg")
