"""The bounds stay true when HiGHS fails or lies."""

import itertools

import numpy as np
import pytest

from efgbnb import solve
from efgbnb.game.form import sequence_form
from efgbnb.solvers.integer import IntegerProgram
from efgbnb.solvers.lp import LinearProgram, Outcome, Solution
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
    assert result.status == "numerical_limit"
    assert_encloses(result, DOORS_VALUE)


def test_a_milp_bound_that_a_later_strategy_beats_is_withdrawn(monkeypatch):
    def reconstruct(relaxation):
        calls.append(relaxation)
        best = (3 - 3**0.5) / 2
        return {i: (0.5, 0.5) if len(calls) < 3 else (best, 1 - best) for i in (1, 2)}

    game, calls = doors(), []
    unit = sequence_form(game, 1).unit
    corrupt(monkeypatch, IntegerProgram, "optimise", lambda s: s._replace(bound=0.35 / unit))
    result = solve(game, method="milp", reconstruct_strategy=reconstruct)
    assert result.status == "numerical_limit"
    assert result.lower_bound == pytest.approx(DOORS_VALUE)
    assert all(sample.upper_bound >= DOORS_VALUE for sample in result.history)


def test_each_milp_starts_from_a_whole_solution_as_good_as_the_incumbent(monkeypatch):
    def stop_at_once(milp, gap, start, node_limit, **options):
        starts.append((start, honest(milp, gap, start, 0, **options).values))
        return honest(milp, gap, start, node_limit, **options)

    game, honest, starts = doors(), IntegerProgram.optimise, []
    monkeypatch.setattr(IntegerProgram, "optimise", stop_at_once)
    solve(game, epsilon=0.02, method="milp")
    form = sequence_form(game, 1)
    value_column = form.own.sequences + form.own.actions
    assert len(starts) > 1
    for start, accepted in starts:
        assert accepted[value_column] >= start[value_column] - 1e-9
        assert form.payoff_above(start[value_column]) >= 0.25  # what the uniform strategy earns
