"""The first-order methods, on their own."""

from efgbnb import _core
from efgbnb.settings import Settings
from efgbnb.solvers.lp import LinearProgram
from efgbnb.solvers.run import Run
from tests.support.tuned_search import PATIENCE


def opened(game, player=1, threads=1, **settings):
    """Runs every method that needs no LP, for as long as it has any hope."""
    run = Run(game, player, Settings(**{"time_limit": PATIENCE, **settings}))
    return run.supervise([lambda: _core.open_without_lp(run.ledger, threads, 0)], None)


class FirstLpError(Exception):
    pass


def refuse_lps(monkeypatch):
    def refuse(*arguments):
        raise FirstLpError

    monkeypatch.setattr(LinearProgram, "solve", refuse)


def keep_large(monkeypatch):
    """Folded, a Leduc game that is quick to test has a first LP too cheap to wait for."""
    monkeypatch.setattr(_core.SequenceForm, "fold_opponent", lambda form: None)
