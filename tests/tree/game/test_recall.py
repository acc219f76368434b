"""Recall analysis, indexing, realization plans and the refinement, against their definitions."""

from collections import Counter
from math import prod

import pytest

from efgbnb import GameError, Recall, expected_value, refine, sequence_form
from tests.support.plain_games import (
    build,
    histories,
    random_plain,
    random_strategy,
    recall_by_infoset,
)
from tests.support.samples import example, uniform

KINDS = ["perfect", "a-loss", "general", "absent-minded"]


def test_the_kind_of_recall_follows_the_definitions():
    seen = Counter()
    for seed in range(400):
        plain = random_plain(seed)
        game = build(plain)
        for player in (1, 2):
            by_infoset = recall_by_infoset(plain, player)
            worst = max(by_infoset.values(), key=KINDS.index, default="perfect")
            recall = game.recall(player)
            assert recall.kind == worst, seed
            showing = {number for number, kind in by_infoset.items() if kind == worst != "perfect"}
            if worst == "general":
                # The core also names sets that inherit the forgetting of an earlier one.
                assert showing <= set(recall.infosets), seed
                assert all(by_infoset[number] != "perfect" for number in recall.infosets), seed
            else:
                assert set(recall.infosets) == showing, seed
            seen[worst] += 1
    assert min(seen[kind] for kind in KINDS) >= 20


def test_the_examples_have_the_recall_that_they_claim():
    assert example("kuhn").recall(1) == Recall("perfect", ())
    assert example("irrational-value").recall(1) == Recall("a-loss", (2,))
    assert example("absent-minded-driver").recall(1) == Recall("absent-minded", (1,))
    assert [example("forgetful-leduc").recall(p).kind for p in (1, 2)] == ["general", "perfect"]


@pytest.mark.parametrize("seed", range(40))
def test_sequences_are_histories_and_plans_multiply_along_them(seed):
    plain, player = random_plain(seed), seed % 2 + 1
    game = build(plain)
    form = sequence_form(game)
    own = form.first if player == 1 else form.second
    of_sequence = [()]
    for sequence in range(1, len(own)):
        step = own.infoset[sequence], own.action[sequence]
        of_sequence.append((*of_sequence[own.parent[sequence]], step))
    assert sorted(of_sequence) == sorted({history for _, history in histories(plain, player)})
    assert len(of_sequence) == game.num_sequences(player)

    strategy = random_strategy(game, player, seed)
    expected = [float(prod(strategy[i][a] for i, a in history)) for history in of_sequence]
    assert own.plan(strategy) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(40))
def test_the_refinement_splits_sets_by_history_and_no_further(seed):
    plain = random_plain(seed)
    game = build(plain)
    refined = refine(game, 1)
    points = [(node.infoset, way) for node, way in histories(plain, 1) if node.player == 1]
    nodes = refined.to_arrays()
    numbers = nodes["infoset"][nodes["player"] == 1].tolist()
    origin = dict(zip(numbers, points, strict=True))
    assert len(origin) == len(set(points)) == len(set(zip(numbers, points, strict=True)))
    assert refined.recall(1).kind == "perfect"
    assert refined.infosets(2) == game.infosets(2)
    assert [i.number for i in refined.infosets(1)] == list(dict.fromkeys(numbers))
    assert all(origin[i.number][0] == i.number for i in game.infosets(1))

    first, second = random_strategy(game, 1, seed), random_strategy(game, 2, seed)
    lifted = {number: first[infoset] for number, (infoset, _) in origin.items()}
    before = expected_value(game, first, second)
    assert expected_value(refined, lifted, second) == pytest.approx(before)


def test_refining_without_a_player_refines_all():
    for seed in range(20):
        refined = refine(build(random_plain(seed)))
        assert refined.recall(1).kind == refined.recall(2).kind == "perfect"


def test_a_refined_set_keeps_its_label():
    refined = refine(example("irrational-value"), 1)
    assert [i[:2] for i in refined.infosets(1)] == [(1, "dusk"), (2, "midnight"), (3, "midnight")]
    assert expected_value(refined, uniform(refined, 1), uniform(refined, 2)) == pytest.approx(0.5)


def test_a_game_with_perfect_recall_is_its_own_refinement():
    game = example("kuhn")
    assert refine(game) is game


@pytest.mark.parametrize("player", [0, 3, True, "1", 1.0])
def test_an_unknown_player_is_refused(player):
    game = example("kuhn")
    for call in (game.recall, game.infosets, game.num_sequences, lambda p: refine(game, p)):
        with pytest.raises(GameError, match="there is no player"):
            call(player)
