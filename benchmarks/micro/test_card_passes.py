"""Passes over a small and a middling card game, on one thread, without buckets and with them."""

from typing import NamedTuple

import pytest

from efgbnb import Game, Strategy, abstract, evaluate, expected_value, poker, solve

# A gap, in chips, that takes each game about a second or less.
GAPS = {"royal-flop": 5, "rhode-island": 2}
BUCKETS = 10


class Case(NamedTuple):
    game: Game  # with no buckets
    first: Strategy
    second: Strategy
    gap: float


def uniform_play(game, buckets, player):
    """It plays every action, so a pass can skip no line. It is stored with a row per bucket."""
    counts = {betting: len(game.actions(betting)) for betting in game.bettings(player)}
    play = {betting: [1 / count] * count for betting, count in counts.items()}
    return abstract(game, buckets, player).project(play)


@pytest.fixture(scope="module", params=GAPS)
def cases(request):
    """Hands are indexed, and strategies checked and stored, before any timing."""
    game = poker.game(request.param)
    kinds = {
        "hands": [None] * game.rounds,
        "buckets": poker.equity_buckets(game, [None] + [BUCKETS] * (game.rounds - 1)),
    }
    cases = {}
    for kind, buckets in kinds.items():
        first, second = (uniform_play(game, buckets, player) for player in (1, 2))
        cases[kind] = Case(game, first, second, GAPS[request.param])
    return cases


@pytest.fixture(params=["hands", "buckets"])
def case(cases, request):
    return cases[request.param]


@pytest.mark.benchmark(group="cards: best response")
def test_best_response(benchmark, cases, case):
    real = cases["hands"]
    guarantee = pytest.approx(evaluate(real.game, real.first).guarantee, rel=1e-3)
    assert benchmark(evaluate, case.game, case.first).guarantee == guarantee


@pytest.mark.benchmark(group="cards: expected value")
def test_expected_value(benchmark, case):
    guarantee = evaluate(case.game, case.first).guarantee
    assert benchmark(expected_value, case.game, case.first, case.second) > guarantee


@pytest.mark.benchmark(group="cards: solving")
def test_solve(benchmark, case):
    """Regret matching and its proofs; with buckets, the gradients of annealing too.

    With one thread and no time limit, each round makes the same passes.
    """
    result = benchmark.pedantic(solve, (case.first.game,), {"epsilon": case.gap}, rounds=5)
    benchmark.extra_info["bounds"] = result.lower_bound, result.upper_bound
    assert result.status == "optimal"
