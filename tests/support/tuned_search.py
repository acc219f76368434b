"""Ways to run the tuned search with parts of it switched off or broken."""

import itertools
from contextlib import nullcontext
from functools import cache

import numpy as np

from efgbnb import evaluate
from efgbnb.generators import random_game
from efgbnb.model.settings import CHECKPOINT_INTERVAL, Settings, checkpoint_config
from efgbnb.runtime.checkpoint import Checkpointer
from efgbnb.runtime.run import run
from efgbnb.tree.backend import TreeBackend
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.solve import TreeJob

# No test comes near this limit. It turns a search that never ends into a failure.
TIME_LIMIT = 60

# Without these the incumbent is poor, and so cannot hide a region that was wrongly pruned.
HEURISTICS = ("local_search", "first_order")
BRANCHING_ONLY = (*HEURISTICS, "obbt")


def search(game, without=(), player=1, *, checkpoint=None, client=None, progress=None, **settings):
    """Like `solve`, with the named techniques switched off."""
    job = TreeJob(game, player, Settings(**{"time_limit": TIME_LIMIT, **settings}), without=without)
    with nullcontext() if client is None else TreeBackend().distribute(job, client):
        return run(job, checkpoint_config(checkpoint, CHECKPOINT_INTERVAL), progress)


def set_up_with_checkpoint(job, path):
    """Resumes the job if the file exists. The checkpointer writes whenever it is asked to."""
    checkpointer = Checkpointer(job, checkpoint_config(path, 0))
    checkpointer.set_up_job()
    return checkpointer


def behaviour_of(result):
    """By action in the core's order, which is that of the strategy's own sets."""
    return np.array([probability for row in result.strategy.values() for probability in row])


def exact_guarantee(game, result):
    return evaluate(game, result, exact=True).exact_guarantee


@cache
def endless():
    """A game that no test has time to solve exactly, and a value that a strategy earns in it."""
    game = random_game(3, 7, 0, merge=0.9)
    return game, exact_guarantee(game, search(game, node_limit=1, time_limit=0.5))


def assert_sound(result, game, reachable):
    """The strategy earns its bound, and no upper bound ever fell below `reachable`."""
    assert result.lower_bound <= exact_guarantee(game, result) <= result.upper_bound
    assert all(sample.upper_bound >= reachable for sample in result.history)


def corrupt_lps(monkeypatch, fault, when=lambda call: True):
    """Passes the chosen answers of HiGHS through `fault`. Lists the calls that it changes."""
    honest, calls, changed = LinearProgram._run, itertools.count(), []

    def corrupted(program):
        solution, call = honest(program), next(calls)
        if not when(call):
            return solution
        changed.append(call)
        return fault(solution)

    monkeypatch.setattr(LinearProgram, "_run", corrupted)
    return changed
