"""The tuned search's bounds stay true, and it ends, when HiGHS fails or lies."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from efgbnb import _core
from efgbnb.generators import kuhn
from efgbnb.tree.lp import LinearProgram, Outcome, Solution
from tests.support.brute_force import assert_valid, tiny
from tests.support.tuned_search import HEURISTICS, corrupt_lps, search

KINDS = [("a-loss", "general"), ("general", "a-loss"), ("absent-minded", "perfect")]


def noise(like):
    return np.random.default_rng(len(like)).normal(size=len(like))


FAULTS = {
    "fails": lambda _: Solution(Outcome.FAILED),
    "claims infeasibility": lambda s: s._replace(outcome=Outcome.INFEASIBLE),
    "claims the cutoff": lambda s: Solution(Outcome.UNFINISHED, multipliers=0 * s.multipliers),
    "random multipliers": lambda s: s._replace(multipliers=noise(s.multipliers)),
    "huge multipliers": lambda s: s._replace(multipliers=1e307 * noise(s.multipliers)),
    "NaN multipliers": lambda s: s._replace(multipliers=np.nan * s.multipliers),
    "too few multipliers": lambda s: s._replace(multipliers=s.multipliers[1:]),
    "random values": lambda s: s._replace(values=noise(s.values)),
    "zero values": lambda s: s._replace(values=0 * s.values),
    "NaN values": lambda s: s._replace(values=np.nan * s.values),
    "no basis": lambda s: s._replace(basic=s.basic[:0]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_solver_that_is_always_wrong(monkeypatch, fault):
    changed = corrupt_lps(monkeypatch, FAULTS[fault])
    for kinds in KINDS:
        case = tiny(*kinds, 3)
        result = search(case.game, HEURISTICS, node_limit=10)
        assert_valid(result, case)
        assert result.status in ("optimal", "node_limit", "numerical_limit")
    assert changed


@pytest.mark.parametrize("fault", ["fails", "claims infeasibility", "NaN multipliers"])
def test_a_solver_that_never_answers_ends_the_search_without_a_limit(monkeypatch, fault):
    corrupt_lps(monkeypatch, FAULTS[fault])
    case = tiny("general", "a-loss", 3)
    result = search(case.game)
    assert_valid(result, case)
    assert result.status == "numerical_limit"


@pytest.mark.parametrize("without", [(), HEURISTICS])
@pytest.mark.parametrize("first", [0, 1, 3, 8])
def test_one_lp_and_its_retry_failing_does_not_keep_the_optimum_away(first, without):
    failures = 0
    for case in (tiny(*kinds, seed) for kinds in KINDS for seed in (1, 3)):
        with pytest.MonkeyPatch.context() as patch:
            changed = corrupt_lps(patch, FAULTS["fails"], lambda call: call in (first, first + 1))
            result = search(case.game, without)
        failures += len(changed)
        assert_valid(result, case)
        assert result.status == "optimal"
    assert failures


def test_wrong_multipliers_are_noticed_in_the_retry_of_a_game_that_is_one_lp(monkeypatch):
    faults = map(FAULTS.get, ["fails", "fails", "random multipliers"])
    changed = corrupt_lps(monkeypatch, lambda s: next(faults)(s), lambda call: call < 3)
    result = search(kuhn(), HEURISTICS)
    assert (result.status, changed) == ("optimal", [0, 1, 2])
    assert result.lower_bound <= -1 / 18 <= result.upper_bound


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("kinds", KINDS)
@pytest.mark.parametrize("without", [(), HEURISTICS])
def test_a_mixture_of_faults(monkeypatch, without, kinds, threads):
    rng, faults, case = random.Random(threads), list(FAULTS.values()), tiny(*kinds, 3)
    changed = corrupt_lps(
        monkeypatch, lambda s: rng.choice(faults)(s), lambda call: call == 0 or rng.random() < 0.3
    )
    for _ in range(2):
        result = search(case.game, without, threads=threads, node_limit=30)
        assert_valid(result, case)
        assert result.status in ("optimal", "node_limit", "numerical_limit")
    assert changed


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("call", [0, 4, 12])
def test_an_exception_reaches_the_caller_and_ends_every_worker(monkeypatch, call, threads):
    def explode(_):
        raise MemoryError("no room for the factors")

    before = set(threading.enumerate())
    corrupt_lps(monkeypatch, explode, lambda n: n == call)
    with pytest.raises(MemoryError, match="no room for the factors"):
        search(tiny("general", "a-loss", 3).game, HEURISTICS, threads=threads)
    assert set(threading.enumerate()) <= before


def test_highs_refusing_to_run_is_an_error_and_not_a_failed_lp():
    def solve_after_a_job_on_two_threads():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.run()
        program = LinearProgram(_core.Stop())
        program.add_columns(np.ones(1), np.zeros(1), np.ones(1))
        program.solve()

    with ThreadPoolExecutor(1) as thread, pytest.raises(RuntimeError, match="refused to run"):
        thread.submit(solve_after_a_job_on_two_threads).result()
