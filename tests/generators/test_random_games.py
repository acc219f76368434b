"""The paper's random games."""

import hashlib

import numpy as np
import pytest

from efgbnb import GameError, read_game, write_game
from efgbnb.generators import random_game


def digest(game):
    tree = game._tree
    arrays = tree.infoset_of_node, tree.player_of_infoset, tree.outcome_of_node, tree.payoffs
    numbers = [array.tolist() for array in (*arrays, tree.probability_of_action)]
    return hashlib.sha256(repr(numbers).encode()).hexdigest()[:16]


def test_a_seed_always_gives_the_same_game():
    assert digest(random_game()) == "05f2ec491ff44348"
    assert digest(random_game(2, 7, 5, chance=0.2, opponent="general")) == "ce7e48e91c51a59f"
    assert digest(random_game(seed=1)) != digest(random_game())


@pytest.mark.parametrize(
    ("branching", "depth", "nodes"), [(2, 1, 3), (3, 6, 1093), (4, 6, 5461), (4, 8, 87381)]
)
def test_the_tree_is_full_and_zero_sum(branching, depth, nodes):
    game = random_game(branching, depth)
    assert (game.num_nodes, game.num_leaves, game.depth) == (nodes, branching**depth, depth)
    assert game.is_constant_sum


@pytest.mark.parametrize("opponent", ["perfect", "a-loss", "general"])
@pytest.mark.parametrize("chance", [0, 0.3])
def test_merging_keeps_to_the_recall_asked_for(opponent, chance):
    kinds = ["perfect", "a-loss", "general", "absent-minded"]
    games = [random_game(2, 7, s, merge=1, chance=chance, opponent=opponent) for s in range(25)]
    assert max((game.recall(1).kind for game in games), key=kinds.index) == "general"
    assert max((game.recall(2).kind for game in games), key=kinds.index) == opponent


def test_without_merging_recall_is_perfect_and_observations_refine_it():
    games = [random_game(merge=0, chance=0.1, observations=count) for count in (1, 2, 50)]
    assert {game.recall(player).kind for game in games for player in (1, 2)} == {"perfect"}
    blind, usual, keen = (len(game.infosets(1)) for game in games)
    assert blind < usual < keen


def test_merged_sets_span_levels():
    tree = random_game()._tree
    level = [0]
    for parent in tree.parents()[1:]:
        level.append(level[parent] + 1)
    inner = tree.infoset_of_node >= 0
    places = set(zip(tree.infoset_of_node[inner], np.array(level)[inner], strict=True))
    assert len(places) > len(tree.player_of_infoset)


@pytest.mark.parametrize("chance", [0, 0.3, 1])
def test_a_game_survives_its_file_without_a_warning(tmp_path, chance):
    game = random_game(3, 4, chance=chance)
    write_game(game, tmp_path / "game.efg")
    again = read_game(tmp_path / "game.efg")
    assert [again.infosets(p) for p in (1, 2)] == [game.infosets(p) for p in (1, 2)]
    assert again._tree.probability_of_action.tolist() == game._tree.probability_of_action.tolist()
    assert (0 in again._tree.player_of_infoset) == (chance > 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("branching", 1),
        ("branching", 2.0),
        ("depth", 0),
        ("depth", 20),
        ("seed", -1),
        ("observations", True),
        ("merge", 1.5),
        ("chance", float("nan")),
        ("opponent", "absent-minded"),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(GameError, match=name):
        random_game(**{name: value})
