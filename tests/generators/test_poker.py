"""Kuhn poker and Leduc hold'em."""

from pathlib import Path

import pytest

from efgbnb import GameError, expected_value, read_game, refine, solve, write_game
from efgbnb.cli import main
from efgbnb.generators import kuhn, leduc


def uniform(game, player):
    return {i.number: [f"1/{len(i.actions)}"] * len(i.actions) for i in game.infosets(player)}


def buckets_at(game, player, history):
    labels = (infoset.label.partition(" ") for infoset in game.infosets(player))
    return {bucket for bucket, _, betting in labels if betting == history}


@pytest.mark.parametrize(("game", "value"), [(kuhn(), -1 / 18), (leduc(), -0.0856064)])
def test_the_standard_games_have_their_known_values(game, value):
    assert [game.recall(player).kind for player in (1, 2)] == ["perfect", "perfect"]
    assert solve(game, epsilon=1e-8).lower_bound == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("ranks", [2, 3, 5, 13])
def test_the_sizes_follow_from_the_ranks(ranks):
    assert kuhn(ranks).num_nodes == 1 + 9 * ranks * (ranks - 1)
    game = leduc(ranks)
    assert game.num_nodes == 1 + 15 * ranks**2 + 75 * (ranks**3 - ranks)
    assert [len(game.infosets(player)) for player in (1, 2)] == [3 * ranks + 15 * ranks**2] * 2
    assert len({infoset.label for infoset in game.infosets(1)}) == len(game.infosets(1))


@pytest.mark.parametrize("ranks", [2, 3, 4])
def test_random_play_earns_what_it_does_in_openspiel(ranks):
    pyspiel = pytest.importorskip("pyspiel")
    theirs = pyspiel.load_game(
        "universal_poker(betting=limit,numPlayers=2,numRounds=2,blind=1 1,raiseSize=2 4,"
        f"firstPlayer=1 1,maxRaises=2 2,numSuits=2,numRanks={ranks},numHoleCards=1,"
        "numBoardCards=0 1)"
    )
    policy = pyspiel.UniformRandomPolicy(theirs)
    value = pyspiel.expected_returns(theirs.new_initial_state(), policy, -1, True)[0]
    game = leduc(ranks)
    assert expected_value(game, uniform(game, 1), uniform(game, 2)) == pytest.approx(value)


@pytest.mark.parametrize(("seat", "first", "second"), [(1, "", "cc/"), (2, "c", "cc/c")])
def test_only_one_seat_has_buckets_and_it_forgets_the_first(seat, first, second):
    game = leduc(5, (3, 4), seat=seat)
    assert buckets_at(game, seat, first) == {"b0", "b1", "b2"}
    assert buckets_at(game, seat, second) == {"b0", "b1", "b2", "b3"}
    assert (len(game.infosets(seat)), game.recall(seat).kind) == (3 * 3 + 15 * 4, "general")
    assert game.infosets(3 - seat) == leduc(5).infosets(3 - seat)


def test_counted_buckets_go_by_the_strength_of_the_hand():
    def bucket(card, board):
        if board is None:
            return f"b{card // 2}"
        hands = sorted(range(4), key=lambda rank: (rank == board, rank))
        return ["b0", "b0", "b1", "b2"][hands.index(card)]

    def placement(game):
        nodes = game.to_arrays()
        return [nodes[name].tolist() for name in ("parent", "player", "infoset", "probability")]

    counted, chosen = leduc(4, (2, 3)), leduc(4, bucket)
    assert counted.infosets(1) == chosen.infosets(1)
    assert placement(counted) == placement(chosen)


def test_a_bucket_with_no_name_leaves_the_betting_as_the_label():
    labels = [infoset.label for infoset in leduc(2, lambda card, board: "").infosets(1)]
    assert labels[:2] == ["", "cc/"]


def test_coarser_buckets_guarantee_less():
    remembered = solve(refine(leduc(3, (3, 3))), epsilon=1e-6)
    assert remembered.upper_bound <= -0.0856
    assert solve(leduc(3, (1, 1)), epsilon=1e-6).upper_bound < remembered.lower_bound


@pytest.mark.parametrize(
    ("arguments", "game"),
    [
        ("kuhn", kuhn()),
        ("kuhn --ranks 14", kuhn(14)),
        ("leduc", leduc()),
        ("leduc --ranks 4 --buckets 2 3 --seat 2", leduc(4, (2, 3), seat=2)),
    ],
)
def test_the_command_writes_the_functions_game(arguments, game, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", *arguments.split(), "-o", "game.efg"]) == 0
    write_game(game, "expected.efg")
    assert Path("game.efg").read_bytes() == Path("expected.efg").read_bytes()
    assert read_game("game.efg").infosets(2) == game.infosets(2)


@pytest.mark.parametrize(
    ("make", "arguments", "cause"),
    [
        (kuhn, {"ranks": 1}, "ranks must be a whole number from 2"),
        (leduc, {"ranks": 101}, "ranks must be a whole number from 2 to 100"),
        (leduc, {"seat": 0}, "seat must be"),
        (leduc, {"buckets": 3}, "buckets must be two numbers"),
        (leduc, {"buckets": (4, 3)}, "before the board card must be a whole number from 1 to 3"),
        (leduc, {"buckets": (3, 0)}, "after the board card must be"),
    ],
)
def test_a_bad_argument_is_named(make, arguments, cause):
    with pytest.raises(GameError, match=cause):
        make(**arguments)
