"""Small random games as nested tuples, and textbook definitions that work on them directly."""

import random
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from efgbnb import GameBuilder


class Plain(NamedTuple):
    player: int | None  # 0 for chance, None at a leaf
    infoset: int | None
    probabilities: tuple
    payoff: Fraction  # to player 1, on reaching the node
    children: tuple


def random_plain(seed):
    """Sets are drawn from small pools, which gives every kind of recall."""
    rng = random.Random(seed)
    pool, by_level = rng.choice([1, 2, 3]), rng.random() < 0.7

    def grow(level):
        payoff = Fraction(rng.randint(-20, 20), rng.choice([1, 3, 10]))
        if level == 4 or rng.random() < 0.08 * level:
            return Plain(None, None, (), payoff, ())
        payoff *= rng.random() < 0.2
        player = rng.choice([0, 1, 1, 2, 2])
        infoset = rng.randint(1, pool) + (10 * level if by_level else 0)
        width = 3 if infoset % 10 == 3 else 2
        weights = [rng.randint(1, 4), *(rng.randint(0, 4) for _ in range(width - 1))]
        probabilities = tuple(Fraction(weight, sum(weights)) for weight in weights)
        children = tuple(grow(level + 1) for _ in range(width))
        return Plain(player, infoset, probabilities, payoff, children)

    return grow(0)


def build(plain):
    builder = GameBuilder()
    waiting = [(builder.root, plain)]
    for node, item in waiting:
        payoffs = item.payoff or None
        if item.player is None:
            builder.leaf(node, item.payoff)
            continue
        if item.player == 0:
            children = builder.chance(node, item.probabilities, payoffs=payoffs)
        else:
            actions = ["a", "b", "c"][: len(item.children)]
            children = builder.decision(node, item.player, actions, item.infoset, payoffs=payoffs)
        waiting += zip(children, item.children, strict=True)
    return builder.build()


def random_strategy(game, player, seed):
    rng, strategy = random.Random(seed), {}
    for infoset in game.infosets(player):
        weights = [rng.randint(0, 5) for _ in infoset.actions]
        weights[rng.randrange(len(weights))] += 1
        strategy[infoset.number] = [Fraction(weight, sum(weights)) for weight in weights]
    return strategy


def pure_strategies(game, player):
    infosets = game.infosets(player)
    for choice in product(*(range(len(infoset.actions)) for infoset in infosets)):
        yield {
            infoset.number: [int(action == chosen) for action in range(len(infoset.actions))]
            for infoset, chosen in zip(infosets, choice, strict=True)
        }


def value(plain, strategies):
    """Player 1's expected payoff. `strategies` is by player."""
    if plain.player is None:
        return plain.payoff
    weights = strategies[plain.player][plain.infoset] if plain.player else plain.probabilities
    pairs = zip(weights, plain.children, strict=True)
    return plain.payoff + sum(Fraction(w) * value(child, strategies) for w, child in pairs if w)


def histories(plain, player, history=()):
    """Each node in preorder, with the player's (information set, action) pairs that lead to it."""
    yield plain, history
    for action, child in enumerate(plain.children):
        step = ((plain.infoset, action),) if plain.player == player else ()
        yield from histories(child, player, history + step)


def recall_by_infoset(plain, player):
    """The worst forgetting that each information set shows, from the definitions."""
    ways = {}
    for node, history in histories(plain, player):
        if node.player == player:
            ways.setdefault(node.infoset, set()).add(history)

    def differ_in_an_action(first, second):
        return any(i == j and a != b for i, a in first for j, b in second)

    def kind(infoset):
        if any(met == infoset for history in ways[infoset] for met, _ in history):
            return "absent-minded"
        if len(ways[infoset]) == 1:
            return "perfect"
        pairs = combinations(ways[infoset], 2)
        return "a-loss" if all(differ_in_an_action(*pair) for pair in pairs) else "general"

    return {infoset: kind(infoset) for infoset in ways}
