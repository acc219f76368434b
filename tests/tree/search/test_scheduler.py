"""The scheduler alternates first-order methods and LPs, even in the middle of an LP."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from efgbnb import _core, merge_team, solve
from efgbnb.generators import leduc
from efgbnb.model.settings import Settings
from efgbnb.openspiel import import_game
from efgbnb.runtime import run as runtime
from efgbnb.tree import lp
from efgbnb.tree.lp import LinearProgram, Outcome
from efgbnb.tree.solve import TreeJob
from tests.support.tuned_search import TIME_LIMIT


@cache
def team_kuhn():
    """The opponent is tiny, so the LP has few responses, but the team has 42,000 sequences."""
    return merge_team(import_game("kuhn_poker(players=5)"), [1, 2, 3, 4]).game


@pytest.mark.parametrize("threads", [1, 2])
def test_a_team_gets_a_good_strategy_before_its_root_is_solved(threads):
    options = {"threads": threads, "time_limit": TIME_LIMIT}
    result = solve(team_kuhn(), progress=lambda now: now.lower_bound > -0.0225, **options)
    assert (result.status, result.nodes) == ("interrupted", 1)


class Efforts(NamedTuple):
    annealing: float
    regret_matching: float
    lagrangian: float


@cache
def bucketed_leduc():
    """The value is about -0.128: -0.1225 with mixed strategies, and -0.1221 in the refinement."""
    return leduc(13, (5, 6))


def efforts_beside_an_lp(lp_effort, upper_bound=None):
    """What each method is given, as counted, beside an LP that gains nothing. There is no limit."""
    run = TreeJob(bucketed_leduc(), 1, Settings())
    if upper_bound is not None:
        scaled = run.incumbent.lower, run.incumbent.upper
        run.incumbent.prove_upper(np.interp(upper_bound, run.payoff_bounds(), scaled))
    return Efforts(*_core.inspect_scheduler(run.incumbent, lp_effort))


def test_the_lagrangian_bound_gets_effort_for_its_own_progress_before_its_bound_is_the_best():
    efforts = efforts_beside_an_lp(2e5)
    assert efforts.lagrangian > 1.5 * efforts.regret_matching


def test_the_lagrangian_bound_gets_less_effort_if_the_upper_bound_is_beyond_its_reach():
    assert efforts_beside_an_lp(5e5, -0.127).lagrangian < efforts_beside_an_lp(5e5).lagrangian / 2


def test_regret_matching_gives_way_once_the_upper_bound_is_at_the_refinements_value():
    efforts = efforts_beside_an_lp(1e6)
    assert 0 < efforts.regret_matching < efforts.annealing / 2


def test_the_efforts_are_the_same_every_time():
    assert efforts_beside_an_lp(2e5) == efforts_beside_an_lp(2e5)


def long_program():
    """A packing problem with enough rows to be paused, and hundreds of iterations."""
    rng, size, each = np.random.default_rng(0), 2000, 3
    program = LinearProgram(_core.Stop())
    program.add_columns(rng.random(size), np.zeros(size), np.ones(size))
    columns = np.concatenate([rng.choice(size, each, replace=False) for _ in range(size)])
    rows = np.arange(0, each * size, each, dtype=np.int32), columns.astype(np.int32)
    program.add_rows(*rows, rng.random(each * size), np.zeros(size), np.full(size, 0.5))
    return program


def test_an_lp_is_paused_all_along_and_goes_on_where_it_was():
    made = []
    paused = long_program().solve(pause=lambda iterations: made.append(iterations) or True)
    straight = long_program().solve()
    assert paused.iterations == straight.iterations > 1000
    assert np.array_equal(paused.values, straight.values)
    assert max(made) <= 200
    assert 0 <= paused.iterations - sum(made) <= 200


def test_an_lp_that_is_given_up_still_has_multipliers():
    solution = long_program().solve(pause=lambda iterations: False)
    assert (solution.outcome, len(solution.multipliers)) == (Outcome.UNFINISHED, 2000)
    assert solution.iterations <= 200


class EnoughError(Exception):
    pass


def bounds_around_pauses(game, monkeypatch):
    """Up to the first pause of HiGHS in which a bound moves, which ends the solve with an error."""
    run, seen, honest = (
        TreeJob(game, 1, Settings(time_limit=TIME_LIMIT)),
        [],
        lp._SimplexCallback.run,
    )

    def run_watched(callback, solve_lp, pause):
        def watched(iterations):
            before = run.incumbent.lower, run.incumbent.upper
            goes_on = pause(iterations)
            seen.append((iterations, run.incumbent.lower, run.incumbent.upper))
            if seen[-1][1:] != before:
                raise EnoughError
            return goes_on

        return honest(callback, solve_lp, pause and watched)

    with monkeypatch.context() as patch:
        patch.setattr(lp._SimplexCallback, "run", run_watched)
        with pytest.raises(EnoughError):
            runtime.run(run)
    return seen


def test_bounds_move_in_the_middle_of_an_lp_and_at_the_same_place_every_time(monkeypatch):
    game = merge_team(import_game("leduc_poker(players=3,suit_isomorphism=True)"), [1, 2]).game
    assert bounds_around_pauses(game, monkeypatch) == bounds_around_pauses(game, monkeypatch)
