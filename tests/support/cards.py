"""Small card games of many shapes, and strategies for them."""

import itertools
import math
import pickle
import tempfile
import warnings
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from efgbnb import GameError, _core, abstract, poker, solve, write_result
from efgbnb.cards.evaluation.job import CardEvaluation
from efgbnb.cards.method import can_sample
from efgbnb.cards.play import card_strategy


def card_game(
    ranks=4, suits=2, hole=1, board=(0, 1), blinds=(1, 1), raises=1, *,
    raise_sizes=None, max_raises=None, first_players=None, stack=None, **options,
):  # fmt: skip
    """From an ACPC definition, with no limit if the options of `read_game` have `bets`."""
    rounds = len(board)
    fields = {
        "numPlayers": [2],
        "numRounds": [rounds],
        "numRanks": [ranks],
        "numSuits": [suits],
        "numHoleCards": [hole],
        "numBoardCards": board,
        "blind": blinds,
        "raiseSize": raise_sizes or [max(blinds)] * rounds,
        "maxRaises": max_raises or [raises] * rounds,
        "firstPlayer": first_players or [1 + (blinds[0] > blinds[1])],
        "stack": stack and [stack] * 2,
    }
    lines = [f"{key} = {' '.join(map(str, values))}" for key, values in fields.items() if values]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "small.game")
        path.write_text("\n".join(["nolimit" if options.get("bets") else "limit", *lines]))
        return poker.read_game(path, **options)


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


def strategy_of(game, player, play):
    """The CardStrategy for a mapping: a solve with no time returns its start."""
    return solve(game, player, time_limit=0, initial=play).strategy


def buckets_of(game, *given, **options):
    """By round, the buckets that `abstract` makes of its arguments, as a result file has them."""
    result = solve(abstract(game, *given, **options).game, time_limit=0)
    with tempfile.TemporaryDirectory() as folder:
        write_result(result, path := Path(folder, "result.npz"))
        with np.load(path) as stored:
            return [stored.get(f"round{round_ + 1}") for round_ in range(game.rounds)]


def rules_of(game):
    return game._spec.rules


def ranges_of(game):
    """A subgame's weights, by player and hole. Most subgames are too large for a result file."""
    return game._spec.ranges


def each_kernel():
    """Chooses in turn each width of vectors that this machine has."""
    return filter(_core.choose_kernels, range(3))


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
    ranks = int(random.integers(1, 1 + (13 if hole == 1 or is_subgame else 9) // suits))
    game = card_game(
        ranks,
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
    deck = ranks * suits
    shown = random.permutation(deck)[: sum(board[: random.integers(1, rounds + 1)])]
    ranges = random.choice([0, 0, 1e-3, 0.3, 1, 7], (2, math.comb(deck, hole)))
    if random.random() < 0.5:  # by rank alone, which keeps some of the suits' symmetry
        holes = np.array(np.triu_indices(deck, 1) if hole == 2 else [np.arange(deck)]) // suits
        ranges = ranges[:, (holes[0] * 13 + holes[-1]) % ranges.shape[1]]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the least bet is the big blind")
        return game.subgame(board=shown, pot=int(random.integers(1, 10)), ranges=ranges)


def without_search(monkeypatch):
    """Solves small games as large ones are: by passes alone."""
    monkeypatch.setattr("efgbnb.cards.solve.MOST_SEARCHED_NODES", 0)


def in_half_precision(monkeypatch):
    """Solves small games without buckets as large ones are: by passes, from half precision."""
    without_search(monkeypatch)
    monkeypatch.setattr("efgbnb.cards.cost._LEAST_BYTES_HALVED", 0)


def small_spot(**changes):
    """Two rounds of no limit on 20 cards. Two suits are alike, and the ranges overlap in part."""
    game = card_game(5, 4, 2, (0, 3, 1), (2, 1), raises=2, stack=30, bets=[1])
    ranges = "AA-QQ,AKs,KJ:0.25,JTs", "QQ-TT,AK:0.5,QJs,ATs"
    return game.subgame(**{"board": "AsKhTh", "pot": 8, "ranges": ranges} | changes)


def by_passes(game, player, stores_opponent=True, **settings):
    """The bounds of the passes, at the point where a small game would go on to its tree."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("efgbnb.cards.solve.CardJob.successor", lambda job, result: None)
        if not stores_opponent:
            patch.setattr("efgbnb.cards.solve.memory_within", lambda *limits: 0)
        return solve(game, player, **settings)


def on_pause(monkeypatch, act):
    """Calls `act` with the job between its steps, in place of writing a checkpoint."""
    monkeypatch.setattr(
        "efgbnb.runtime.checkpoint.Checkpointer.save_if_due", lambda self: act(self._job)
    )


def stop_at_pause(monkeypatch, number):
    """Interrupts a job at this pause, from 1, so that nothing depends on the clock."""
    pauses = itertools.count(1)
    on_pause(monkeypatch, lambda job: next(pauses) == number and job.stop.request())


def as_if_large(monkeypatch, listable=False):
    """Treats every round with 50 hands or more as hold'em's last ones are treated."""
    monkeypatch.setattr("efgbnb.cards.spec._MOST_LISTED_FREELY", 49)
    if not listable:
        monkeypatch.setattr("efgbnb.cards.spec.MOST_LISTED", 50)
        monkeypatch.setattr("efgbnb.cards.bucket_functions._MOST_HANDS_IN_TABLE", 49)
    monkeypatch.setattr("efgbnb.cards.bucket_maps._HANDS_AT_ONCE", 1000)
    monkeypatch.setattr("efgbnb.cards.bucket_functions._SAMPLED_HANDS", 2000)
    monkeypatch.setattr("efgbnb.cards.bucket_tables._MOST_BYTES_KEPT", 512)
    monkeypatch.setattr("efgbnb.io.archive._FEWEST_MAPPED", 50)


def stop_after_parts(monkeypatch, parts):
    """An evaluation takes one flop at a time, and is interrupted once it has so many."""
    monkeypatch.setattr("efgbnb.cards.evaluation.job._MOST_FLOPS_IN_PART", 1)

    def add(job, part, values, real=CardEvaluation.add):
        real(job, part, values)
        if next(counts.setdefault(job, itertools.count(1))) == parts:
            job.stop.request()

    counts = {}
    monkeypatch.setattr(CardEvaluation, "add", add)


def by_sampling(monkeypatch):
    """Trains small games on sampled boards, as large ones are."""

    def is_sampled(spec, player, counts, *settings):
        return can_sample(spec, counts)

    monkeypatch.setattr("efgbnb.cards.method.is_sampled", is_sampled)
    monkeypatch.setattr("efgbnb.poker.learning.is_sampled", is_sampled)
    monkeypatch.setattr("efgbnb.cards.sampling.trainer._WARM_UP_BOARDS", 300)


def small_holdem(**changes):
    """Two hole cards and three rounds, on 16 cards. Suits matter, and a proof takes no time."""
    rules = {"ranks": 4, "suits": 4, "hole": 2, "board": (0, 2, 1), "blinds": (2, 1)}
    return card_game(**rules | {"ranking": "best-three"} | changes)
