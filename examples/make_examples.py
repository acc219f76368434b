"""Writes the .efg files in this folder: `python examples/make_examples.py [FOLDER]`."""

import sys
from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations
from pathlib import Path

from efgbnb import Game, GameBuilder, write_game

RANKS = "JQK"


def kuhn() -> Game:
    builder = GameBuilder(title="Kuhn poker", comment="Perfect recall. The value is -1/18.")
    deals = {first + second: "1/6" for first, second in permutations(RANKS, 2)}
    for cards, node in zip(deals, builder.chance(builder.root, deals), strict=True):
        win = 1 if RANKS.index(cards[0]) > RANKS.index(cards[1]) else -1
        check, bet = builder.decision(node, 1, ["check", "bet"], cards[0])
        fold, call = builder.decision(bet, 2, ["fold", "call"], f"{cards[1]} bet")
        builder.leaf(fold, 1)
        builder.leaf(call, 2 * win)
        check, bet = builder.decision(check, 2, ["check", "bet"], f"{cards[1]} check")
        builder.leaf(check, win)
        fold, call = builder.decision(bet, 1, ["fold", "call"], f"{cards[0]} check bet")
        builder.leaf(fold, -1)
        builder.leaf(call, 2 * win)
    return builder.build()


def forgetful_leduc() -> Game:
    builder = GameBuilder(
        ["Forgetful", "Opponent"],
        title="Leduc hold'em with a forgetful player",
        comment="In the second round player 1 knows the betting, and that it has a pair or else "
        "its own card. It forgets which pair, and ignores the board. Player 2 forgets nothing.",
    )
    deals = {a + b: Fraction(1 if a == b else 2, 15) for a in RANKS for b in RANKS}
    for cards, node in zip(deals, builder.chance(builder.root, deals), strict=True):
        for called, history, stake in betting(builder, node, tuple(cards), "", 1, 2):
            left = {rank: Fraction(2 - cards.count(rank), 4) for rank in RANKS}
            boards = {rank: chance for rank, chance in left.items() if chance}
            for board, turned in zip(boards, builder.chance(called, boards), strict=True):
                views = "pair" if cards[0] == board else cards[0], cards[1] + board
                first, second = ((card == board, RANKS.index(card)) for card in cards)
                for end, _, pot in betting(builder, turned, views, history + "/", stake, 4):
                    builder.leaf(end, pot * ((first > second) - (first < second)))
    return builder.build()


def betting(
    builder: GameBuilder,
    node: GameBuilder.Node,
    views: tuple[str, ...],
    history: str,
    stake: int,
    bet: int,
) -> Iterator[tuple[GameBuilder.Node, str, int]]:
    """One round with at most two raises. Yields where it ends without a fold, and the stakes."""
    waiting = [(node, "")]
    while waiting:
        node, moves = waiting.pop()
        raises, mover = moves.count("r"), len(moves) % 2
        if moves.endswith("f"):
            builder.leaf(node, (stake + (raises - 1) * bet) * (-1 if mover else 1))
        elif len(moves) > 1 and moves.endswith("c"):
            yield node, history + moves, stake + raises * bet
        else:
            actions = (["fold", "call"] if raises else ["check"]) + ["raise"] * (raises < 2)
            label = f"{views[mover]} {history}{moves}".strip()
            children = builder.decision(node, mover + 1, actions, label)
            waiting += [(n, moves + a[0]) for n, a in zip(children, actions, strict=True)]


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
