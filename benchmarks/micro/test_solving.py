"""Whole solves, on one thread with the default epsilon."""

import pytest

from efgbnb import solve
from efgbnb.generators import leduc, random_game

GAMES = {
    "leduc3": leduc(),
    "leduc3-buckets1x3": leduc(3, (1, 3)),
    "leduc3-buckets3x2": leduc(3, (3, 2)),
    "random-b3": random_game(3, 6),
    "random-b4": random_game(4, 6),
    "general-opponent": random_game(3, 4, opponent="general"),
}


def timed_solve(benchmark, game, method):
    result = benchmark.pedantic(solve, (game,), {"method": method}, rounds=5)
    benchmark.extra_info["nodes"] = result.nodes
    return result


@pytest.mark.benchmark(group="solving")
@pytest.mark.parametrize("name", GAMES)
def test_solve(benchmark, name):
    assert timed_solve(benchmark, GAMES[name], "auto").status == "optimal"


@pytest.mark.benchmark(group="methods")
@pytest.mark.parametrize("method", ["auto", "mdt", "milp"])
def test_method(benchmark, method):
    assert timed_solve(benchmark, random_game(3, 4), method).status == "optimal"
