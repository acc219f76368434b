"""A search that is stopped and resumed keeps true bounds, and closes as an unbroken one does."""

import logging
import math
from functools import partial
from itertools import cycle, pairwise

import pytest

from efgbnb import solve
from efgbnb.generators import leduc, random_game
from efgbnb.model.settings import Settings
from efgbnb.runtime.threads import watch
from efgbnb.tree.lp import LinearProgram
from efgbnb.tree.solve import TreeJob
from tests.paper.games import DOORS_VALUE, doors
from tests.support.brute_force import assert_valid, rebuilt, tiny
from tests.support.checkpoints import BRANCHING, assert_covers, unpack
from tests.support.portfolio import keep_duplicate_subtrees
from tests.support.samples import example, max_cut
from tests.support.tuned_search import (
    BRANCHING_ONLY,
    HEURISTICS,
    TIME_LIMIT,
    assert_sound,
    corrupt_lps,
    search,
    set_up_with_checkpoint,
)

HARD = ("general", "a-loss", 2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "checkpoint"


@pytest.mark.parametrize(
    ("kinds", "without"), list(zip(BRANCHING, cycle([BRANCHING_ONLY, HEURISTICS])))
)
def test_a_few_nodes_at_a_time_close_the_gap(path, kinds, without):
    case = tiny(*kinds)
    best = search(case.game).strategy
    again = partial(search, case.game, without, checkpoint=path, epsilon=0.003, node_limit=5)
    results = [again()]
    assert_covers(path, case, best)
    while results[-1].status == "node_limit":
        assert results[-1].nodes == 5 * len(results) < 2000
        results.append(again())
    assert results[-1].status == "optimal"
    assert_covers(path, case, best)
    assert_valid(results[-1], case)
    for earlier, later in pairwise(results):
        assert later.upper_bound <= earlier.upper_bound
        assert later.lower_bound >= earlier.lower_bound - 1e-12


@pytest.mark.parametrize(("without", "node_limit"), [((), None), (HEURISTICS, 1)])
def test_a_smaller_epsilon_really_closes(path, without, node_limit):
    for kinds in BRANCHING:
        path.unlink(missing_ok=True)
        case = tiny(*kinds)
        search(case.game, without, checkpoint=path, epsilon=0.03, node_limit=node_limit)
        # Neither a run that does nothing nor one that is stopped may forget the wider gap.
        search(case.game, without, checkpoint=path, epsilon=1e-3, time_limit=0)
        assert_valid(search(case.game, without, checkpoint=path, node_limit=2), case)
        result = search(case.game, without, checkpoint=path)
        assert (result.status, result.gap <= 1e-3) == ("optimal", True)
        assert_valid(result, case)


@pytest.mark.parametrize("node_limit", [2, 3, 4])
def test_the_cuts_of_the_last_open_node_do_not_bound_the_new_root(path, node_limit):
    game = random_game(2, 6, 28, merge=0.9)
    search(game, BRANCHING_ONLY, checkpoint=path, epsilon=1, node_limit=node_limit)
    result = search(game, BRANCHING_ONLY, checkpoint=path)
    assert result.status == "optimal"
    assert_sound(result, game, search(game).lower_bound)


@pytest.mark.parametrize(("shift", "threads"), [(0, 1), (10, 3), (10**6, 1)])
def test_ever_smaller_gaps_close_in_on_a_known_value(path, shift, threads):
    game = doors(shift=shift)
    gaps = [{"epsilon": 0, "relative_gap": 0.01}, {"epsilon": 1e-3}, {"epsilon": 1e-6}]
    for gap in gaps:
        result = search(game, HEURISTICS, checkpoint=path, threads=threads, **gap)
        assert result.status == "optimal"
        assert_sound(result, game, shift + DOORS_VALUE)
    assert result.gap <= 1e-6


@pytest.mark.parametrize(("without", "threads"), [(HEURISTICS, 1), (BRANCHING_ONLY, 2)])
def test_a_snapshot_or_a_stop_in_the_middle_of_any_lp_loses_no_region(
    tmp_path, monkeypatch, without, threads
):
    case = tiny(*HARD)
    best = search(case.game).strategy
    for call in (0, 5, 21, 55):
        held, stopped = tmp_path / f"held{call}", tmp_path / f"stopped{call}"
        run = TreeJob(case.game, 1, Settings(epsilon=1e-6, threads=threads, time_limit=TIME_LIMIT))
        run.without = without
        during, after = (set_up_with_checkpoint(run, file) for file in (held, stopped))

        def interrupt(solution, run=run, during=during):
            during.save_if_due()
            run.stop.request()
            return solution

        with monkeypatch.context() as patch:
            corrupt_lps(patch, interrupt, call.__eq__)
            assert watch(run.workers(print), run.stop) == []
        assert run.result().status == "interrupted"
        after.save_at_end()
        for file in (held, stopped):
            assert_covers(file, case, best, samples=6)
            result = search(case.game, without, checkpoint=file, epsilon=0.03)
            assert result.status == "optimal"
            assert_valid(result, case)


def test_limits_count_for_each_run_and_the_result_for_all(path):
    game = tiny(*HARD).game
    first = search(game, BRANCHING_ONLY, checkpoint=path, epsilon=0, node_limit=7)
    second = search(game, BRANCHING_ONLY, checkpoint=path, epsilon=0, node_limit=4)
    assert (first.nodes, second.nodes, second.status) == (7, 11, "node_limit")
    assert second.seconds > first.history[-2].seconds
    assert second.history[0] == first.history[0]
    assert 7 in [sample.nodes for sample in second.history]
    for earlier, later in pairwise(second.history):
        assert earlier.seconds <= later.seconds
        assert earlier.lower_bound <= later.lower_bound <= later.upper_bound <= earlier.upper_bound


@pytest.mark.parametrize("shift", [0, 10**12])
def test_a_run_with_no_time_changes_nothing_of_the_search(path, shift):
    def change(node):
        return node if node.children else node._replace(payoff=node.payoff + shift)

    game = rebuilt(tiny(*HARD), change)
    first = search(game, BRANCHING_ONLY, checkpoint=path, node_limit=6)
    before = unpack(path)
    second = search(game, BRANCHING_ONLY, checkpoint=path, time_limit=0)
    assert (second.status, second.upper_bound) == ("time_limit", first.upper_bound)
    assert before["regions"]
    assert before["costs"]
    for name in ("upper", "discarded", "steps", "restrictions", "regions", "costs"):
        assert unpack(path)[name] == before[name]


def test_pseudo_costs_outlast_a_resume(path):
    def observations():
        return sum(row[-1] + row[-2] for row in unpack(path)["costs"])

    limited = partial(search, tiny(*HARD).game, BRANCHING_ONLY, checkpoint=path, epsilon=0)
    limited(node_limit=30)
    before = observations()
    limited(node_limit=1)
    assert observations() >= before > 30


@pytest.mark.parametrize("name", ["kuhn", "irrational-value"])
@pytest.mark.parametrize(("epsilon", "status"), [(1e-3, "optimal"), (0, "numerical_limit")])
def test_a_finished_search_is_not_done_again(path, name, epsilon, status):
    first, second = (solve(example(name), epsilon=epsilon, checkpoint=path) for _ in range(2))
    assert (first.status, second.status) == (status, status)
    assert (second.nodes, second.upper_bound) == (first.nodes, first.upper_bound)


def test_a_strategy_is_kept_when_there_is_no_time_to_evaluate_it(path):
    case = tiny("general", "general", 8)
    first = solve(case.game, checkpoint=path)
    assert_valid(solve(case.game, checkpoint=path, time_limit=0), case)
    third = solve(case.game, checkpoint=path)
    assert (third.status, third.nodes) == ("optimal", first.nodes)
    assert third.lower_bound == pytest.approx(first.lower_bound, abs=1e-12)


def test_a_player_who_never_moves(path):
    results = [solve(max_cut(5, 8), checkpoint=path, time_limit=limit) for limit in (0, None, None)]
    assert [result.status for result in results[1:]] == ["optimal", "optimal"]


def test_a_checkpoint_from_before_the_first_lp_keeps_what_the_portfolio_found(path, monkeypatch):
    def crash(*arguments):
        raise MemoryError

    keep_duplicate_subtrees(monkeypatch)
    game = leduc(13, (5, 6))
    with monkeypatch.context() as patch:
        patch.setattr(LinearProgram, "solve", crash)
        with pytest.raises(MemoryError):
            search(game, checkpoint=path, epsilon=0.005)
    assert unpack(path)["at_root"]
    assert 0.005 < search(game, checkpoint=path, epsilon=0.005, time_limit=0).gap < 0.011
    result = search(game, checkpoint=path, epsilon=0.005)
    assert result.status == "optimal"
    assert result.upper_bound >= -0.12845  # a strategy is known that guarantees this


def test_an_error_in_the_callback_still_leaves_a_checkpoint(path):
    def broken(progress):
        if progress.nodes > 0:
            raise LookupError(progress.nodes)

    game = example("forgetful-leduc")
    with pytest.raises(LookupError) as raised:
        solve(game, epsilon=0, checkpoint=path, checkpoint_interval=math.inf, progress=broken)
    assert solve(game, checkpoint=path, time_limit=0).nodes >= raised.value.args[0]


def test_what_is_logged(path, caplog):
    game = example("forgetful-leduc")
    with caplog.at_level(logging.DEBUG, "efgbnb"):
        solve(game, checkpoint=path, time_limit=0)
        solve(game, epsilon=0, checkpoint=path, progress=lambda _: True)
    assert {record.name for record in caplog.records} == {"efgbnb"}
    words = [r.getMessage().split()[0] for r in caplog.records if r.levelno == logging.INFO]
    first = ["solving", "checkpoint", "checkpoint", "time_limit"]
    assert words == [*first, "solving", "resumed", "checkpoint", "interrupted"]
    assert any("bounds" in r.getMessage() for r in caplog.records if r.levelno == logging.DEBUG)
