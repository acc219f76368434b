"""How often the tuned search makes, and runs, a HiGHS model."""

import threading
from collections import Counter

import highspy
import pytest

from efgbnb import solve
from efgbnb.generators import leduc
from tests.support.brute_force import tiny
from tests.support.samples import example
from tests.support.tuned_search import HEURISTICS, TIME_LIMIT, search


@pytest.fixture
def models(monkeypatch):
    """Every HiGHS object that is made, with its calls and the threads that they came from."""
    real, made = highspy._core._Highs, []

    class Watched:
        def __init__(self):
            self.highs, self.calls, self.threads = real(), Counter(), set()
            made.append(self)

        def __getattr__(self, name):
            self.calls[name] += 1
            self.threads.add(threading.get_ident())
            return getattr(self.highs, name)

    monkeypatch.setattr(highspy._core, "_Highs", Watched)
    return made


@pytest.mark.parametrize("player", [1, 2])
@pytest.mark.parametrize("make", [lambda: example("kuhn"), leduc], ids=["kuhn", "leduc"])
def test_a_perfect_recall_game_is_one_lp(models, make, player):
    result = solve(make(), player, epsilon=1e-6, time_limit=TIME_LIMIT)
    assert (result.status, result.nodes) == ("optimal", 1)
    assert [model.calls["run"] for model in models] == [1]


@pytest.mark.parametrize("threads", [1, 3])
def test_each_worker_keeps_one_model_and_only_edits_it(models, threads):
    game = tiny("general", "a-loss", 3).game
    result = search(game, (*HEURISTICS, "obbt"), threads=threads)
    assert result.status == "optimal"
    assert result.nodes > 3
    assert [len(model.threads) for model in models] == [1] * threads
    calls = sum((model.calls for model in models), Counter())
    assert calls["run"] > 3
    assert not {"clear", "clearModel", "clearSolver", "passModel", "readModel"} & set(calls)
