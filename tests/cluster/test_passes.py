"""Passes over a card game on a real cluster of processes, on the loopback interface."""

import os
import signal

import pytest

from efgbnb import abstract, evaluate, poker, solve
from tests.support.cards import in_half_precision, small_spot
from tests.support.tuned_search import TIME_LIMIT

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals"),
    pytest.mark.usefixtures("distributed_passes"),
]

LEDUC_VALUE, FORGETFUL_VALUE = -0.0856064, -0.196473


def test_both_workers_anneal_and_their_tables_reach_the_checkpoint(client, on_pass, tmp_path):
    game = abstract(poker.game("leduc"), [None, 3]).game
    answered = on_pass(lambda self, made: made == 100 and self._stop.request())
    result = solve(game, scheduler=client, checkpoint=tmp_path / "kept")
    assert (result.status, set(answered)) == ("interrupted", {2})
    assert -0.5 < result.lower_bound <= FORGETFUL_VALUE <= result.upper_bound < 0.5
    assert evaluate(game, result).guarantee == pytest.approx(result.lower_bound, abs=1e-9)
    alone = solve(game, checkpoint=tmp_path / "kept", epsilon=0.125)
    assert alone.status == "optimal"


@pytest.mark.parametrize("number", [signal.SIGSTOP, signal.SIGKILL], ids=["frozen", "killed"])
def test_a_lost_worker_costs_only_time(number, client, on_pass):
    victim = min(client.run(os.getpid).values())

    def send_signal(self, made):
        if made == 30:
            self._timeout = 2 if number == signal.SIGSTOP else TIME_LIMIT
            os.kill(victim, number)

    answered, game = on_pass(send_signal), poker.game("leduc")
    try:
        result = solve(game, epsilon=0.03, scheduler=client)
    finally:
        if number == signal.SIGSTOP:
            os.kill(victim, signal.SIGCONT)
    assert answered[:31] == [2] * 30 + [1]
    assert result.status == "optimal"
    assert result.lower_bound <= LEDUC_VALUE <= result.upper_bound
    assert evaluate(game, result).guarantee == pytest.approx(result.lower_bound, abs=1e-9)


def test_workers_play_by_the_locks(client, on_pass):
    game, locks = poker.game("leduc"), {1: {"Q:": "raise"}, 2: {"K:r": "fold", "rc/r": "call"}}
    alone = solve(game, epsilon=0.01, locks=locks)
    answered = on_pass(lambda self, made: None)
    shared = solve(game, epsilon=0.2, locks=locks, scheduler=client)
    assert (shared.status, set(answered)) == ("optimal", {2})
    assert shared.lower_bound <= alone.upper_bound
    assert LEDUC_VALUE + 0.25 < alone.lower_bound <= shared.upper_bound


def test_both_seats_of_a_spot_go_from_half_precision_to_the_cluster(
    client, on_pass, monkeypatch, tmp_path
):
    in_half_precision(monkeypatch)
    game, path = small_spot(), tmp_path / "kept"
    rough = solve(game, "both", epsilon=0.5, checkpoint=path)
    answered = on_pass(lambda self, made: None)
    fine = solve(game, "both", epsilon=rough.results[0].gap / 4, checkpoint=path, scheduler=client)
    assert (fine.status, set(answered)) == ("optimal", {2})
    for result in fine.results:
        assert evaluate(game, result).guarantee == pytest.approx(result.lower_bound, abs=1e-8)
