"""Fixed games that several test files use."""

import random
from pathlib import Path

from efgbnb import GameBuilder, read_game

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"

# Player 1 at sets 1 and 2 and player 2 at set 1 each have two actions.
SAMPLE = """\
EFG 2 R "Sample" { "Ann" "Bo" }
"A comment"

c "" 1 "deal" { "high" 1/4 "low" 3/4 } 0
p "" 1 1 "strong" { "check" "bet" } 0
t "" 1 "" { 1.5, -1.5 }
p "" 2 1 "facing" { "fold" "call" } 0
t "" 2 "" { 1, -1 }
t "" 3 "" { 4, -4 }
p "" 1 2 "weak" { "check" "bet" } 0
t "" 4 "" { -1/3, 1/3 }
p "" 2 1 "facing" { "fold" "call" } 0
t "" 2 "" { 1, -1 }
t "" 5 "" { -2, 2 }
"""


def example(name):
    return read_game(EXAMPLES / f"{name}.efg")


def read_text(folder, text):
    path = folder / "game.efg"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_game(path)


def uniform(game, player):
    return {i.number: [1 / len(i.actions)] * len(i.actions) for i in game.infosets(player)}


def chain(depth):
    """The players take turns to stop, which costs the one who stops 1. The far end pays 1/2."""
    builder = GameBuilder()
    node = builder.root
    for level in range(depth):
        stop, node = builder.decision(node, level % 2 + 1, ["stop", "go"])
        builder.leaf(stop, 1 if level % 2 else -1)
    builder.leaf(node, "1/2")
    return builder.build()


def max_cut(vertices, edges, seed=0):
    """Chance picks an edge, and player 2 colours its two ends, seeing only the end at hand.

    Player 1 never moves, and is paid for equal colours: the best response is a maximum cut.
    """
    rng, builder = random.Random(seed), GameBuilder()
    for node in builder.chance(builder.root, [f"1/{edges}"] * edges):
        first, second = rng.sample(range(1, vertices + 1), 2)
        for colour, later in enumerate(builder.decision(node, 2, ["red", "blue"], first)):
            for other, end in enumerate(builder.decision(later, 2, ["red", "blue"], second)):
                builder.leaf(end, int(colour == other))
    return builder.build()
