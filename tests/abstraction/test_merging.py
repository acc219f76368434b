"""`abstract`, and the ways of a strategy between the two games."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import GameBuilder, GameError, abstract, evaluate, refine, solve, write_game
from efgbnb.generators import kuhn, leduc
from tests.support.plain_games import build, random_plain, random_strategy, value
from tests.support.samples import uniform

ACTIONS = ("check", "bet")


def cards(*actions, labels="abcd"):
    """Chance deals a card, and player 1 then has that card's actions."""
    builder = GameBuilder()
    deals = builder.chance(builder.root, [Fraction(1, len(actions))] * len(actions))
    for node, label, own in zip(deals, labels, actions, strict=False):
        for payoff, end in enumerate(builder.decision(node, 1, own, label)):
            builder.leaf(end, payoff)
    return builder.build()


def forget_first_card(infoset):
    cards, _, betting = infoset.label.partition(" ")
    return "pair" if cards[0] == cards[1:] else cards[0], betting


@pytest.mark.parametrize(
    "merge",
    [
        {1: "x", 3: "x"},
        {"a": 0, "c": 0.0, "b": None},
        {np.int64(1): (1, "x"), 3.0: (1, "x"), 2: "y"},
        {1: "x", "a": "x", "c": "x"},
        lambda infoset: "x" if infoset.label in "ac" else None,
    ],
)
def test_sets_with_equal_buckets_merge_and_the_rest_stay_alone(merge):
    assert abstract(cards(*[ACTIONS] * 4), merge).merged_into == {1: 1, 2: 2, 3: 1, 4: 3}


def test_merged_sets_are_labelled_by_bucket_and_the_opponent_keeps_its_own():
    game = kuhn()
    merge = {infoset: ("low", 1) for infoset in game.infosets(1) if infoset.label in ("J", "Q")}
    merged = abstract(game, merge).game
    labels = ["low 1", "J check bet", "Q check bet", "K", "K check bet"]
    assert [(i.number, i.label) for i in merged.infosets(1)] == list(enumerate(labels, 1))
    assert merged.infosets(2) == game.infosets(2)
    assert (merged.num_nodes, merged.recall(1).kind) == (game.num_nodes, "perfect")


@pytest.mark.parametrize("seat", [1, 2])
def test_merging_gives_the_game_that_the_generator_builds_with_buckets(seat, tmp_path):
    expected = leduc(3, lambda card, board: "pair" if card == board else "JQK"[card], seat=seat)
    write_game(abstract(leduc(), forget_first_card, seat).game, tmp_path / "merged.efg")
    write_game(expected, tmp_path / "expected.efg")
    merged, built = ((tmp_path / f"{n}.efg").read_text() for n in ("merged", "expected"))
    assert merged.splitlines()[1:] == built.splitlines()[1:]


@pytest.mark.parametrize("seed", range(20))
def test_a_lifted_strategy_plays_as_the_abstract_one_does(seed):
    plain, player = random_plain(seed), 1 + seed % 2
    game = build(plain)
    abstraction = abstract(game, lambda i: (i.actions, i.number % 2), player)

    def renamed(node):
        number = abstraction.merged_into[node.infoset] if node.player == player else node.infoset
        return node._replace(infoset=number, children=tuple(map(renamed, node.children)))

    assert abstraction.game.recall(player) == build(renamed(plain)).recall(player)
    own = random_strategy(abstraction.game, player, seed)
    other = {3 - player: random_strategy(game, 3 - player, seed)}
    lifted = abstraction.lift(own)
    assert (lifted.player, lifted.infosets) == (player, game.infosets(player))
    expected = value(renamed(plain), other | {player: own})
    assert value(plain, other | {player: lifted}) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (("check", "bet", "fold"), "the same number of actions"),
        (("bet", "check"), "the order differs"),
        (("check", "raise"), "the labels differ"),
        (("", ""), "the labels differ"),
        (("bet", "bet"), "the labels differ"),
    ],
)
def test_an_error_names_the_sets_whose_actions_do_not_match(other, cause):
    with pytest.raises(GameError, match=cause) as error:
        abstract(cards(ACTIONS, ACTIONS, other), lambda infoset: "all")
    for part in ("'all'", "set 1 ('a')", "set 3 ('c')", str(list(ACTIONS)), str(list(other))):
        assert part in str(error.value)


@pytest.mark.parametrize("actions", [("", ""), ("go", "go")])
def test_blank_or_repeated_labels_that_agree_pair_by_position(actions):
    abstraction = abstract(cards(actions, actions), {1: 0, 2: 0})
    assert abstraction.lift({1: [0.25, 0.75]}) == {1: (0.25, 0.75), 2: (0.25, 0.75)}


def test_by_position_ignores_the_labels_but_not_the_number_of_actions():
    game = cards(("l", "r"), ("L", "R"), ("x", "y", "z"))
    abstraction = abstract(game, {1: 0, 2: 0}, by_position=True)
    lifted = abstraction.lift({1: [1, 0], 2: [0, 0, 1]})
    assert (lifted[2], lifted.infosets[1].actions) == ((1, 0), ("L", "R"))
    with pytest.raises(GameError, match="the same number of actions"):
        abstract(game, {1: 0, 3: 0}, by_position=True)


@pytest.mark.parametrize(
    ("merge", "cause"),
    [
        ({9: 0}, "player 1 has no information set 9"),
        ({"z": 0}, "no information set with the label 'z'"),
        ({"1": 0}, "must be given as an int"),
        ({True: 0}, "number or label, not True"),
        ({1.5: 0}, "number or label, not 1.5"),
        ({kuhn().infosets(1)[0]: 0}, r"has no information set 1 \('J'\)"),
        ({1: 0, "a": 1}, "two buckets, 0 and 1"),
        ({1: [0]}, r"set 1 \('a'\) is \[0\], which is not hashable"),
        ({1: (0, [0])}, "not hashable"),
        ({1: np.nan, 2: np.nan}, "nan, which can equal no other"),
        ({1: ("x", float("nan"))}, "can equal no other"),
        (lambda infoset: map(len, infoset.actions), "can equal no other"),
    ],
)
def test_bad_keys_and_buckets_are_named(merge, cause):
    with pytest.raises(GameError, match=cause):
        abstract(cards(ACTIONS, ACTIONS), merge)


def test_a_label_that_several_sets_share_is_refused():
    game = refine(leduc(3, (3, 2)))
    with pytest.raises(GameError, match=r"have the label 'b0 cc/' \(numbers \d+, \d+"):
        abstract(game, {"b0 cc/": 0})


def test_other_slips_get_clear_errors():
    with pytest.raises(TypeError, match="a mapping or a function, not list"):
        abstract(kuhn(), [[1, 3]])
    with pytest.raises(GameError, match="no player 3"):
        abstract(kuhn(), {}, 3)
    with pytest.raises(IndexError, match=r"bucket of information set 1 \('J'\)"):
        abstract(kuhn(), lambda infoset: infoset.label[1])


def test_a_strategy_of_another_game_or_player_is_not_lifted():
    game = kuhn()
    low, high = abstract(game, {1: "low", 3: "low"}), abstract(game, {3: "high", 5: "high"})
    with pytest.raises(GameError, match=r"not for the abstract game: it has .*'low'"):
        high.lift(solve(low.game))
    with pytest.raises(GameError, match="not for the abstract game: it has 6"):
        low.lift(solve(game))
    with pytest.raises(GameError, match="not for the original game: it has 5"):
        low.project(solve(low.game))
    with pytest.raises(GameError, match="player 2's, not player 1's"):
        low.lift(solve(low.game, 2))


def test_projection_weights_members_by_the_players_own_reach():
    abstraction = abstract(kuhn(), {"J check bet": 0, "Q check bet": 0})
    merged = abstraction.merged_into[2]
    strategy = uniform(abstraction.original, 1) | {2: [1, 0], 4: [0, 1]}
    checks = {1: [0.75, 0.25], 3: [0.25, 0.75]}
    assert abstraction.project(strategy | checks)[merged] == (0.75, 0.25)
    assert abstraction.project(strategy | {1: [0, 1]})[merged] == (0, 1)
    assert abstraction.project(strategy | {1: [0, 1], 3: [0, 1]})[merged] == (0.5, 0.5)


def test_a_coarser_abstractions_strategy_starts_a_finer_one_with_no_loss():
    game = leduc()
    fine = abstract(game, forget_first_card)
    coarse = abstract(game, lambda i: (forget_first_card(i)[0] == "pair", forget_first_card(i)[1]))
    first = solve(coarse.game, epsilon=0.2)
    start = fine.project(coarse.lift(first))
    assert evaluate(fine.game, start).guarantee == pytest.approx(first.lower_bound, abs=1e-12)
    assert solve(fine.game, time_limit=0, initial=start).lower_bound >= first.lower_bound - 1e-12
    assert solve(fine.game, time_limit=0).lower_bound < first.lower_bound - 0.1


def test_strategies_may_be_arrays():
    abstraction = abstract(cards(ACTIONS, ACTIONS), {1: 0, 2: 0})
    assert abstraction.lift(np.array([[0.25, 0.75]])).to_array().tolist() == [[0.25, 0.75]] * 2
    assert abstraction.project(np.eye(2)) == {1: (0.5, 0.5)}
    with pytest.raises(TypeError, match="not list"):
        abstraction.lift([[0.25, 0.75]])


def test_an_abstraction_pickles_and_takes_a_player_who_never_moves():
    abstraction = pickle.loads(pickle.dumps(abstract(cards(ACTIONS), {}, 2)))
    assert abstraction.lift({}) == abstraction.project({}) == abstraction.merged_into == {}
    assert abstraction.exploitability(solve(abstraction.game, 2)).achieved.upper < 1e-3


def test_a_loop_over_merged_into_does_not_rebuild_it(monkeypatch):
    abstraction = abstract(kuhn(), {1: 0, 3: 0})
    first = dict(abstraction.merged_into)
    assert pickle.loads(pickle.dumps(abstraction)).merged_into == first
    monkeypatch.delattr(type(abstraction.game), "_table")
    assert abstraction.merged_into == first
