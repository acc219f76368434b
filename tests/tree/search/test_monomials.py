"""Absent-minded games: monomials, rows from other factors, squares and Bernstein's basis."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.harness.absent import detection, simulation
from efgbnb import GameBuilder, evaluate, read_game, solve
from efgbnb.tree.game import sequence_form_of
from efgbnb.tree.lp import LinearProgram
from tests.support.audit import audited_search, witnesses_of
from tests.support.portfolio import refuse_lps
from tests.support.tuned_search import BRANCHING_ONLY, HEURISTICS, assert_sound, search

BY_LPS = (*BRANCHING_ONLY, "bernstein")
STORED = Path(__file__).parents[1] / "files" / "version1"


def root_bound(game, *without):
    off = (*BY_LPS, "strong_branching", *without)
    return search(game, off, node_limit=1).upper_bound


def two_draws(width, pay):
    """The player chooses twice in one set."""
    builder, actions = GameBuilder(1), list("abcdefgh"[:width])
    for first, node in enumerate(builder.decision(builder.root, 1, actions, "set")):
        for second, leaf in enumerate(builder.decision(node, 1, actions, "set")):
            builder.leaf(leaf, pay(first, second))
    return builder.build()


def test_a_square_is_never_negative():
    game = two_draws(2, lambda *both: int(both == (0, 1)))
    assert root_bound(game, "squares") == pytest.approx(0.5)
    assert 0.25 <= root_bound(game) <= 0.26


def test_one_column_for_each_monomial_closes_a_simulation_at_the_root():
    game = simulation(1, 2, 4)
    assert root_bound(game, "merge_monomials", "rlt_cuts") > 7.9
    assert root_bound(game, "rlt_cuts") == pytest.approx(20 / 3)
    assert solve(game).lower_bound == pytest.approx(20 / 3)


def test_a_further_flow_is_added_once_it_is_violated():
    """The tree sums a b over B and a b c over C, but never a b c over B, which gives a c."""
    builder, actions = GameBuilder(1), ["yes", "no"]

    def choose(node, names, pay):
        for move, child in enumerate(builder.decision(node, 1, actions, names[0])):
            if move == 0 and names[1:]:
                choose(child, names[1:], pay)
            else:
                builder.leaf(child, pay * (move == 0))

    long, short, twice = builder.chance(builder.root, ["1/3"] * 3)
    choose(long, "ABC", 3), choose(short, "AC", -3), choose(twice, "DD", 0)
    game = builder.build()  # it pays a b c - a c
    assert root_bound(game, "rlt_cuts") > 0.1
    assert root_bound(game) == pytest.approx(0, abs=1e-9)


def test_squares_over_a_whole_set_close_a_concave_game_at_the_root():
    game = two_draws(5, lambda first, second: int(first != second))
    assert root_bound(game, "squares") == pytest.approx(1)
    assert 0.8 <= root_bound(game) <= 0.805


def test_the_sequences_of_one_monomial_have_one_column(monkeypatch):
    added, honest = [], LinearProgram.add_columns

    def counted(program, objective, *rest):
        added.append(len(objective))
        honest(program, objective, *rest)

    monkeypatch.setattr(LinearProgram, "add_columns", counted)
    root_bound(two_draws(8, lambda first, second: first * second % 5), "generation")
    assert added[0] == 1 + 8 + 8 * 9 // 2 + 1  # the last is the value


@pytest.mark.parametrize("also", [(), ("merge_monomials",), ("squares",)], ids=str)
def test_no_deduction_loses_a_witness(also):
    checks = Counter()
    for game in (detection(1, 4, 3), simulation(3, 2, 3), two_draws(3, lambda i, j: i * (i != j))):
        known = witnesses_of(game, sequence_form_of(game, 1), size=60, node_limit=1)
        for without, nodes in ((BY_LPS, 1), ((*HEURISTICS, "bernstein"), 1)):
            checks += audited_search(game, (*without, *also), known, node_limit=nodes)[1]
    assert min(checks[kind] for kind in ("cut", "bound", "split", "bound on a variable")) > 0


@pytest.mark.parametrize("seed", range(3))
def test_bernstein_closes_a_game_of_few_sets_with_no_lp(monkeypatch, seed):
    games = simulation(seed, 2, 4), two_draws(4, lambda i, j: (seed + 3 * i + j * j) % 5 * (i != j))
    by_lps = [search(game, ["bernstein"], epsilon=1e-5) for game in games]
    refuse_lps(monkeypatch)
    for game, other in zip(games, by_lps, strict=True):
        result = search(game, HEURISTICS, epsilon=1e-6)
        assert result.status == "optimal"
        assert_sound(result, game, other.lower_bound)
        assert result.lower_bound <= other.upper_bound


def test_bernstein_allows_for_its_rounding():
    game = two_draws(2, lambda *both: "1/3" if both[0] != both[1] else "1/10")
    result = solve(game, epsilon=0)
    assert result.gap < 1e-8
    assert result.upper_bound >= evaluate(game, {1: ["1/2", "1/2"]}, exact=True).exact_guarantee


def test_a_detection_game_closes_in_few_nodes():
    result = solve(detection(0, 6, 3), node_limit=60)
    assert result.status == "optimal"


def test_a_version_1_checkpoint_with_equal_monomials_resumes(tmp_path):
    """The first release wrote it, with restrictions on sequences that now share a column."""
    game, path = read_game(STORED / "twins.efg"), shutil.copy(STORED / "twins.checkpoint", tmp_path)
    result = solve(game, epsilon=0.05, checkpoint=path)
    assert (result.status, result.nodes > 12) == ("optimal", True)
    assert_sound(result, game, solve(game, node_limit=1).lower_bound)
