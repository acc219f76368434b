"""Gradients, threads, and passes whose boards are traversed by workers."""

import numpy as np
import pytest

from efgbnb import _core, abstract, poker, solve
from efgbnb.cards.solve import TABLES, CardJob
from efgbnb.model.settings import Settings
from tests.support.cards import (
    card_game,
    random_buckets,
    random_game,
    random_strategy,
    without_search,
)

GAMES = {
    "three rounds": lambda: card_game(4, 2, 1, (0, 1, 1), raises=2),
    "a board at once": lambda: card_game(5, 2, 2, (1, 1)),
    "a round with no card": lambda: card_game(4, 3, 1, (0, 0, 2)),
    "several blocks before the board": lambda: card_game(3, 2, 1, (0, 1), max_raises=(90, 1)),
}


@pytest.mark.parametrize("seed", range(8))
def test_the_counterfactual_values_are_the_slope_of_the_soft_value(seed):
    random, game = np.random.default_rng(seed), random_game(seed)
    game = abstract(game, random_buckets(game, random)).game
    layout, form = game._layout(1), game._spec.form(_core.Stop())
    passes, view = _core.Passes(form, 1, _core.Stop()), layout.view(form)
    one, two = (random_strategy(game, 1, random)._weights for _ in range(2))

    def answer(weight):
        return passes.against_response(view, (1 - weight) * one + weight * two, 0.3, True)

    slope = (answer(0.51)[0] - answer(0.49)[0]) / 0.02
    assert answer(0.5)[1] @ (two - one) == pytest.approx(
        slope, rel=0.01, abs=1e-4 * game._largest_payoff
    )


def test_one_thread_repeats_its_answer_and_two_agree(monkeypatch):
    without_search(monkeypatch)
    game = card_game(7, 4, 1, (0, 1, 1), raises=2)
    one, again, two = (solve(game, epsilon=0.05, threads=threads) for threads in (1, 1, 2))
    assert (one.lower_bound, one.upper_bound) == (again.lower_bound, again.upper_bound)
    assert one.strategy == again.strategy
    assert two.status == "optimal"
    assert max(one.lower_bound, two.lower_bound) <= min(one.upper_bound, two.upper_bound)


class Workers:
    """Two workers in this process. With `failing`, each misses a pass now and then."""

    def __init__(self, layout, failing):
        self.layout, self.failing, self.answers = layout, failing, 0
        self.random = np.random.default_rng(0)

    def begin(self, form, regrets):
        boards, self.regrets = len(form.rows_of_parallel_boards()), regrets
        self.workers = {
            part: _core.BoardWorker(_core.Passes(form, 1, _core.Stop()), self.layout.view(form))
            for part in ((0, boards // 3), (boards // 3, boards))
        }

    def is_ready(self, continues):
        return True

    def distribute(self, message, uses_tables):
        left = [part for part in self.workers if self.random.random() < self.failing]
        answers = [h.serve(message, part) for part, h in self.workers.items() if part not in left]
        self.answers += len(answers)
        return answers, left

    def collect(self, tables):
        for part, worker in self.workers.items():
            for table in tables:
                self.regrets.write(table, part, worker.regrets().read(table, part))


def solved_for(pauses, game, remote=None):
    job, made = CardJob(game, 1, Settings(epsilon=0)), iter(range(pauses, -(10**9), -1))
    job.remote = remote
    job.set_up(None)
    [work] = job.workers(lambda: next(made) or job.stop.request())
    work()
    if remote:
        remote.collect(TABLES)
    return job


@pytest.mark.parametrize("buckets", [None, 3])
@pytest.mark.parametrize("name", GAMES)
def test_shared_passes_find_what_whole_ones_do(name, buckets):
    game = GAMES[name]()
    game = abstract(game, [None] * (game.rounds - 1) + [buckets]).game
    # Soon ties are broken otherwise, so only the first steps can be the same.
    alone, shared = solved_for(1, game), solved_for(1, game, Workers(game._layout(1), 0))
    if buckets:
        assert shared.solver.annealing_state()[2] == pytest.approx(
            alone.solver.annealing_state()[2], abs=0.02
        )
    workers = Workers(game._layout(1), 0)
    alone, shared = solved_for(60, game), solved_for(60, game, workers)
    assert workers.answers > 200
    (low, high), (lower, upper) = alone.payoff_bounds(), shared.payoff_bounds()
    assert max(low, lower) <= min(high, upper)
    assert upper - lower < 3 * (high - low) < game._largest_payoff


@pytest.mark.parametrize("failing", [0, 0.2])
@pytest.mark.parametrize("buckets", [None, 3])
def test_bounds_hold_whichever_workers_fail(buckets, failing):
    game = abstract(poker.game("leduc"), [None, buckets]).game
    job = solved_for(900, game, Workers(game._layout(1), failing))
    value = -0.196473 if buckets else -0.0856064
    assert value - 0.05 < job.bounds.lower <= value + 1e-5
    assert value - 1e-5 <= job.bounds.upper < -0.03
