"""Games small enough to solve by trying strategies on a grid, with no help from the solver."""

import random
from fractions import Fraction
from functools import cache
from itertools import count, product
from typing import NamedTuple

import numpy as np

from efgbnb import Game
from tests.support.plain_games import Plain, build, pure_strategies, value

RECALLS = ("perfect", "a-loss", "general", "absent-minded")
OPPONENT_RECALLS = RECALLS[:3]

_LEVELS, _MOST_OWN_SETS, _MOST_OPPONENT_SETS = 5, 4, 5


class Tiny(NamedTuple):
    plain: Plain
    game: Game
    reachable: Fraction
    """What the best strategy on the grid guarantees player 1: a lower bound on the value."""


@cache
def tiny(own, opponent, seed):
    """A game in which player 1 and player 2 have the given kinds of recall."""
    rng = random.Random(f"{own} {opponent} {seed}")
    while True:
        levels = _draw_levels(rng)
        if (_recall(levels, 1), _recall(levels, 2)) == (own, opponent):
            plain = _grow(levels, rng)
            game = build(plain)
            assert (game.recall(1).kind, game.recall(2).kind) == (own, opponent)
            return Tiny(plain, game, guarantee(plain, game, _best_on_grid(plain, game)))


def rebuilt(case, change):
    """The game with `change` applied to every node."""

    def changed(plain):
        return change(plain._replace(children=tuple(map(changed, plain.children))))

    return build(changed(case.plain))


def guarantee(plain, game, strategy):
    """Player 1's exact payoff against the worst of all pure strategies of player 2."""
    exact = {}
    for number, probabilities in strategy.items():
        weights = [Fraction(p) for p in probabilities]
        exact[number] = [weight / sum(weights) for weight in weights]
    return min(value(plain, {1: exact, 2: pure}) for pure in pure_strategies(game, 2))


def assert_valid(result, case):
    """Both bounds hold, in exact arithmetic, as far as brute force can tell."""
    earned = guarantee(case.plain, case.game, result.strategy)
    assert result.lower_bound <= earned
    assert max(earned, case.reachable) <= result.upper_bound


class _Level(NamedTuple):
    """Every move is a choice of two, and one player makes all the moves at a depth."""

    player: int
    name: int  # levels with one name share their information sets
    seen: tuple  # the depths of the earlier moves that the player knows


def _draw_levels(rng):
    while True:
        levels = []
        for depth in range(_LEVELS):
            player = rng.choice([0, 1, 1, 1, 2, 2, 2])
            earlier = [level for level in levels if level.player == player == 1]
            if earlier and rng.random() < 0.2:
                levels.append(rng.choice(earlier))
            else:
                seen = rng.sample(range(depth), min(depth, rng.choice([0, 1, 1, 2])))
                levels.append(_Level(player, depth, tuple(seen)))
        own, other = (sum(2 ** len(x.seen) for x in set(levels) if x.player == p) for p in (1, 2))
        if 0 < own <= _MOST_OWN_SETS and 0 < other <= _MOST_OPPONENT_SETS:
            return levels


def _recall(levels, player):
    turns = [(depth, level) for depth, level in enumerate(levels) if level.player == player]
    if len({level for _, level in turns}) < len(turns):
        return "absent-minded"
    worst = "perfect"
    for turn, (_, level) in enumerate(turns):
        for depth, earlier in turns[:turn]:
            if set(earlier.seen) - set(level.seen) - {d for d, _ in turns}:
                return "general"
            if depth not in level.seen:
                worst = "a-loss"
    return worst


def _grow(levels, rng):
    numbers, fresh = {}, count(1)

    def grow(moves):
        if len(moves) == len(levels):
            return Plain(None, None, (), Fraction(rng.randint(-30, 30), 3), ())
        level = levels[len(moves)]
        key = (level.name, *(moves[depth] for depth in level.seen))
        if key not in numbers:
            numbers[key] = next(fresh)
        first = Fraction(rng.randint(0, 7), 7)
        children = tuple(grow((*moves, move)) for move in (0, 1))
        return Plain(level.player, numbers[key], (first, 1 - first), Fraction(0), children)

    return grow(())


def _best_on_grid(plain, game):
    """Tries a grid over all strategies, then ever finer ones around the best so far."""
    own = [infoset.number for infoset in game.infosets(1)]
    pures = list(pure_strategies(game, 2))
    other = {number: np.array([[pure[number][0]] for pure in pures]) for number in pures[0]}
    steps = np.array(list(product(np.linspace(-1, 1, 5), repeat=len(own))))
    trials = np.array(list(product(np.linspace(0, 1, 7), repeat=len(own))))

    def payoffs(node, first_action):
        if node.player is None:
            return float(node.payoff)
        p = first_action[node.infoset] if node.player else float(node.probabilities[0])
        left, right = (payoffs(child, first_action) for child in node.children)
        return p * left + (1 - p) * right

    for radius in 0.2 * 0.5 ** np.arange(12):
        table = payoffs(plain, other | dict(zip(own, trials.T, strict=True)))
        best = trials[table.min(axis=0).argmax()]
        trials = np.clip(best + radius * steps, 0, 1)
    return {number: [p, 1 - p] for number, p in zip(own, best, strict=True)}


# For each pair of recalls, the seed of a game whose search branches if it may not tighten.
BRANCHING = [
    (own, opponent, seed)
    for own, seeds in zip(RECALLS[1:], [(2, 0, 15), (5, 5, 8), (20, 2, 10)], strict=True)
    for opponent, seed in zip(OPPONENT_RECALLS, seeds, strict=True)
]
# These branch with every technique on, at a gap of 1e-6.
STUBBORN = [("a-loss", "general", 7), ("a-loss", "general", 15), ("general", "general", 16)]
