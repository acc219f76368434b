"""An evaluation's flops on a real cluster of processes, on the loopback interface."""

import os
import signal
import threading

import numpy as np
import pytest

from efgbnb import abstract, estimate, evaluate
from efgbnb.cards.evaluation.job import CardEvaluation
from tests.support.cards import card_game, random_strategy
from tests.support.tuned_search import TIME_LIMIT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


@pytest.fixture
def on_answer(monkeypatch):
    """The threads here wait until `action`, given the number of answers so far, returns True."""
    monkeypatch.setattr("efgbnb.cards.evaluation.distributed._LEAST_DISTRIBUTED_SECONDS", 0)
    monkeypatch.setattr("efgbnb.cards.evaluation.job._MOST_FLOPS_IN_PART", 1)

    def arrange(action):
        def add(job, part, values, real=CardEvaluation.add):
            real(job, part, values)
            parts.append(part)
            if action(len(parts)) or job.queue.is_done:
                may_work.set()

        def walk(job, real=CardEvaluation._walk):
            assert may_work.wait(TIME_LIMIT)
            real(job)

        parts, may_work = [], threading.Event()
        monkeypatch.setattr(CardEvaluation, "add", add)
        monkeypatch.setattr(CardEvaluation, "_walk", walk)
        return parts

    return arrange


def problem():
    game = abstract(card_game(6, 4, 2, (0, 3, 1), (2, 1)), [None, 4, 4]).game
    return game, random_strategy(game, 1, np.random.default_rng(0))


def test_the_workers_alone_give_the_same_proof(client, on_answer):
    alone = evaluate(*problem())
    parts = on_answer(lambda answers: False)
    shared = evaluate(*problem(), scheduler=client)
    assert (shared.status, len(parts)) == ("optimal", 166)
    assert shared.guarantee == pytest.approx(alone.guarantee, abs=1e-12)


def test_an_estimate_sends_a_function_of_hands(client, on_answer, monkeypatch):
    monkeypatch.setattr("efgbnb.cards.spec._MOST_LISTED_FREELY", 1000)
    monkeypatch.setattr("efgbnb.cards.bucket_functions._MOST_HANDS_IN_TABLE", 1000)
    whole = card_game(6, 4, 2, (0, 3, 1), (2, 1))
    game = abstract(whole, [None, 1, lambda hands: hands[:, -1] // 4]).game
    strategy = random_strategy(game, 1, np.random.default_rng(0))
    alone = estimate(game, strategy, flops=8)
    on_answer(lambda answers: False)
    assert estimate(game, strategy, flops=8, scheduler=client).value == alone.value


@pytest.mark.parametrize("number", [signal.SIGSTOP, signal.SIGKILL], ids=["frozen", "killed"])
def test_a_lost_worker_costs_only_its_flop(number, client, on_answer):
    alone, victim = evaluate(*problem()), min(client.run(os.getpid).values())

    def send_signal(answers):
        if answers == 20:
            os.kill(victim, number)
        return answers == 100

    parts = on_answer(send_signal)
    try:
        shared = evaluate(*problem(), scheduler=client)
    finally:
        if number == signal.SIGSTOP:
            os.kill(victim, signal.SIGCONT)
    assert shared.status == "optimal"
    assert len(parts) <= 166 + 2  # each worker's last flop may also have been done here
    assert shared.guarantee == pytest.approx(alone.guarantee, abs=1e-12)
