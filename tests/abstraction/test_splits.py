"""The ranking of splits, against solving each finer abstraction."""

import pytest

from efgbnb import GameError, abstract, generators, poker, rank_splits, solve
from tests.support.samples import example


def assert_the_first_gains(coarse, **settings):
    before = solve(coarse.game, coarse.player, **settings)
    splits = rank_splits(coarse, before)
    assert [s.estimate for s in splits] == sorted((s.estimate for s in splits), reverse=True)
    finer = splits[0].abstraction()
    after = solve(finer.game, coarse.player, initial=finer.project(coarse.lift(before)), **settings)
    assert after.lower_bound > before.upper_bound
    return splits, finer


def test_splitting_the_first_set_of_a_tree_gains():
    kuhn = example("kuhn")
    labels = [infoset.label for infoset in kuhn.infosets(1)]
    late = {label[0]: label for label in labels if len(label) > 1}
    merged = {"J": "open", "Q": "open", late["J"]: "call", late["K"]: "call"}
    coarse = abstract(kuhn, lambda infoset: merged.get(infoset.label))
    splits, finer = assert_the_first_gains(coarse)
    assert [(split.label, split.members) for split in splits] == [("open", 2), ("call", 2)]
    assert {i.label for i in finer.game.infosets(1)} == {*labels, "call"} - {late["J"], late["K"]}
    assert [i.label for i in coarse.game.infosets(1) if i.number in splits[0].infosets] == ["open"]


@pytest.mark.parametrize("player", [1, 2])
def test_splitting_the_first_bucket_of_a_card_game_gains(player):
    leduc = poker.game("leduc")
    coarse = abstract(leduc, [None, leduc.hands(2)[:, 0] // 2], player)
    splits, finer = assert_the_first_gains(coarse, epsilon=0.02)
    assert len(splits) == 3
    assert finer.game._layout(player).sizes[1] == 2 + splits[0].members


def test_an_abstraction_that_merges_nothing_has_no_splits():
    for game, merge in ((example("kuhn"), {}), (poker.game("kuhn"), [None])):
        same = abstract(game, merge)
        assert rank_splits(same, solve(same.game)) == ()


def test_the_strategy_must_be_for_the_abstract_game():
    kuhn = generators.kuhn()
    with pytest.raises(GameError, match="not for the abstract game"):
        rank_splits(abstract(kuhn, lambda infoset: infoset.actions), solve(kuhn))
    with pytest.raises(TypeError, match="abstract returns"):
        rank_splits(kuhn, solve(kuhn))
