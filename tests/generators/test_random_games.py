"""The paper's random games."""

import pytest

from efgbnb import GameError, read_game, write_game
from efgbnb.generators import random_game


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
    nodes, level = random_game().to_arrays(), [0]
    for parent in nodes["parent"][1:]:
        level.append(level[parent] + 1)
    places = set(zip(nodes["player"], nodes["infoset"], level, strict=True))
    inner = [place for place in places if place[0] > 0]
    assert len(inner) > len({place[:2] for place in inner})


@pytest.mark.parametrize("chance", [0, 0.3, 1])
def test_a_game_survives_its_file_without_a_warning(tmp_path, chance):
    game = random_game(3, 4, chance=chance)
    write_game(game, tmp_path / "game.efg")
    again = read_game(tmp_path / "game.efg")
    assert [again.infosets(p) for p in (1, 2)] == [game.infosets(p) for p in (1, 2)]
    nodes = again.to_arrays()
    assert nodes["probability"].tolist() == game.to_arrays()["probability"].tolist()
    assert (0 in nodes["player"]) == (chance > 0)


def test_ctrl_c_passes_through_the_generator(monkeypatch):
    def interrupt(generator):
        raise KeyboardInterrupt

    monkeypatch.setattr("random.Random.random", interrupt)
    with pytest.raises(KeyboardInterrupt):
        random_game()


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
