from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import GameBuilder, GameError, GameWarning, Infoset, evaluate


def lottery(probabilities, payoffs):
    builder = GameBuilder(1)
    for node, payoff in zip(builder.chance(builder.root, probabilities), payoffs, strict=True):
        builder.leaf(node, payoff)
    return evaluate(builder.build(), {}, exact=True).exact_guarantee


def test_nodes_may_be_defined_in_any_order():
    builder = GameBuilder(["Ann", "Bo"], title="T", comment="C")
    left, right = builder.decision(builder.root, 2, ["l", "r"])
    for node, label in ((right, "later"), (left, "earlier")):
        for child in builder.decision(node, 1, ["x", "y"], label):
            builder.leaf(child, 1)
    game = builder.build()
    assert (game.title, game.comment, game.players) == ("T", "C", ("Ann", "Bo"))
    assert (game.num_nodes, game.num_leaves, game.depth) == (7, 4, 2)
    assert game.infosets(1) == (Infoset(1, "earlier", ("x", "y")), Infoset(2, "later", ("x", "y")))


def test_sets_without_a_number_take_the_free_ones():
    builder = GameBuilder(1)
    node = builder.root
    for infoset in (None, "named", 1, np.int64(3), None, "named"):
        (node,) = builder.decision(node, 1, ["on"], infoset)
    builder.leaf(node, 0)
    assert [infoset.number for infoset in builder.build().infosets(1)] == [2, 4, 1, 3, 5]


@pytest.mark.parametrize(
    ("number", "meaning"),
    [
        (0.1, Fraction(1, 10)),
        (np.float64(0.1), Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int8(-3), -3),
        (1e22, 10**22),
        (10**30 + 1, 10**30 + 1),
        (Fraction(-2, 7), Fraction(-2, 7)),
        (Decimal("2.50"), Fraction(5, 2)),
        (" -1/3 ", Fraction(-1, 3)),
        ("+.5e-2", Fraction(1, 200)),
    ],
)
def test_numbers_are_exact_and_player_2_loses_what_player_1_wins(number, meaning):
    builder = GameBuilder()
    builder.leaf(builder.root, number)
    assert evaluate(builder.build(), {}, 1, exact=True).exact_guarantee == meaning
    assert evaluate(builder.build(), {}, 2, exact=True).exact_guarantee == -meaning


def test_payoffs_add_up_along_a_path():
    builder = GameBuilder()
    (node,) = builder.chance(builder.root, [1], payoffs=(1, 0))
    (node,) = builder.decision(node, 2, ["on"], payoffs="1/3")
    builder.leaf(node, np.array([2, 5]))
    assert evaluate(builder.build(), {}, exact=True).exact_guarantee == Fraction(10, 3)


def test_a_game_may_have_many_players():
    builder = GameBuilder(3)
    for payoff, node in enumerate(builder.decision(builder.root, 3, ["a", "b"])):
        builder.leaf(node, [0, 0, payoff])
    game = builder.build()
    assert game.players == ("Player 1", "Player 2", "Player 3")
    assert not game.is_constant_sum


def test_float_noise_in_probabilities_is_renormalised_silently():
    assert lottery([1 / 3] * 3, [1, 0, 0]) == Fraction(1, 3)
    assert lottery([0.1 + 0.2, 0.7], [1, 1]) == 1


@pytest.mark.parametrize("third", [0.33, "0.333", np.float32(1 / 3)])
def test_rounded_probabilities_are_renormalised_with_a_warning(third):
    with pytest.warns(GameWarning, match="renormalised") as caught:
        assert lottery([third] * 3, [1, 0, 0]) == Fraction(1, 3)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda b: b.chance(b.root, [0.5, 0.4]), "the root: .* sum to 0.9, not 1"),
        (lambda b: b.chance(b.root, ["1/3", "1/2"]), "sum to 0.83"),
        (lambda b: b.chance(b.root, [1.5, -0.5]), "-0.5 is negative"),
        (lambda b: b.chance(b.root, {}), "list of probabilities is empty"),
        (lambda b: b.chance(b.root, {1: 1}), "must be a string, not 1"),
        (lambda b: b.decision(b.root, 0, ["a"]), "no player 0"),
        (lambda b: b.decision(b.root, True, ["a"]), "no player True"),
        (lambda b: b.decision(b.root, 1, "ab"), "actions must be a list"),
        (lambda b: b.decision(b.root, 1, {"a", "b"}), "actions must be a list"),
        (lambda b: b.decision(b.root, 1, []), "list of actions is empty"),
        (lambda b: b.decision(b.root, 1, ["\ud800"]), "valid Unicode"),
        (lambda b: b.decision(b.root, 1, ["a"], -1), "infoset must be a label or a whole number"),
        (lambda b: b.decision(b.root, 1, ["a"], "s", payoffs="x"), "'x' is not a finite number"),
        (lambda b: b.leaf(b.root, [1, 2, 3]), r"3 payoff\(s\) for 2"),
        (lambda b: b.leaf(b.root, {1: 5, 2: 6}), "payoffs must be a list"),
        (lambda b: b.leaf(b.root, float("nan")), "not a finite number"),
        (lambda b: b.leaf(b.root, None), "None is not a number"),
        (lambda b: b.leaf(b.root, True), "True is not a number"),
        (lambda b: b.leaf(b.root, "1/0"), "divides by zero"),
        (lambda b: b.leaf(b.root, "1e999"), "outside the range"),
        (lambda b: b.leaf(b.root, "1e999999999"), "not a finite number"),
        (lambda b: b.leaf(b.root, 10**5000), "outside the range"),
        (lambda b: b.leaf(GameBuilder().root, 1), "node of this builder"),
        (lambda b: b.build(), "the root: it is not defined"),
    ],
)
def test_a_bad_call_names_its_cause_and_changes_nothing(call, cause):
    builder = GameBuilder()
    with pytest.raises(GameError, match=cause):
        call(builder)
    (node,) = builder.decision(builder.root, 1, ["other"], "s")
    builder.leaf(node, 1)
    assert builder.build().num_nodes == 2


def test_errors_name_the_node_by_its_moves():
    builder = GameBuilder()
    heads, tails = builder.chance(builder.root, {"heads": 0.5, "tails": 0.5})
    fold, _ = builder.decision(heads, 1, ["fold", "call"], "blind")
    builder.leaf(fold, 0)
    with pytest.raises(GameError, match="after 'heads', 'fold': it is already defined"):
        builder.leaf(fold, 0)
    with pytest.raises(GameError, match=r"after 'tails': .*\['call', 'fold'\] here but"):
        builder.decision(tails, 1, ["call", "fold"], "blind")
    with pytest.raises(GameError, match="after 'heads', 'call': it is not defined"):
        builder.build()


@pytest.mark.parametrize("players", [0, [], "Ann", [1, 2], True])
def test_bad_players_are_refused(players):
    with pytest.raises(GameError, match="players"):
        GameBuilder(players)
