"""The last step of a tree's solve, against definitions that work on the tree directly."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from efgbnb import (
    GameBuilder,
    _core,
    evaluate,
    generators,
    read_result,
    solve,
    solve_batch,
    write_game,
)
from tests.support.plain_games import build, pure_strategies, random_plain, value
from tests.support.samples import chain

METHODS = ["auto", "mdt", "milp"]


def after_a_blunder(grow, sound=-3):
    """Player 2 should take `sound`. Otherwise `grow(builder, node)` says what follows."""
    builder = GameBuilder()
    good, bad = builder.decision(builder.root, 2, ["sound", "blunder"], 1)
    builder.leaf(good, sound)
    grow(builder, bad)
    return builder.build()


def matrix(payoffs, infoset=1):
    def grow(builder, node):
        rows = builder.decision(node, 1, [f"row {n}" for n in range(len(payoffs))], infoset)
        for row, line in zip(rows, payoffs, strict=True):
            cells = builder.decision(row, 2, [f"column {n}" for n in range(len(line))], 2)
            for cell, payoff in zip(cells, line, strict=True):
                builder.leaf(cell, payoff)

    return grow


def assert_consistent(game, result):
    exact = evaluate(game, result, exact=True).exact_guarantee
    assert exact - Fraction(result.lower_bound) >= 0
    last = result.history[-1]
    assert (last.lower_bound, last.seconds) == (result.lower_bound, result.seconds)
    lowers = [sample.lower_bound for sample in result.history]
    assert lowers == sorted(lowers)
    assert result.status != "optimal" or result.gap <= result.settings.epsilon


@pytest.mark.parametrize("method", METHODS)
def test_a_sure_winner_is_never_thrown_away(method):
    game = after_a_blunder(matrix([[-1], [10]]))
    result = solve(game, method=method, time_limit=60)
    assert result.strategy[1] == (0, 1)
    assert (result.lower_bound, result.settings.time_limit) == (pytest.approx(-3), 60)
    assert_consistent(game, result)


def test_a_batch_finishes_its_strategies(tmp_path):
    write_game(after_a_blunder(matrix([[-1], [10]])), tmp_path / "game.efg")
    (entry,) = solve_batch([tmp_path / "game.efg"], tmp_path / "out", workers=1)
    assert read_result(entry.result_path).strategy[1] == (0, 1)


def test_a_blunder_is_answered_with_the_best_mixture_and_not_with_a_gamble():
    assert solve(after_a_blunder(matrix([[3, 0], [0, 1]]))).strategy[1] == pytest.approx(
        [0.25, 0.75]
    )


def test_a_set_that_the_player_avoids_is_played_well_too():
    builder = GameBuilder()
    safe, risky = builder.decision(builder.root, 1, ["safe", "risky"], 2)
    builder.leaf(safe, 5)
    matrix([[3, 0], [0, 1]])(builder, risky)
    strategy = solve(builder.build()).strategy
    assert (strategy[2], strategy[1]) == ((1, 0), pytest.approx([0.25, 0.75], abs=1e-6))


def test_a_driver_whom_only_a_blunder_sets_off_finds_its_way():
    def grow(builder, node):
        for payoff in (0, 4):
            leave, node = builder.decision(node, 1, ["exit", "on"], 1)
            builder.leaf(leave, payoff)
        builder.leaf(node, 1)

    assert solve(after_a_blunder(grow)).strategy[1] == pytest.approx([1 / 3, 2 / 3], abs=0.02)


def test_an_action_that_is_bad_at_only_one_visit_of_a_set_stays():
    """The player cannot tell the blunder, where `b` is far better, from sound play."""
    builder = GameBuilder()
    nodes = builder.decision(builder.root, 2, ["sound", "blunder"])
    for node, payoffs in zip(nodes, [(1, 0), (2, 1000)], strict=True):
        for leaf, payoff in zip(builder.decision(node, 1, ["a", "b"], 1), payoffs, strict=True):
            builder.leaf(leaf, payoff)
    assert solve(builder.build()).strategy[1] == (1, 0)


@pytest.mark.parametrize(("stake", "kept"), [(1, False), (1e10, True)])
def test_a_tiny_probability_is_cleared_unless_the_guarantee_needs_it(stake, kept):
    builder = GameBuilder()
    matrix([[1, 1 - 1e-8 * stake], [0, stake]])(builder, builder.root)
    game = builder.build()
    result = solve(game, initial=None if kept else {1: [1 - 1e-3, 1e-3]})
    assert (0 < result.strategy[1][1] < 1e-6) if kept else result.strategy[1] == (1, 0)
    assert (result.status, result.lower_bound) == ("optimal", pytest.approx(1, abs=1e-3))


def test_clearing_never_takes_a_result_below_its_start():
    builder = GameBuilder()
    matrix([[1, 0.99], [0, 1e5]])(builder, builder.root)
    game, start = builder.build(), {1: [1 - 2e-7, 2e-7]}
    result = solve(game, epsilon=10, initial=start)
    assert result.lower_bound >= evaluate(game, start).guarantee - 1e-9


def possible(plain):
    yield plain
    for chance, child in zip(plain.probabilities, plain.children, strict=True):
        yield from possible(child) if plain.player or chance else ()


def is_dominated(plain, game, strategy, infoset, worse, better):
    """Node by node, against each pure strategy of player 2."""
    nodes = [node for node in possible(plain) if (node.player, node.infoset) == (1, infoset)]
    leads = [
        value(node.children[better], both) - value(node.children[worse], both)
        for both in ({1: strategy, 2: theirs} for theirs in pure_strategies(game, 2))
        for node in nodes
    ]
    return min(leads, default=-1) >= 0 and max(leads) > 1e-9


def test_any_strategy_of_any_recall_is_postprocessed_without_loss():
    seen, moved = set(), 0
    for seed in range(90):
        game = build(plain := random_plain(seed))
        if game.recall(2).kind == "absent-minded" or len(game.infosets(2)) > 3:
            continue
        form, table = _core.SequenceForm(game._tree, 1, False), game._table(1)
        before = np.repeat(1 / table.widths, table.widths)
        lower = form.best_response(form.own.realization_plan(before), _core.Stop())[0]
        found = _core.postprocess_tree(form, before, lower, lower - 1e-9, 0, _core.Stop())
        after, proved = found or (before, lower)
        strategy = {n: after[table.actions(at)].tolist() for at, n in enumerate(table.numbers)}
        exact = evaluate(game, strategy, exact=True).exact_guarantee
        assert form.payoff_below(lower) - 1e-8 <= form.payoff_below(proved) <= exact
        if game.recall(2).kind == "perfect":
            for number, row in strategy.items():
                for worse, better in permutations(range(len(row)), 2):
                    assert not (
                        row[worse] and is_dominated(plain, game, strategy, number, worse, better)
                    )
        seen.add((game.recall(1).kind, game.recall(2).kind))
        moved += found is not None
    assert {own for own, _ in seen} == {"perfect", "a-loss", "general", "absent-minded"}
    assert "general" in {other for _, other in seen}
    assert moved > 20


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_against_general_recall_is_that_of_the_postprocessed_strategy(seed):
    game = generators.random_game(2, 5, seed, opponent="general")
    result = solve(game, node_limit=20)
    assert_consistent(game, result)
    assert solve(game, node_limit=20).strategy == result.strategy


def test_a_stopped_solve_is_postprocessed_too():
    game = generators.leduc(3, [3, 2])
    result = solve(game, epsilon=0, progress=lambda now: True)
    assert result.status == "interrupted"
    assert not [p for row in result.strategy.values() for p in row if 0 < p < 1e-7]
    assert_consistent(game, result)


def test_ctrl_c_in_the_last_step_leaves_the_result_of_the_search(monkeypatch):
    def interrupt(*given):
        raise KeyboardInterrupt

    monkeypatch.setattr(_core, "postprocess_tree", interrupt)
    game = generators.random_game(2, 5, 1)
    result = solve(game, node_limit=0, epsilon=0)
    assert result.status == "interrupted"
    assert_consistent(game, result)


def test_a_deep_game_is_postprocessed():
    form = _core.SequenceForm(chain(200)._tree, 1, False)
    after, _ = _core.postprocess_tree(form, np.full(200, 0.5), -9, -9, 0, _core.Stop())
    assert after.tolist() == [0, 1] * 100
