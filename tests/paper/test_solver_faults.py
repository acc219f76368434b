"""The bounds stay true when HiGHS fails or lies."""

import itertools

import numpy as np
import pytest

from efgbnb import solve
from efgbnb.paper.integer import IntegerProgram
from efgbnb.tree.game import sequence_form_of
from efgbnb.tree.lp import LinearProgram, Outcome, Solution
from tests.paper.games import DOORS_VALUE, assert_encloses, doors

LP_FAULTS = {
    "fails": lambda _: Solution(Outcome.FAILED),
    "claims infeasibility": lambda s: s._replace(outcome=Outcome.INFEASIBLE),
    "claims the cutoff": lambda s: Solution(Outcome.UNFINISHED, multipliers=0 * s.multipliers),
    "gives wrong duals": lambda s: s._replace(multipliers=np.roll(s.multipliers, 1)),
}


def corrupt(monkeypatch, owner, name, fault, when=lambda call: True):
    honest, calls = getattr(owner, name), itertools.count()

    def corrupted(*arguments, **options):
        answer = honest(*arguments, **options)
        return fault(answer) if when(next(calls)) else answer

    monkeypatch.setattr(owner, name, corrupted)


@pytest.mark.parametrize("fault", LP_FAULTS)
@pytest.mark.parametrize("method", ["mdt", "milp"])
def test_an_lp_solver_that_is_always_wrong(monkeypatch, fault, method):
    corrupt(monkeypatch, LinearProgram, "_run", LP_FAULTS[fault])
    result = solve(doors(), epsilon=0.02, method=method, node_limit=200)
    assert_encloses(result, DOORS_VALUE)


@pytest.mark.parametrize("fault", LP_FAULTS)
def test_algorithm_1_outlasts_a_few_bad_lps(monkeypatch, fault):
    corrupt(monkeypatch, LinearProgram, "_run", LP_FAULTS[fault], lambda call: call in (0, 1, 5, 6))
    result = solve(doors(), epsilon=0.02, method="mdt")
    assert result.status == "optimal"
    assert_encloses(result, DOORS_VALUE)


def test_a_milp_bound_below_the_incumbent_is_retried(monkeypatch):
    corrupt(
        monkeypatch, IntegerProgram, "optimise", lambda s: s._replace(bound=-9), lambda n: n < 1
    )
    result = solve(doors(), epsilon=0.02, method="milp")
    assert result.status == "optimal"
    assert_encloses(result, DOORS_VALUE)


@pytest.mark.parametrize("claim", [{"bound": -9}, {"ending": "failed"}])
def test_a_milp_solver_that_is_always_wrong(monkeypatch, claim):
    corrupt(monkeypatch, IntegerProgram, "optimise", lambda s: s._replace(**claim))
    result = solve(doors(), epsilon=0.02, method="milp")
    assert result.status == "optimal"
    assert_encloses(result, DOORS_VALUE)


@pytest.mark.parametrize("claim", [0.25, 0.35], ids=["meets the gap", "leaves it open"])
@pytest.mark.parametrize("node_limit", [None, *range(1, 8)])
def test_a_milp_bound_that_no_incumbent_refutes_is_never_reported(monkeypatch, claim, node_limit):
    def uniform(relaxation):
        return dict.fromkeys((1, 2), (0.5, 0.5))

    game, seen = doors(), []
    bound = (claim + 1e-9) / sequence_form_of(game, 1).unit
    corrupt(monkeypatch, IntegerProgram, "optimise", lambda s: s._replace(bound=bound))
    options = {"node_limit": node_limit, "progress": seen.append}
    result = solve(game, method="milp", reconstruct_strategy=uniform, **options)
    assert result.status == "optimal" or node_limit
    assert all(sample.upper_bound >= DOORS_VALUE for sample in (*seen, *result.history))


def test_a_milp_solve_that_is_stopped_has_proved_more_than_its_first_lp():
    first, later = (solve(doors(), epsilon=1e-6, method="milp", node_limit=n) for n in (1, 12))
    assert later.status == "node_limit"
    assert DOORS_VALUE <= later.upper_bound < first.upper_bound - 0.01


def test_each_milp_starts_from_a_whole_solution_as_good_as_the_incumbent(monkeypatch):
    def stop_at_once(milp, gap, start, node_limit, **options):
        starts.append((start, honest(milp, gap, start, 0, **options).values))
        return honest(milp, gap, start, node_limit, **options)

    game, honest, starts = doors(), IntegerProgram.optimise, []
    monkeypatch.setattr(IntegerProgram, "optimise", stop_at_once)
    solve(game, epsilon=0.02, method="milp")
    form = sequence_form_of(game, 1)
    value_column = form.own.sequences + form.own.actions
    assert len(starts) > 1
    for start, accepted in starts:
        assert accepted[value_column] >= start[value_column] - 1e-9
        assert form.payoff_above(start[value_column]) >= 0.25  # what the uniform strategy earns


def test_highs_never_branches_with_a_tolerance_at_which_it_is_unreliable(monkeypatch):
    set_option, tolerances = LinearProgram._set, set()

    def recorded(program, option, value):
        if option == "mip_feasibility_tolerance":
            tolerances.add(value)
        return set_option(program, option, value)

    monkeypatch.setattr(LinearProgram, "_set", recorded)
    solve(doors(), epsilon=1e-6, method="milp", node_limit=20)
    assert tolerances == {1e-9}
