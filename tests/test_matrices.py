"""The sequence form as sparse matrices."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from efgbnb import (
    GameBuilder,
    GameError,
    abstract,
    evaluate,
    expected_value,
    game_from_arrays,
    poker,
    read_result,
    sequence_form,
    solve,
    write_result,
)
from efgbnb.generators import kuhn
from tests.support.cards import random_play
from tests.support.plain_games import build, random_plain, random_strategy, value


def maxmin(form):
    """The most of f.v, with F'v <= A'x and Ex = e."""
    own, other, size = form.first, form.second, len(form.first)
    rows, free = own.constraints.shape[0], len(other.rhs)
    found = linprog(
        np.concatenate([np.zeros(size), -other.rhs]),
        A_ub=sparse.hstack([-form.payoffs[0].T, other.constraints.T]),
        b_ub=np.zeros(len(other)),
        A_eq=sparse.hstack([own.constraints, sparse.csr_array((rows, free))]),
        b_eq=own.rhs,
        bounds=[(0, None)] * size + [(None, None)] * free,
    )
    return -found.fun, found.x[:size]


@pytest.mark.parametrize(
    ("game", "wanted"),
    [(kuhn(), -1 / 18), (poker.game("kuhn"), -1 / 18), (poker.game("leduc"), -0.0856064)],
)
def test_its_linear_program_gives_the_value_and_a_strategy(game, wanted):
    form = sequence_form(game)
    found, plan = maxmin(form)
    assert found == pytest.approx(wanted, abs=1e-7)
    assert evaluate(game, form.first.strategy(plan)).guarantee == pytest.approx(wanted, abs=1e-4)
    assert form.first.same_action == form.second.same_action == ()


@pytest.mark.parametrize("seed", range(25))
def test_plans_obey_the_constraints_and_give_the_expected_payoff(seed):
    game = build(plain := random_plain(seed))
    form, both = sequence_form(game), {p: random_strategy(game, p, seed) for p in (1, 2)}
    x, y = form.first.plan(both[1]), form.second.plan(both[2])
    wanted = float(value(plain, both))
    assert [x @ matrix @ y for matrix in form.payoffs] == pytest.approx([wanted, -wanted])
    for side, plan, strategy in ((form.first, x, both[1]), (form.second, y, both[2])):
        assert side.constraints @ plan == pytest.approx(side.rhs)
        assert side.constraints.shape == (len(side.row_labels), len(set(side.labels)))
        assert side.plan(side.strategy(plan)) == pytest.approx(plan)
        ending = {}
        for s in range(1, len(side)):
            ending.setdefault((side.infoset[s], side.action[s]), []).append(s)
            probability = float(strategy[side.infoset[s]][side.action[s]])
            assert plan[s] == pytest.approx(plan[side.parent[s]] * probability)
        groups = [group for group in ending.values() if len(group) > 1]
        assert sorted(map(list, side.same_action)) == sorted(groups)


def test_entries_and_labels_are_those_of_the_textbook():
    builder = GameBuilder()
    out, on = builder.decision(builder.root, 1, ["exit", "on"], "junction", payoffs=[100, 0])
    builder.leaf(out, [0, 7])
    out, on = builder.decision(on, 1, ["exit", "on"], "junction")
    builder.leaf(out, [4, 0])
    for end in builder.chance(builder.decision(on, 2, [""])[0], ["1/4", "3/4"]):
        builder.leaf(end, [1, 1])
    form = pickle.loads(pickle.dumps(sequence_form(builder.build())))
    assert form.payoffs[0].toarray().T.tolist() == [[0, 100, 0, 104, 0], [0, 0, 0, 0, 101]]
    assert (form.payoffs[1].nnz, form.payoffs[1][1, 0], form.payoffs[1][4, 1]) == (2, 7, 1)
    assert form.first.row_labels == ("", "junction after 0", "junction after 2")
    assert form.first.labels[3] == "junction after 2: exit"
    assert form.second.labels == ("", "set 1: #1")


def test_a_card_game_with_buckets():
    game = abstract(poker.game("leduc"), [None, 2], player=2).game
    form, random = sequence_form(game), np.random.default_rng(0)
    one, two = (random_play(game, player, random) for player in (1, 2))
    found = form.first.plan(one) @ form.payoffs[0] @ form.second.plan(two)
    assert found == pytest.approx(expected_value(game, one, two), abs=1e-5)
    assert form.second.same_action


def test_one_player_has_an_opponent_who_never_moves():
    builder = GameBuilder(1)
    for payoff, end in enumerate(builder.decision(builder.root, 1, ["a", "b"])):
        builder.leaf(end, [payoff + 1])
    form = sequence_form(builder.build())
    assert (len(form.payoffs), form.second.labels, maxmin(form)[0]) == (1, ("",), 2)


def test_what_has_no_such_form_is_refused():
    with pytest.raises(GameError, match="needs its tree"):
        sequence_form(poker.game("rhode-island"))
    side = sequence_form(kuhn()).first
    with pytest.raises(GameError, match="13 numbers"):
        side.strategy([1, 0])
    with pytest.raises(GameError, match=r"plan\[0\] is nan"):
        side.strategy([np.nan] * 13)


@pytest.mark.parametrize("game", [kuhn(), poker.game("kuhn")], ids=["tree", "cards"])
def test_a_saved_result_of_another_game_has_no_plan(game, tmp_path):
    arrays = game.to_arrays()
    tripled = game_from_arrays(**arrays | {"payoffs": 3 * arrays["payoffs"]})
    write_result(solve(tripled), tmp_path / "result")
    with pytest.raises(GameError, match="other payoffs"):
        sequence_form(game).first.plan(read_result(tmp_path / "result"))
