"""Leases of open nodes, with manager and workers in one process, in a seeded order."""

import pickle
import random
from dataclasses import fields, replace

import numpy as np
import pytest

from efgbnb import GameError, _core
from efgbnb.generators import random_game
from efgbnb.model.settings import Settings
from efgbnb.tree import distributed
from efgbnb.tree.snapshot import NodeBatch
from efgbnb.tree.solve import TreeJob
from tests.support.brute_force import assert_valid, tiny
from tests.support.checkpoints import BRANCHING, assert_covers
from tests.support.samples import example
from tests.support.tuned_search import BRANCHING_ONLY, TIME_LIMIT, search, set_up_with_checkpoint


class Manager:
    """A search that is past its root, and has no workers of its own."""

    def __init__(self, game, path, nodes=1, **settings):
        search(game, BRANCHING_ONLY, checkpoint=path, node_limit=nodes)
        self.run = TreeJob(game, 1, Settings(**settings), without=BRANCHING_ONLY)
        self.checkpointer = set_up_with_checkpoint(self.run, path)
        self.core = self.run.search() and _core.LeaseManager(self.run.search())
        layout = distributed.layout_of(self.run.form)
        self.job = distributed.SearchSpec(game, 1, self.run.settings, BRANCHING_ONLY, layout)
        self.workers = [
            distributed.SearchWorker(pickle.dumps(self.job), n, TIME_LIMIT) for n in range(2)
        ]

    def lease_out(self, number, size, quota):
        batch, quota = self.core.lease_out(number, size, 2, quota)
        incumbent = self.run.incumbent
        task = distributed.LeaseTask(
            NodeBatch(**batch), quota, TIME_LIMIT, incumbent.lower, incumbent.behaviour()
        )
        return task if quota else None

    def ask(self, worker, task):
        return pickle.loads(distributed.serve(self.workers[worker], pickle.dumps(task)))

    def complete(self, number, answer):
        if answer.behaviour is not None:
            self.run.incumbent.offer(answer.behaviour)
        self.core.complete_lease(number, answer.batch, answer.nodes)


@pytest.mark.parametrize("kinds", BRANCHING)
def test_the_bounds_hold_whichever_answers_are_lost_or_late(tmp_path, kinds):
    case, rng, path = tiny(*kinds), random.Random(0), tmp_path / "file"
    manager, best, answers, number = Manager(case.game, path), search(case.game).strategy, {}, 0
    while manager.core is not None and not manager.core.ended():
        number += 1
        assert number < 5000
        if task := manager.lease_out(number, rng.randint(1, 3), rng.randint(1, 6)):
            answers[number] = manager.ask(rng.randrange(2), task)
            assert answers[number].nodes <= task.quota
        if number in (2, 8):
            manager.checkpointer.save_if_due()
            assert_covers(path, case, best, samples=6)
        if answers and rng.random() < 0.6:
            answer = answers.pop(lease := rng.choice(list(answers)))
            manager.core.cancel_lease(lease) if rng.random() < 0.3 else manager.complete(
                lease, answer
            )
        assert manager.run.progress().upper_bound >= case.reachable
    result = manager.run.result()
    assert result.status == "optimal"
    assert_valid(result, case)


@pytest.mark.parametrize(("seed", "nodes"), [(3, 4), (25, 4), (29, 2)])
def test_the_cuts_of_one_lease_do_not_bound_the_resumed_nodes_of_the_next(tmp_path, seed, nodes):
    game = random_game(2, 6, seed, merge=0.9)
    manager = Manager(game, tmp_path / "file", nodes)
    while not manager.core.ended():
        manager.complete(0, manager.ask(0, manager.lease_out(0, 1, 1)))
    assert manager.run.incumbent.closed
    assert manager.run.progress().upper_bound >= search(game).lower_bound


def test_the_starts_that_come_back_keep_to_their_share_of_the_memory(tmp_path):
    game, settings = example("forgetful-leduc"), {"epsilon": 0, "memory_limit": 0.05}
    manager = Manager(game, tmp_path / "file", **settings)
    while not manager.core.ended():
        manager.complete(0, manager.ask(0, manager.lease_out(0, 1, 1)))
    alone = search(game, BRANCHING_ONLY, **settings)
    assert alone.status == "memory_limit"
    assert manager.run.incumbent.nodes >= 0.8 * alone.nodes
    assert manager.run.progress().upper_bound >= alone.lower_bound


def test_a_batch_that_does_not_fit_is_refused_and_the_lease_stays(tmp_path):
    manager = Manager(tiny("general", "a-loss", 3).game, tmp_path / "file")
    answer = manager.ask(0, manager.lease_out(0, 2, 4))
    arrays = {f.name: getattr(answer.batch, f.name) for f in fields(NodeBatch)}
    arrays = {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}
    for name, array in arrays.items():
        changed = array.copy()
        changed[0] = -2 if array.dtype == np.int32 else np.nan
        for broken in (array[:-1], changed):
            with pytest.raises(ValueError, match=r"add up|fit|no such|nowhere|not|range"):
                manager.core.complete_lease(0, replace(answer.batch, **{name: broken}), 1)
    with pytest.raises(ValueError, match="no lease"):
        manager.complete(1, answer)
    manager.complete(0, answer)
    assert manager.run.incumbent.nodes == answer.nodes


def test_a_worker_that_indexes_the_game_differently_is_refused(tmp_path):
    job = Manager(tiny("general", "a-loss", 3).game, tmp_path / "file").job
    with pytest.raises(GameError, match="another version"):
        distributed.SearchWorker(
            pickle.dumps(job._replace(layout=("0", *job.layout[1:]))), 0, TIME_LIMIT
        )
