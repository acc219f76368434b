"""Ways to run the tuned search with parts of it switched off or broken."""

import itertools
from functools import cache, partial

from efgbnb import evaluate
from efgbnb.cluster.coordinator import coordinate
from efgbnb.generators import random_game
from efgbnb.settings import Settings
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.run import Run
from efgbnb.solvers.search.method import tuned_search

# No test comes near this limit. It turns a search that never ends into a failure.
PATIENCE = 60

# Without these the incumbent is poor, and so cannot hide a region that was wrongly pruned.
HEURISTICS = ("local_search", "first_order")
BRANCHING_ONLY = (*HEURISTICS, "tightening")


def search(game, without=(), player=1, *, checkpoint=None, client=None, progress=None, **settings):
    """Like `solve`, with the named techniques switched off."""
    run = Run(game, player, Settings(**{"time_limit": PATIENCE, **settings}))
    helper = client and partial(coordinate, client)
    return tuned_search(run, progress, checkpoint=checkpoint, helper=helper, without=without)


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
