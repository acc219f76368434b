"""The first-order methods, on their own."""

from efgbnb import _core
from efgbnb.model.settings import Settings
from efgbnb.runtime import run as runtime
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.solve import TreeJob
from tests.support.tuned_search import TIME_LIMIT


def without_lps(game, player=1, threads=1, **settings):
    """Runs every method that needs no LP, until none expects any more gain."""
    run = TreeJob(game, player, Settings(**{"time_limit": TIME_LIMIT, **settings}))
    run.baseline = lambda job: _core.run_portfolio_without_lp(job.incumbent, threads, 0)
    return runtime.run(run)


class FirstLpError(Exception):
    pass


def refuse_lps(monkeypatch):
    def refuse(*arguments):
        raise FirstLpError

    monkeypatch.setattr(LinearProgram, "solve", refuse)


def keep_duplicate_subtrees(monkeypatch):
    """With them merged, a Leduc game that is quick to test reaches its first LP at once."""
    monkeypatch.setattr(_core.SequenceForm, "merge_opponent_subtrees", lambda form: None)
