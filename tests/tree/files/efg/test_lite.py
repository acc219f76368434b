"""LiteEFG's text format."""

import gzip
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

from efgbnb import (
    GameError,
    GameWarning,
    Limits,
    evaluate,
    poker,
    read_game,
    solve,
    solve_batch,
)
from efgbnb.cli import main
from efgbnb.generators import kuhn, random_game
from tests.tree.files.efg.lite_games import DRIVER

# Here an action is the name of the node that it leads to.
FROM_OPENSPIEL = """\
# coins instance with parameters:
node / chance actions 0/=0.25 1/=0.75
node 1/ player 1 actions 1/3/ 1/7/
node 1/7/ leaf payoffs 1=2.000000 2=-2.000000
node 1/3/ leaf payoffs 1=0.000000 2=0.000000
node 0/ player 1 actions 0/3/ 0/7/
node 0/7/ leaf payoffs 1=-1.000000 2=1.000000
node 0/3/ leaf payoffs 2=-4.000000 1=4.000000
infoset pl1_0__ nodes 1/ 0/
"""
SHORT = "node / chance actions a=0.25 b=1/2\nnode /C:a leaf payoffs 1=4\nnode /C:b leaf payoffs 1=4"


def as_lite(game, seed=None):
    """For a game that pays only at its leaves. With a seed, the nodes are shuffled."""
    nodes = {key: list(column) for key, column in game.to_arrays(exact=True).items()}
    names, words, sets = ["/"], [[]], {}
    for node, parent in enumerate(nodes["parent"][1:], 1):
        mover, action = nodes["player"][parent], f"a{nodes['action'][node]}"
        names.append(f"{names[parent].rstrip('/')}/{f'P{mover}' if mover else 'C'}:{action}")
        words[parent].append(action if mover else f"{action}={nodes['probability'][node]}")
        words.append([])
    lines = []
    for node, mover in enumerate(nodes["player"]):
        paid = " ".join(f"{p}={payoff}" for p, payoff in enumerate(nodes["payoffs"][node], 1))
        kind = f"player {mover}" if mover else "chance"
        rest = f"leaf payoffs {paid}" if mover < 0 else f"{kind} actions {' '.join(words[node])}"
        lines.append(f"node {names[node]} {rest}\n")
        if mover > 0:
            sets.setdefault((mover, nodes["infoset"][node]), []).append(names[node])
    if seed is not None:
        random.Random(seed).shuffle(lines)
    lines += [f"infoset s{key[1]} nodes {' '.join(sets[key])}\n" for key in sorted(sets)]
    return "".join(lines)


@pytest.fixture
def read(tmp_path):
    def reading(content, **limits):
        path = tmp_path / "some.game"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_game(path, limits=Limits(**limits))

    return reading


@pytest.mark.parametrize("seed", range(3))
def test_nodes_in_any_order_give_the_same_game(read, seed):
    game = random_game(3, 4, seed, chance=0.3) if seed else kuhn()
    wanted, found = game.to_arrays(exact=True), read(as_lite(game, seed)).to_arrays(exact=True)
    for key in ("parent", "player", "payoffs", "probability"):
        assert np.array_equal(found[key], wanted[key]), key
    labels = [f"s{number}" if number >= 0 else "" for number in wanted["infoset"]]
    assert found["infoset_label"].tolist() == labels


@pytest.mark.parametrize(
    "content",
    [
        DRIVER,
        DRIVER.rstrip(),
        DRIVER.replace("\n", "\r\n\r\n") + "\x1a",
        DRIVER.replace("\n", "\r"),
        DRIVER.replace(" ", " \t").replace("\n", " \n  #node\n "),
        DRIVER.encode("utf-16"),
        DRIVER.encode("utf-8-sig"),
        gzip.compress(DRIVER.encode(), mtime=0),
    ],
)
def test_however_it_is_saved(read, content):
    game = read(content)
    assert (game.title, game.infosets(1)) == ("Two junctions", ((1, "junction", ("exit", "on")),))
    assert evaluate(game, {1: ["1/3", "2/3"]}, exact=True).exact_guarantee == Fraction(4, 3)


def test_a_game_that_came_from_openspiel(read):
    game = read(FROM_OPENSPIEL)
    assert (game.title, game.infosets(1)[0].actions) == ("coins", ("3", "7"))
    assert evaluate(game, {1: "3"}, exact=True).exact_guarantee == 1
    assert evaluate(game, {1: "7"}, exact=True).exact_guarantee == Fraction(5, 4)


def test_labels_are_plain_text(read):
    label = 'a\\\\"{é},'
    assert read(DRIVER.replace("junction ", label + " ")).infosets(1)[0].label == label


@pytest.mark.parametrize(
    ("text", "warning", "value"),
    [
        (DRIVER.partition("infoset")[0], r"line 2: no infoset line .* \(2 such cases\)", 4),
        (SHORT, "line 1: .* less than 1; the rest ends the game with the payoff 0", 3),
        (FROM_OPENSPIEL.replace("1=0.000000 2=0.000000", "1=0"), "line 5: player 2 has no", 1.25),
        (
            FROM_OPENSPIEL.replace("0.25", "0.333").replace("0.75", "0.666"),
            "line 2: .* renormalised",
            4 / 3,
        ),
        (
            DRIVER.replace("on/P1:exit", "on/P1:off").replace(
                "on player 1 actions exit", "on player 1 actions off"
            ),
            "line 4: the information set 'junction' had other action names on line 2",
            4 / 3,
        ),
    ],
)
def test_a_flaw_that_is_worked_around_comes_with_a_warning(read, text, warning, value):
    with pytest.warns(GameWarning, match=warning):
        game = read(text)
    assert solve(game).lower_bound == pytest.approx(value, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (DRIVER, "node /P1:exit ", "nod /P1:exit ", "line 3: expected 'node', .* found 'nod'"),
        (DRIVER, "# Two junctions\n", "# Two\njunctions\n", "line 2: expected 'node'"),
        (DRIVER, "exit leaf payoffs 1=0", "exit end", "line 3: expected 'player', .* found 'end'"),
        (DRIVER, "payoffs 1=4", "payoffs", "line 5: expected a payoff but found the end"),
        (DRIVER, "1=4", "4", "line 5: expected PLAYER=PAYOFF"),
        (DRIVER, "1=4", "1=4,5", "line 5: '4,5' is not a number"),
        (DRIVER, "1=4", "1=nan", "line 5: 'nan' is not a number"),
        (DRIVER, "1=4", "1=4 1=5", "line 5: player 1 has two payoffs"),
        (DRIVER, "1=4", "0=4", "line 5: expected a player's number"),
        (DRIVER, "/ player 1", "/ player " + "9" * 30, "line 2: expected a player's number"),
        (DRIVER, "/ player 1 actions", "/ player 1", "line 2: expected 'actions' but found 'exit'"),
        (DRIVER, "/ player 1 actions exit", "/ player 1 actions on exit", "line 2: .* comes twice"),
        (DRIVER, "node /P1:on/P1:on", "node /P1:exit", "line 6: .* already given on line 3"),
        (DRIVER, "on/P1:on", "on/P2:on", "line 4: the action 'on' leads to a node that the file"),
        (DRIVER, "infoset", "node /x leaf payoffs 1=1\ninfoset", "line 7: no play .* meets"),
        (
            DRIVER,
            "on player 1 actions exit on",
            "on player 1 actions on exit",
            "line 4: .* another pos",
        ),
        (DRIVER, "/ /P1:on\n", "/ /P1:no\n", "line 7: no line above .* '/P1:no'"),
        (DRIVER, "/ /P1:on\n", "/ /P1:exit\n", "line 7: .* of line 3 is not a player's"),
        (DRIVER, "/ /P1:on\n", "/ /P1:on /\n", "line 7: .* in an information set already"),
        (DRIVER, "on player 1", "on player 2", "line 7: .* is player 2's, but"),
        (FROM_OPENSPIEL, "0.25 1/=0.75", "0 1/=0", "line 2: .* are all 0"),
        (FROM_OPENSPIEL, "0.25 1/=0.75", "-1 1/=2", "line 2: .* '-1' is negative"),
        (FROM_OPENSPIEL, "0/3/ 0/7/", "0/3/ 1/7/", "line 6: .* same node as one on line 3"),
        (FROM_OPENSPIEL, "0/3/ 0/7/", "0/3/ 0/7/ /", "line 2: .* none is the root"),
        (FROM_OPENSPIEL, "0/3/ 0/7/", "0/3/", "line 3: .* has 2 actions here but 1 on line 6"),
    ],
)
def test_an_error_names_its_line(read, text, old, new, cause):
    assert text.count(old) == 1
    with pytest.raises(GameError, match=r"some\.game: " + cause):
        read(text.replace(old, new))


@pytest.mark.parametrize(
    ("name", "enough"),
    [("max_nodes", 7), ("max_players", 2), ("max_token_length", 11), ("max_number_length", 9)],
)
def test_limits(read, name, enough):
    assert read(FROM_OPENSPIEL, **{name: enough}).num_nodes == 7
    with pytest.raises(GameError, match=rf"line \d: .*{name}"):
        read(FROM_OPENSPIEL, **{name: enough - 1})


@pytest.mark.filterwarnings("ignore::efgbnb.GameWarning")
def test_a_spoiled_file_is_refused_or_gives_a_sound_tree(read):
    rng, read_ones = random.Random(0), 0
    for _ in range(1500):
        words = rng.choice([DRIVER, FROM_OPENSPIEL]).replace("\n", " \n ").split(" ")
        for _ in range(rng.randint(1, 2)):
            words[rng.randrange(len(words))] = rng.choice([*words, ""])
        try:
            game = read(" ".join(words))
        except GameError:
            continue
        read_ones += pickle.loads(pickle.dumps(game)).depth > 0  # unpickling validates the tree
    assert read_ones > 20


def test_the_content_tells_it_from_an_acpc_definition(tmp_path, tmp_path_factory, capsys):
    # This comment's second line would be an ACPC key, but for its mark.
    (tmp_path / "driver.game").write_text("# limit\n# numPlayers = 2\n" + DRIVER)
    (tmp_path / "cards.game").write_text(
        "# node /\nGAMEDEF\nlimit\nnumPlayers = 2\nnumRounds = 1\nblind = 1 1\nraiseSize = 1\n"
        "maxRaises = 1\nnumSuits = 1\nnumRanks = 3\nnumHoleCards = 1\nEND GAMEDEF\n"
    )
    for name in ("bare", "listed.txt", "coins.openspiel", "kept.bak"):
        (tmp_path / name).write_text(DRIVER)
    (tmp_path / "notes.txt").write_text("nodes and sets")
    entries = solve_batch(tmp_path, tmp_path_factory.mktemp("results"), workers=1)
    # Only a tree's result is JSON.
    found = {entry.name: entry.result_path.suffix != ".json" for entry in entries}
    assert found == dict.fromkeys(["bare", "coins", "driver", "listed"], False) | {"cards": True}
    assert main(["info", str(tmp_path / "driver.game")]) == 0
    assert "absent-minded" in capsys.readouterr().out
    with pytest.raises(GameError, match=r"a LiteEFG game.*efgbnb\.read_game"):
        poker.read_game(tmp_path / "driver.game")


@pytest.mark.parametrize(
    ("weights", "first"),
    [
        ("2 1/=5", Fraction(2, 7)),
        ("0.25 1/=0.5", Fraction(1, 3)),
        ("1/3 1/=1.5", Fraction(2, 11)),
        ("0 1/=4", 0),
    ],
)
def test_chance_weights_are_divided_by_their_sum(read, weights, first):
    with pytest.warns(GameWarning, match="line 2: .* were divided by their sum"):
        game = read(FROM_OPENSPIEL.replace("0.25 1/=0.75", weights))
    assert evaluate(game, {1: [1, 0]}, exact=True).exact_guarantee == 4 * first


def test_weights_with_many_digits_are_divided_in_floating_point(read):
    with pytest.warns(GameWarning, match="divided by their sum"):
        game = read(
            SHORT.replace("0.25", "3e-20").replace("1/2", "1.5").replace("1=4", "1=1e20", 1)
        )
    assert solve(game).lower_bound == pytest.approx(6)
