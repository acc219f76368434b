"""Small card games of many shapes, and strategies for them."""

import itertools
import math
import pickle
import warnings
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from efgbnb import GameError, _core, poker
from efgbnb.cards.deck import RANKS, SUITS
from efgbnb.cards.play import card_strategy
from efgbnb.cards.rules import Rules
from efgbnb.cards.spec import CardSpec


def card_game(ranks=4, suits=2, hole=1, board=(0, 1), blinds=(1, 1), raises=1, **others):
    rounds = len(board)
    rules = Rules(
        ranks=RANKS[-ranks:],
        suits=SUITS[-suits:],
        hole_cards=hole,
        board_cards=board,
        blinds=blinds,
        big_blind=max(blinds),
        raise_sizes=(max(blinds),) * rounds,
        max_raises=(raises,) * rounds,
        first_players=(1 + (blinds[0] > blinds[1]),) + (1,) * (rounds - 1),
    )
    return poker.CardGame(CardSpec(replace(rules, **others), "small"))


def random_game(seed, most_nodes=6000):
    """The seed's low bits choose two hole cards, no limit, and a subgame.

    It is a new object each time, since a game keeps what an earlier test has built for it.
    """
    return pickle.loads(pickle.dumps(_random_game(seed, most_nodes)))


@cache
def _random_game(seed, most_nodes):
    random = np.random.default_rng([seed, 1])
    while True:
        try:
            game = _drawn(random, 1 + seed % 2, seed & 2, seed & 4, suits=1 + seed // 8 % 4)
        except GameError:  # too few cards or chips, or ranges that never meet
            continue
        if most_nodes // 50 < game.num_nodes <= most_nodes:
            return game


def random_buckets(game, random):
    """At least one round has buckets, and their numbers have gaps."""
    buckets = [
        random.choice([0, 2, 3, 7][: random.integers(1, 5)], game.num_hands(round_ + 1))
        for round_ in range(game.rounds)
    ]
    kept = random.integers(game.rounds)
    return [b if r == kept or random.random() < 0.6 else None for r, b in enumerate(buckets)]


def random_play(game, player, random):
    """By betting. Probabilities are sixteenths, which are exact as floats and as text."""
    sizes, play = game._layout(player).sizes, {}
    for betting in game.bettings(player):
        odds = random.dirichlet([0.5] * len(game.actions(betting)), sizes[betting.count("/")])
        play[betting] = random.multinomial(16, odds) / 16
    return play


def uniform_play(game, player):
    widths = {betting: len(game.actions(betting)) for betting in game.bettings(player)}
    return {betting: [1 / width] * width for betting, width in widths.items()}


def random_strategy(game, player, random):
    return card_strategy(game, player, random_play(game, player, random))


def choose_some_kernels(random):
    """A drawn width of vectors, or the next narrower one that this machine has."""
    assert any(map(_core.choose_kernels, range(int(random.integers(3)), -1, -1)))


def encloses(lower, exact, upper):
    return Fraction(lower) <= exact <= Fraction(upper)


def _drawn(random, hole, no_limit, is_subgame, suits):
    def some(choices, size):
        return tuple(random.choice(choices, size).tolist())

    rounds, blinds = int(random.integers(1, 4)), some([0, 1, 2, 3], 2)
    board = (*some([0, 0, 1, 2, 3], 1), *some([0, 1, 1, 2], rounds - 1))
    stack = max(blinds) + int(random.integers(1, 14))
    others = {"stack": stack if no_limit or random.random() < 0.4 else None}
    if no_limit:
        others["bets"] = tuple(some([0.3, 0.5, 1.0, 2.0], random.integers(3)) for _ in board)
    else:
        others["raise_sizes"] = some([1, 2, 5], rounds)
    game = card_game(
        int(random.integers(1, 1 + (13 if hole == 1 or is_subgame else 9) // suits)),
        suits,
        hole,
        board,
        blinds,
        max_raises=some([0, 1, 1, 2, 3], rounds),
        first_players=some([1, 2], rounds),
        ranking=some(["five-card", "three-card", "best-three"], 1)[0],
        **others,
    )
    if not is_subgame:
        return game
    deck = game._spec.deck.size
    shown = random.permutation(deck)[: sum(board[: random.integers(1, rounds + 1)])]
    ranges = random.choice([0, 0, 1e-3, 0.3, 1, 7], (2, math.comb(deck, hole)))
    if random.random() < 0.5:  # by rank alone, which keeps some of the suits' symmetry
        holes = np.array(np.triu_indices(deck, 1) if hole == 2 else [np.arange(deck)]) // suits
        ranges = ranges[:, (holes[0] * 13 + holes[-1]) % ranges.shape[1]]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the least bet is the big blind")
        return game.subgame(board=shown, pot=int(random.integers(1, 10)), ranges=ranges)


def on_pause(monkeypatch, act):
    """Calls `act` with the job between its steps, in place of writing a checkpoint."""
    monkeypatch.setattr(
        "efgbnb.runtime.checkpoint.Checkpointer.save_if_due", lambda self: act(self._job)
    )


def stop_at_pause(monkeypatch, number):
    """Interrupts a job at this pause, from 1, so that nothing depends on the clock."""
    pauses = itertools.count(1)
    on_pause(monkeypatch, lambda job: next(pauses) == number and job.stop.request())
