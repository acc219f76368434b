"""The opponent's best response to uniform play."""

import numpy as np
import pytest

from efgbnb import _core, evaluate

pytestmark = pytest.mark.benchmark(group="best response")


@pytest.fixture(scope="module")
def uniform(game):
    return {i.number: [1 / len(i.actions)] * len(i.actions) for i in game.infosets(1)}


@pytest.fixture(scope="module")
def guarantee(game, uniform):
    return pytest.approx(evaluate(game, uniform).guarantee)


def test_in_the_core(benchmark, form, uniform, guarantee):
    plan = form.own.realization_plan(np.concatenate(list(uniform.values())))
    floor, _, _ = benchmark(form.best_response, plan, _core.Stop())
    assert form.payoff_below(floor) == guarantee


def test_evaluate(benchmark, game, uniform, guarantee):
    """Indexes the game and checks the strategy too."""
    assert benchmark(evaluate, game, uniform).response_value == guarantee


def test_with_openspiel(benchmark, folder, guarantee):
    pyspiel = pytest.importorskip("pyspiel")
    theirs = pyspiel.load_efg_game((folder / "game.efg").read_text("utf-8"))
    policy, root = pyspiel.UniformRandomPolicy(theirs), theirs.new_initial_state()
    value = benchmark(lambda: pyspiel.TabularBestResponse(theirs, 1, policy).value_from_state(root))
    assert -value == guarantee
