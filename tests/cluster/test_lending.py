"""Loans of open nodes, with lender and borrowers in one process, in a seeded order."""

import pickle
import random
from dataclasses import fields, replace

import numpy as np
import pytest

from efgbnb import GameError, _core
from efgbnb.cluster import station
from efgbnb.generators import random_game
from efgbnb.settings import Settings
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.checkpointing import Checkpointer
from efgbnb.solvers.search.parcel import Parcel
from efgbnb.solvers.search.tuned import TunedSearch
from tests.support.brute_force import assert_valid, tiny
from tests.support.checkpoints import BRANCHING, assert_covers
from tests.support.samples import example
from tests.support.tuned_search import BRANCHING_ONLY, PATIENCE, search


class Lender:
    """A search that is past its root, and has no workers of its own."""

    def __init__(self, game, path, nodes=1, **settings):
        search(game, BRANCHING_ONLY, checkpoint=path, node_limit=nodes)
        self.run = Run(game, 1, Settings(**settings))
        tuned = TunedSearch(self.run, BRANCHING_ONLY)
        self.checkpointer = Checkpointer(self.run, tuned, path, 0)
        self.core = tuned.open() and _core.Lender(tuned.open())
        layout = station.layout_of(self.run.form)
        self.job = station.Job(game, 1, self.run.settings, BRANCHING_ONLY, layout)
        self.stations = [station.Station(pickle.dumps(self.job), n, PATIENCE) for n in range(2)]

    def lend(self, number, size, quota):
        parcel, quota = self.core.lend(number, size, 2, quota)
        ledger = self.run.ledger
        task = station.Task(Parcel(**parcel), quota, PATIENCE, ledger.lower, ledger.behaviour())
        return task if quota else None

    def ask(self, borrower, task):
        return pickle.loads(station.serve(self.stations[borrower], pickle.dumps(task)))

    def settle(self, number, answer):
        if answer.behaviour is not None:
            self.run.ledger.offer(answer.behaviour)
        self.core.settle(number, answer.parcel, answer.nodes)


@pytest.mark.parametrize("kinds", BRANCHING)
def test_the_bounds_hold_whichever_answers_are_lost_or_late(tmp_path, kinds):
    case, rng, path = tiny(*kinds), random.Random(0), tmp_path / "file"
    lender, best, answers, number = Lender(case.game, path), search(case.game).strategy, {}, 0
    while lender.core is not None and not lender.core.ended():
        number += 1
        assert number < 5000
        if task := lender.lend(number, rng.randint(1, 3), rng.randint(1, 6)):
            answers[number] = lender.ask(rng.randrange(2), task)
            assert answers[number].nodes <= task.quota
        if number in (2, 8):
            lender.checkpointer.save_if_due()
            assert_covers(path, case, best, samples=6)
        if answers and rng.random() < 0.6:
            answer = answers.pop(loan := rng.choice(list(answers)))
            lender.core.recall(loan) if rng.random() < 0.3 else lender.settle(loan, answer)
        assert lender.run.progress().upper_bound >= case.reachable
    result = lender.run.supervise([], None)
    assert result.status == "optimal"
    assert_valid(result, case)


@pytest.mark.parametrize(("seed", "nodes"), [(3, 4), (25, 4), (29, 2)])
def test_the_cuts_of_one_loan_do_not_bound_the_resumed_nodes_of_the_next(tmp_path, seed, nodes):
    game = random_game(2, 6, seed, merge=0.9)
    lender = Lender(game, tmp_path / "file", nodes)
    while not lender.core.ended():
        lender.settle(0, lender.ask(0, lender.lend(0, 1, 1)))
    assert lender.run.ledger.closed
    assert lender.run.progress().upper_bound >= search(game).lower_bound


def test_the_starts_that_come_back_keep_to_their_share_of_the_memory(tmp_path):
    game, settings = example("forgetful-leduc"), {"epsilon": 0, "memory_limit": 0.05}
    lender = Lender(game, tmp_path / "file", **settings)
    while not lender.core.ended():
        lender.settle(0, lender.ask(0, lender.lend(0, 1, 1)))
    alone = search(game, BRANCHING_ONLY, **settings)
    assert alone.status == "memory_limit"
    assert lender.run.ledger.nodes >= 0.8 * alone.nodes
    assert lender.run.progress().upper_bound >= alone.lower_bound


def test_a_parcel_that_does_not_fit_is_refused_and_the_loan_stays(tmp_path):
    lender = Lender(tiny("general", "a-loss", 3).game, tmp_path / "file")
    answer = lender.ask(0, lender.lend(0, 2, 4))
    arrays = {f.name: getattr(answer.parcel, f.name) for f in fields(Parcel)}
    arrays = {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}
    for name, array in arrays.items():
        changed = array.copy()
        changed[0] = -2 if array.dtype == np.int32 else np.nan
        for broken in (array[:-1], changed):
            with pytest.raises(ValueError, match=r"add up|fit|no such|nowhere|not|range"):
                lender.core.settle(0, replace(answer.parcel, **{name: broken}), 1)
    with pytest.raises(ValueError, match="no loan"):
        lender.settle(1, answer)
    lender.settle(0, answer)
    assert lender.run.ledger.nodes == answer.nodes


def test_a_worker_that_indexes_the_game_differently_is_refused(tmp_path):
    job = Lender(tiny("general", "a-loss", 3).game, tmp_path / "file").job
    with pytest.raises(GameError, match="another version"):
        station.Station(pickle.dumps(job._replace(layout=("0", *job.layout[1:]))), 0, PATIENCE)
