"""What the runtime offers that no public function asks of it yet: several players in one solve,
and an evaluation that is watched as a solve is."""

import threading

import pytest

from efgbnb import evaluate, poker, solve
from efgbnb.api import backend_of
from efgbnb.model.backend import SolveRequest
from efgbnb.model.settings import Settings
from efgbnb.runtime import run as runtime
from tests.support.samples import example

KUHN_VALUE = -1 / 18
GAMES = {"tree": example("kuhn"), "cards": poker.game("kuhn")}

for_both_kinds = pytest.mark.parametrize("game", GAMES.values(), ids=GAMES)


def solve_both(game, settings, progress=None):
    requests = [SolveRequest(game, player) for player in (1, 2)]
    return runtime.solve(backend_of(game), requests, settings, progress)


@for_both_kinds
def test_one_solve_gives_each_player_a_result(game):
    settings = Settings(epsilon=1e-4, time_limit=600)
    results = solve_both(game, settings)
    assert [(r.player, r.status, r.settings) for r in results] == [
        (player, "optimal", settings) for player in (1, 2)
    ]
    for result, value in zip(results, (KUHN_VALUE, -KUHN_VALUE), strict=True):
        assert result.lower_bound <= value <= result.upper_bound
        assert evaluate(game, result).guarantee >= result.lower_bound - 1e-12


@for_both_kinds
def test_players_divide_the_time_and_the_last_gets_what_is_left(game, monkeypatch):
    backend, limits = type(backend_of(game)), []
    make = backend.solve_job

    def recorded(self, request, settings):
        limits.append(settings.time_limit)
        return make(self, request, settings)

    monkeypatch.setattr(backend, "solve_job", recorded)
    solve_both(game, Settings(time_limit=1e6))
    assert limits == pytest.approx([5e5, 1e6], rel=1e-3)


def test_after_an_interruption_the_other_player_gets_valid_bounds_and_no_search():
    game = example("forgetful-leduc")
    first, second = solve_both(game, Settings(epsilon=0), progress=lambda _: True)
    assert (first.status, second.status, second.nodes) == ("interrupted", "interrupted", 0)
    assert second.lower_bound <= evaluate(game, second, exact=True).exact_guarantee
    assert second.upper_bound >= solve(game, 2, epsilon=0.1).lower_bound


@for_both_kinds
def test_an_evaluation_reports_valid_bounds_on_its_way(game):
    strategy, seen, is_reported = solve(game).strategy, [], threading.Event()
    job = backend_of(game).evaluation_job(game, 1, strategy, Settings(), False)
    [work] = job.workers(print)
    job.is_brief, job.workers = False, lambda pause: [lambda: is_reported.wait() and work()]
    assert runtime.run(job, progress=lambda now: seen.append(now) or is_reported.set()) == "optimal"
    exact = evaluate(game, strategy, exact=True).exact_guarantee
    assert seen[0].gap > 1
    for sample in (*seen, job.progress()):
        assert sample.lower_bound <= exact <= sample.upper_bound
    assert job.progress().gap < 1e-9
