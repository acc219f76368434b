"""First-order methods and LPs take turns, even in the middle of an LP."""

from functools import cache

import pytest

from efgbnb import merge_team, solve
from efgbnb.generators import leduc
from efgbnb.openspiel import import_game
from efgbnb.solvers import auto, lp
from efgbnb.solvers.run import Run
from efgbnb.solvers.settings import Settings
from tests.support.tuned_search import PATIENCE


@cache
def team_kuhn():
    """The opponent is tiny, so the LP has few responses, but the team has 42,000 sequences."""
    return merge_team(import_game("kuhn_poker(players=5)"), [1, 2, 3, 4]).game


@pytest.mark.parametrize("threads", [1, 2])
def test_a_team_gets_a_good_strategy_before_its_root_is_solved(threads):
    options = {"threads": threads, "time_limit": PATIENCE}
    result = solve(team_kuhn(), progress=lambda now: now.lower_bound > -0.0225, **options)
    assert (result.status, result.nodes) == ("interrupted", 1)


class EnoughError(Exception):
    pass


def bounds_around_pauses(monkeypatch):
    """Up to the first pause of HiGHS in which a bound moves, which ends the solve with an error."""
    run, seen, honest = Run(leduc(13, (5, 6)), 1, Settings(time_limit=PATIENCE)), [], lp._Watch.over

    def over(watch, solve_lp, pause):
        def watched(iterations):
            before = run.ledger.lower, run.ledger.upper
            goes_on = pause(iterations)
            seen.append((run.ledger.lower, run.ledger.upper))
            if seen[-1] != before:
                raise EnoughError
            return goes_on

        return honest(watch, solve_lp, pause and watched)

    with monkeypatch.context() as patch:
        patch.setattr(lp._Watch, "over", over)
        with pytest.raises(EnoughError):
            auto.solve(run, None)
    return seen


def test_an_lp_is_set_aside_at_the_same_iterations_every_time(monkeypatch):
    assert bounds_around_pauses(monkeypatch) == bounds_around_pauses(monkeypatch)
