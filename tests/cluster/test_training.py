"""Training on sampled boards with a real cluster of processes, on the loopback interface."""

import os
import signal

import pytest

from efgbnb import _core, abstract, solve
from efgbnb.cards.files.results import TABLES
from efgbnb.cards.sampling import distributed
from efgbnb.cards.sampling.job import TrainingJob
from efgbnb.cards.sampling.trainer import Trainer, opponent_of
from tests.support.cards import by_sampling, small_holdem
from tests.support.tuned_search import TIME_LIMIT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def coarse():
    return abstract(small_holdem(), [None, 8, 8]).game


@pytest.fixture
def on_merge(monkeypatch):
    """The training ends once `is_enough`, given the boards of each answer so far, returns True."""
    by_sampling(monkeypatch)
    monkeypatch.setattr(distributed, "_LEAST_SECONDS", 0.2)

    def arrange(is_enough):
        def merge(trainer, start, tables, boards, real=distributed.merge):
            real(trainer, start, tables, boards)
            answers.append(boards)
            enough[0] = enough[0] or is_enough(answers)

        answers, enough = [], [False]
        monkeypatch.setattr(distributed, "merge", merge)
        monkeypatch.setattr(
            TrainingJob, "boards_left", property(lambda job: 0 if enough[0] else 1e9)
        )
        return answers

    return arrange


def test_workers_add_boards_and_share_the_proof(client, monkeypatch, on_merge):
    with monkeypatch.context() as patch:
        by_sampling(patch)
        alone = solve(coarse(), node_limit=6000)
    monkeypatch.setattr("efgbnb.cards.evaluation.distributed._LEAST_DISTRIBUTED_SECONDS", 0)
    answers = on_merge(lambda answers: sum(answers) > 6000)
    result = solve(coarse(), scheduler=client, time_limit=TIME_LIMIT)
    assert result.status == "node_limit"
    assert result.nodes > sum(answers) > 6000
    assert result.lower_bound > alone.lower_bound - 0.02


def test_training_goes_on_when_a_worker_is_killed(client, on_merge):
    victim = next(iter(client.run(os.getpid).values()))

    def is_enough(answers):
        if len(answers) == 1:
            os.kill(victim, signal.SIGKILL)
        return len(answers) > 4

    on_merge(is_enough)
    assert solve(coarse(), scheduler=client, time_limit=TIME_LIMIT).status == "node_limit"


def test_a_merge_averages_the_regrets_and_adds_the_rest():
    layout, stop = coarse()._layout(1), _core.Stop()
    opponent = opponent_of(layout, 100, 0, 1, stop)
    caller, worker = (Trainer(layout, opponent, seed, 1, stop) for seed in (0, 1))
    caller.train(100, stop)
    distributed.restart(worker, start := distributed.snapshot_of(caller))
    caller.train(200, stop)
    worker.train(400, stop)
    ours, theirs = (list(map(some.read, TABLES)) for some in (caller, worker))
    distributed.merge(caller, start, theirs, 300)
    assert caller.core.boards == 500
    assert caller.read(0) == pytest.approx(ours[0] / 4 + theirs[0] * 3 / 4, rel=1e-3, abs=1e-2)
    assert caller.read(1) == pytest.approx(ours[1] + theirs[1], rel=1e-4)
    assert caller.read(3) == pytest.approx(ours[3] + theirs[3] - start.tables[3], rel=1e-4)
